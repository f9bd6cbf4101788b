"""The delivery profile: fields 48 to 54, and the early end in field 43."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.zones import zone_time
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.batch_cache import per_batch
from remit_ua.validators.engine.column import Column, Indices, each_distinct
from remit_ua.validators.engine.deadlines import term
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives
from remit_ua.validators.rules.annex1.delivery_profile import (
    LONGEST_YEARS,
    DeliveryProfile,
    lay_out,
    weekdays,
)
from remit_ua.validators.rules.deals import delivery
from remit_ua.validators.rules.deals.conditions import GAP, about, close_gaps, forbidden, paired

PROFILE_FIELDS = ("f24", "f48", "f49", "f50", "f49b", "f50b", "f53", "f54")


class DeliveryProfiles(NamedTuple):
    """A batch's distinct profiles, and each row's."""

    distinct: list[DeliveryProfile]
    numbers: Indices

    def labels(self) -> Column:
        """Each row's place in `distinct`, to combine with other columns."""
        return Column(pa.array(map(str, range(len(self.distinct))), pa.string()), self.numbers)

    def fault(self, *faults: str) -> Mask:
        """Rows whose profile has one of these faults."""
        return np.array([profile.fault in faults for profile in self.distinct], np.bool_)[self.numbers]


@per_batch(*PROFILE_FIELDS)
def profiles(r: Records) -> DeliveryProfiles:
    """The profiles of a batch."""
    laid_out = partial(lay_out, r.context.calendar, r.context.follows_clock)
    return DeliveryProfiles(*each_distinct(laid_out, *(r[key] for key in PROFILE_FIELDS)))


def unsound(r: Records) -> Mask:
    """Rows whose profile is rejected by a rule, so that nothing which follows from it is asked for."""
    return profiles(r).fault("malformed", "dates", "overlap")


def _fault(r: Records, fault: str) -> Broken:
    found = profiles(r)
    details = pa.array([profile.detail for profile in found.distinct], pa.string())
    return found.fault(fault), {"detail": Column(details, found.numbers)}


@derives(1, order=-2)
def tidy_lists(r: Records) -> None:
    close_gaps(r, "f15", "f16", "f28", "f30", "f32", "f33", "f46", "f48")
    # With one interval, several days of the week can only be meant to hold together.
    together = (r.peek("f53").count > 1) & (r.peek("f54").count == 1)
    if together.any():
        joined = r.peek("f53").map(lambda days: " ".join(dict.fromkeys(days.replace("|", " ").split())))
        r.columns["f53"] = joined.where(together, r.peek("f53"))


delivery.dates_in_order(1, "f49", "f50")
delivery.load_fits(1, "f52", "f24")
delivery.zone_is_a_place(1, "f48")
paired(1, "days.unpaired", "f53", "f54", shared=True, gaps=True)
paired(1, "interval.start-unpaired", "f49b", "f54", gaps=True)
paired(1, "interval.end-unpaired", "f50b", "f54", gaps=True)


@about(
    1,
    "interval.empty",
    "error",
    "f54",
    ', with an empty place. Give an interval there, or remove the extra "|".',
    ', у якому є порожнє місце. Зазначте в ньому інтервал або приберіть зайвий знак "|".',
    fixed=True,
)
def empty_interval(r: Records) -> Mask:
    return r["f54"].matches(GAP)


@about(
    1,
    "interval.dates",
    "error",
    "f54 f49b f50b",
    ". The own dates of the interval {detail} must be in order and lie within {f49} to {f50}.",
    ". Власні дати інтервалу {detail} мають іти за порядком і бути в межах від {f49} до {f50}.",
    fixed=True,
)
def interval_dates(r: Records) -> Broken:
    return _fault(r, "dates")


@about(
    1,
    "interval.overlap",
    "error",
    "f54",
    ", and its intervals overlap at {detail}. Only the hour that is repeated when the clocks go back is listed twice.",
    ", і його інтервали перетинаються: {detail}. Двічі зазначається лише година, що повторюється з переходом "
    "на зимовий час.",
    fixed=True,
)
def overlap(r: Records) -> Broken:
    return _fault(r, "overlap")


@about(
    1,
    "interval.idle",
    "warning",
    "f54 f53",
    ", but {detail} never occurs from {f49} to {f50}. Check the days of the week and the change of the clocks.",
    ", але інтервал {detail} не настає жодного разу від {f49} до {f50}. Перевірте дні тижня та переведення годинників.",
)
def idle(r: Records) -> Broken:
    return _fault(r, "idle")


@about(
    1,
    "interval.hour-short",
    "warning",
    "f54",
    ", which makes 24 hours of a day that has 25: the hour from {detail} is repeated. "
    "If it is delivered both times, list it twice.",
    ", що дає 24 години доби, у якій їх 25: година з {detail} повторюється. "
    "Якщо постачання триває обидва рази, зазначте її двічі.",
)
def hour_short(r: Records) -> Broken:
    return _fault(r, "hour-short")


@about(
    1,
    "delivery.too-long",
    "warning",
    "f50 f49",
    f", and delivery starts on {{f49}}. No total is checked beyond {LONGEST_YEARS} years or millions of intervals.",
    f", а постачання починається {{f49}}. Підсумки за понад {LONGEST_YEARS} років чи мільйони інтервалів "
    "не перевіряються.",
)
def too_long(r: Records) -> Mask:
    return profiles(r).fault("too-long")


@about(
    1,
    "interval.gas-day",
    "warning",
    "f54 f52",
    ", but Ukraine's gas day starts at 07:00 Kyiv time.",
    ", але газова доба в Україні починається о 07:00 за київським часом.",
)
def gas_day(r: Records) -> Mask:
    gas = r["f52"].is_("GD") & r["f24"].is_("NG")
    if not gas.any():
        return gas
    # A product for the rest of a gas day starts later, but still ends with it.
    other_hours = ~r["f54"].matches(r"^07:00:00/|/07:00:00$")
    return gas & other_hours & r["f48"].test(lambda zone: zone_time(zone) is KYIV)


def _needless_days(r: Records) -> Mask:
    return r["f49"].equals(r["f50"]) | r["f53"].test(lambda days: "|" not in days and weekdays(days) == weekdays(""))


forbidden(
    1,
    "days.needless",
    "f53",
    _needless_days,
    "for a product of one day, and where delivery is on every day",
    "для продукту на одну добу та коли постачання відбувається щодня",
    "warning",
)


def _ends_after_delivery(r: Records) -> NDArray[np.timedelta64]:
    return term(r["f43"].time, lambda day: day) - term(r["f50"].time, lambda day: day)


forbidden(
    1,
    "termination.at-end",
    "f43 f50",
    lambda r: _ends_after_delivery(r) == np.timedelta64(0),
    "where the contract ends on its last date of delivery",
    "тоді, коли договір припиняється в дату завершення поставки",
)


@about(
    1,
    "termination.late",
    "warning",
    "f43 f50",
    ", after delivery ends on {f50}. The field is for a contract that ends early.",
    ", пізніше за завершення поставки {f50}. Це поле — для дострокового припинення.",
)
def late_termination(r: Records) -> Mask:
    return _ends_after_delivery(r) > np.timedelta64(0) if r["f43"].filled.any() else r.nowhere()
