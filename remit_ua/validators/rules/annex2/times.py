"""When the contract was made, field 12."""

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.deadlines import moment
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex2.quantity import UNKNOWN_DATES
from remit_ua.validators.rules.deals.conditions import about


def _still_to_come(r: Records) -> Mask:
    return r["f12"].time > moment(r.context.now) + np.timedelta64(1, "D")


@about(
    2,
    "date.future",
    "warning",
    "f12",
    ", which is still to come. A wrong date here gives a wrong deadline.",
    ", а ця дата ще не настала. Помилкова дата тут дає помилковий строк подання.",
)
def future(r: Records) -> Mask:
    return _still_to_come(r)


@about(
    2,
    "date.after-start",
    "warning",
    "f12 f42",
    ", but this forward's delivery began on {f42}. Check both dates; a change to an earlier contract has the action M.",
    ", але постачання за цим форвардом почалося {f42}. Перевірте обидві дати; зміна попереднього договору має "
    "тип дії M.",
)
def after_start(r: Records) -> Mask:
    forward = r["f13"].is_("FW", "FU") & r["f45"].is_("N")
    return forward & (r["f12"].time > r["f42"].time) & ~r["f42"].is_(*UNKNOWN_DATES) & ~_still_to_come(r)
