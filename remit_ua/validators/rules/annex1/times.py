"""When a deal was made, fields 29 and 30."""

import numpy as np

from remit_ua.schemas.calendar import BACKLOADING_DUE, GAS_DAY_START, IN_FORCE
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.deadlines import moment, term
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import about

_DAY = np.timedelta64(1, "D")


def _first_report(r: Records) -> Mask:
    return r["f58"].is_("N")


def _still_to_come(r: Records) -> Mask:
    return r["f30"].first.time > moment(r.context.now) + _DAY


def _after_the_end(r: Records) -> Mask:
    return r["f30"].first.time > r["f50"].time + 2 * _DAY


def backloaded(r: Records) -> Mask:
    return r["f22"].is_("BACKLOADING") & _first_report(r)


@about(
    1,
    "time.date-alone",
    "error",
    "f30",
    ", made from a date with no time. An order or a trade needs the time that the venue's system recorded.",
    ", утворене з дати без часу. Для заявки або торгів потрібен час, який зафіксувала система ОПООП.",
)
def date_alone(r: Records) -> Mask:
    suspect = r.kind("order", "trade") & r["f30"].first.matches("T00:01:00Z$")
    return suspect & ~r.given["f30"].matches(r":|T\d") if suspect.any() and "f30" in r.given else r.nowhere()


@about(
    1,
    "time.seconds",
    "warning",
    "f30",
    ", but a bilateral deal's time is rounded to the nearest minute.",
    ", але час двостороннього договору округлюється до найближчої хвилини.",
)
def seconds(r: Records) -> Mask:
    event = r["f30"].first.time
    return r.kind("bilateral") & (event > event.astype("datetime64[m]"))


@about(
    1,
    "time.future",
    "warning",
    "f30",
    ", which is still to come. A wrong date here gives a wrong deadline.",
    ", а цей час ще не настав. Помилкова дата тут дає помилковий строк подання.",
)
def future(r: Records) -> Mask:
    return _still_to_come(r)


@about(
    1,
    "time.after-close",
    "warning",
    "f30 f29",
    ", after trading in the contract closed at {f29}.",
    ", пізніше за час останніх торгів за договором: {f29}.",
)
def after_close(r: Records) -> Mask:
    # An auction is cleared after its gate closes, and an order may expire or be matched then.
    entered = (r.kind("order") & r["f16"].is_("ACT")) | (r.kind("trade") & ~r["f23"].is_("AU"))
    return entered & _first_report(r) & (r["f30"].first.time > r["f29"].time)


@about(
    1,
    "time.after-delivery",
    "warning",
    "f30 f50",
    ", after delivery ended on {f50}. Check both dates.",
    ", пізніше за завершення поставки {f50}. Перевірте обидві дати.",
)
def after_delivery(r: Records) -> Mask:
    return _after_the_end(r) & _first_report(r) & ~r.kind("execution") & ~(r["f49"].time > r["f50"].time)


@about(
    1,
    "time.after-start",
    "warning",
    "f30 f49",
    ", but this forward's delivery began on {f49}. Check both dates; a change to an earlier deal has the action M.",
    ", але постачання за цим форвардом почалося {f49}. Перевірте обидві дати; зміна попередньої угоди має тип дії M.",
)
def after_start(r: Records) -> Mask:
    forward = r["f23"].is_("FW", "FU") & _first_report(r) & r.kind("trade", "bilateral")
    if not forward.any():
        return forward
    # The first gas day runs on into the next morning.
    made = r["f30"].first.time - r["f24"].is_("NG") * np.timedelta64(GAS_DAY_START.hour, "h")
    begun = made > term(r["f49"].time, lambda day: day)
    return forward & begun & (r["f49"].time <= r["f50"].time) & ~_after_the_end(r) & ~_still_to_come(r)


@about(
    1,
    "time.execution-ahead",
    "warning",
    "f49",
    ", which is over two months away, too far for an execution. Check the date.",
    ", а до цієї дати ще понад два місяці, що забагато для виконання договору. Перевірте дату.",
)
def execution_ahead(r: Records) -> Mask:
    # A month's price and volume may be fixed before it starts.
    return r.kind("execution") & (r["f49"].time > moment(r.context.now) + 62 * _DAY)


@about(
    1,
    "time.not-backloading",
    "warning",
    "f22 f30",
    f", which is for deals made before {IN_FORCE} and was due by {BACKLOADING_DUE}. This one is dated {{f30}}.",
    f", що застосовується до операцій до {IN_FORCE} зі строком подання {BACKLOADING_DUE}. Цю датовано {{f30}}.",
)
def not_backloading(r: Records) -> Mask:
    return backloaded(r) & (r["f30"].first.time >= np.datetime64(IN_FORCE))
