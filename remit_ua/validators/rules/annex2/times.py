"""When the contract was made, field 12."""

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.deadlines import moment
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import about


@about(
    2,
    "date.future",
    "warning",
    "f12",
    ", which is still to come. A wrong date here gives a wrong deadline.",
    ", а ця дата ще не настала. Помилкова дата тут дає помилковий строк подання.",
)
def future(r: Records) -> Mask:
    return r["f12"].time > moment(r.context.now) + np.timedelta64(1, "D")
