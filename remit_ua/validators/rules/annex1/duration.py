"""The duration of delivery, field 51."""

from datetime import date

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.annex1.clock_changes import DAY, HOUR
from remit_ua.validators.rules.annex1.delivery import PROFILE_FIELDS, profiles, unsound
from remit_ua.validators.rules.annex1.delivery_profile import DeliveryProfile, duration
from remit_ua.validators.rules.annex1.profile_arithmetic import sums
from remit_ua.validators.rules.annex1.totals import fitting
from remit_ua.validators.rules.deals import delivery
from remit_ua.validators.rules.deals.conditions import about

# A day more than the term itself allows for the morning on which gas stops; a week may be its working days or weekend.
_DAYS = {"D": (1, 2), "W": (2, 8), "M": (28, 32), "Q": (89, 93), "S": (181, 185), "Y": (365, 367)}


def _code(profile: DeliveryProfile, start: str | None, end: str | None, load: str | None, reading: int) -> str | None:
    if not (start and end):
        return None
    first = date.fromisoformat(start)
    ends = [option.end for option in profile.readings] or [date.fromisoformat(end)]
    # Where no total tells the readings apart, the one that makes a whole day, week or month is meant.
    codes = [duration(first, last) for last in (ends[reading : reading + 1] if reading >= 0 else ends)]
    code = next((code for code in codes if code != "O"), "O")
    seconds = profile.daily_seconds
    if code != "D" or seconds >= DAY - HOUR or (seconds > HOUR and load in ("BL", "PL", "OP", "GD")):
        return code
    return "N" if seconds % HOUR else "H"


@derives(1, "f51", order=5)
def fill_duration(r: Records) -> None:
    if r.peek("f51").filled.all():
        return
    distinct, index = profiles(r)
    reading = np.zeros(len(r), np.int32)
    if any(len(profile.readings) > 1 for profile in distinct):
        first, second = fitting(r)
        reading[sums(r).rows] = np.select([first, second], [1, 2])
    told = Column(Column.of(["", "0", "1"]).values, reading)
    numbers, firsts = groups(*(r[key] for key in PROFILE_FIELDS), r["f52"], told)
    fields = zip(firsts, *(r[key].take(firsts).text.to_pylist() for key in ("f49", "f50", "f52")), strict=True)
    codes = [_code(distinct[index[row]], start, end, load, reading[row] - 1) for row, start, end, load in fields]
    broken = unsound(r)
    r.fill("f51", Column.of(codes).take(numbers), ~broken)
    r.set_aside("f51", broken & r.peek("f51").blank)


@about(
    1,
    "duration.mismatch",
    "warning",
    "f51 f49 f50",
    ", which does not fit delivery from {f49} to {f50} in these intervals. Left blank, it is worked out.",
    ", що не відповідає постачанню від {f49} до {f50} у зазначених інтервалах. Порожнє поле буде обчислено.",
)
def duration_mismatch(r: Records) -> Mask:
    stated = r.stated("f51")
    if not stated.any():
        return stated
    distinct, index = profiles(r)
    days = (r["f50"].time - r["f49"].time) / np.timedelta64(1, "D") + 1
    least, most = np.array([_DAYS.get(code or "", (1, np.inf)) for code in r["f51"].distinct])[r["f51"].codes].T
    minutes = np.array([0 < profile.daily_seconds < HOUR for profile in distinct])[index] & (days == 1)
    return stated & ~unsound(r) & ((days < least) | (days > most) | (minutes & ~r["f51"].is_("N")))


def _end_date_unconfirmed(r: Records) -> Mask:
    """Rows whose end date can only be a day of delivery, and that state no rate and total which bear it out."""
    distinct, index = profiles(r)
    one_reading = np.array([len(profile.readings) == 1 for profile in distinct], np.bool_)[index]
    borne_out = r.stated("f41") & (r.stated("f40") | r.stated("f55")) & sums(r).spread(r, fitting(r)[0])
    return one_reading & r["f50b"].blank & ~borne_out


delivery.ends_on_its_last_day(1, "f49", "f50", _end_date_unconfirmed)
