"""Table 1's delivery profiles and priced intervals as Annex 1's fields 53 to 57, which pair up by position."""

from itertools import zip_longest

from remit_ua.mappers.xml.acer import amount, pair_up
from remit_ua.mappers.xml.element_paths import Gatherer, Record, inherit_faults
from remit_ua.schemas.layout import SEPARATOR

PROFILE = {
    "loadDeliveryStartDate": "first",
    "loadDeliveryEndDate": "last",
    "daysOfTheWeek": "*days",
    "loadDeliveryStartTime": "*start",
    "loadDeliveryEndTime": "*end",
}
PRICED = {
    "intervalStartDate": "first",
    "intervalEndDate": "last",
    "daysOfTheWeek": "*days",
    "intervalStartTime": "*start",
    "intervalEndTime": "*end",
    "quantity": "quantity",
    "unit": "f56",
    **amount("priceTimeIntervalQuantity", "price", "f37", "currency"),
}
OWNERS = {"first": "f49b", "last": "f50b", "quantity": "f55", "price": "f57"}

Interval = tuple[str, str, str, str, str, str]
"""First date, last date, weekdays, times of day, quantity, price. What is not stated is empty."""


def spans(group: Record) -> list[str]:
    """A group's start and end times, pair by pair."""
    starts, ends = group.get("*start", ""), group.get("*end", "")
    if SEPARATOR not in starts and SEPARATOR not in ends:
        return [f"{starts}/{ends}"]
    return [f"{a}/{b}" for a, b in zip_longest(starts.split(SEPARATOR), ends.split(SEPARATOR), fillvalue="")]


def intervals(record: Record, groups: list[Record]) -> list[Interval]:
    """The intervals that a record's profile groups or priced groups list."""
    inherit_faults(record, groups)
    return [
        (
            group.get("first", ""),
            group.get("last", ""),
            group.get("*days", "").replace(SEPARATOR, " "),
            span,
            group.get("quantity", ""),
            group.get("price", ""),
        )
        for group in groups
        for span in spans(group)
    ]


def write(record: Record, listed: list[Interval]) -> None:
    """Make these the record's delivery intervals."""
    for key in ("f49b", "f50b", "f53"):
        record.pop(key, None)
    if not listed:
        return
    firsts, lasts, days, times, quantities, prices = zip(*listed, strict=True)
    start, end = record.get("f49", ""), record.get("f50", "")
    if not (set(firsts) <= {"", start} and set(lasts) <= {"", end}):
        pair_up(record, "f49b", [first or start for first in firsts])
        pair_up(record, "f50b", [last or end for last in lasts])
    pair_up(record, "f53", days)
    pair_up(record, "f54", times)
    # The annex wants a price or a quantity that is the same in every interval in fields 35 and 40.
    for single, several, parts in (("f35", "f57", prices), ("f40", "f55", quantities)):
        if parts[0] and set(parts) == {record.get(single) or parts[0]}:
            record[single] = parts[0]
        else:
            pair_up(record, several, parts)


def write_priced(gatherer: Gatherer, record: Record) -> None:
    """Put a deal's own intervals in place of its contract's profile."""
    groups, profile = record["priced"], record.get("profile", ())
    listed = intervals(record, groups)
    if any(any(interval[:3]) for interval in profile):
        listed = [placed for interval in listed for placed in _within(interval, profile)]
    write(record, listed)
    for key, place, element in (("f37", "f37", "currency"), ("f56", "f56" if "f55" in record else "f42", "unit")):
        for value in dict.fromkeys(group[key] for group in groups if key in group):
            gatherer.put(record, place, value, f"priceIntervalQuantityDetails/{element}")


def _within(interval: Interval, profile: list[Interval]) -> list[Interval]:
    """An interval with the dates and weekdays that it leaves unsaid taken from the profile at that time of day."""
    first, last, days = interval[:3]
    found = dict.fromkeys(
        (max(first, part[0]), min(last or part[1], part[1] or last), days or part[2])
        for part in profile
        if _covers(part[3], interval[3].partition("/")[0])
    )
    if first and last and days:
        return [interval]
    return [(*when, *interval[3:]) for when in found if not when[1] or when[0] <= when[1]] or [interval]


def _covers(span: str, time: str) -> bool:
    start, _, end = span.partition("/")
    start, end, time = map(_whole, (start, end, time))
    return start <= time < end if start < end else time >= start or time < end


def _whole(time: str) -> str:
    """A time of day, made whole if it is a second short of the hour."""
    hour, _, rest = time.partition(":")
    return f"{(int(hour) + 1) % 24:02}:00:00" if rest == "59:59" and hour.isdecimal() else time
