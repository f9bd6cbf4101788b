"""An hourly schedule, either way up, as one deal for each month."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

from remit_ua.mappers.profiles.book import amounts, delivery, notes
from remit_ua.mappers.profiles.book.amounts import reported
from remit_ua.mappers.profiles.book.contract import day_in, reference_in
from remit_ua.mappers.profiles.book.deal import Deal, fill_price, with_parties
from remit_ua.mappers.profiles.book.headings import hour_in, term_of
from remit_ua.mappers.profiles.book.periods import one_day, period_within
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Page, Row, day_shown, first_told
from remit_ua.mappers.profiles.day_hours import clock_hours, odd_hour
from remit_ua.schemas import vocabulary
from remit_ua.schemas.layout import SEPARATOR
from remit_ua.schemas.zones import zone_time

AXIS = "#axis"
"""The term of the cells that stand under an hour or a day."""

_OF_THE_DEAL = ("participant", "counterparty", "buyer", "seller", "side", "number", "agreement", "zone", "commodity")
_IN_TITLE = (*_OF_THE_DEAL, "date", "price", "price_with_vat", "unit", "currency")


class _Point(NamedTuple):
    """One hour of a schedule, as it is written."""

    day: str
    hour: str
    volume: Cell | None
    row: Row


class _Hour(NamedTuple):
    day: date
    start: int
    point: _Point


def title_cells(title: Sequence[str]) -> dict[str, list[Cell]]:
    """What a title states in lines such as `Покупець: ТОВ "Схід"` or `Графік до договору № 14 від 18.02.2026`."""
    cells = defaultdict(list)
    for part in (part for line in title for part in line.split(";")):
        label, colon, value = (words.strip() for words in part.partition(":"))
        if (
            not colon
            and (figure := re.fullmatch(r"(.*\D)\s(\d[\d\s]*(?:[.,]\d+)?)", label))
            and vocabulary.has("price", label)
        ):
            label, value = figure.groups()  # A label and its figure stood in two cells.
        term = term_of(label) if value else None
        is_other_date = term == "date" and not (vocabulary.has("contract", label) or vocabulary.has("signed", label))
        if term in _IN_TITLE and not is_other_date:
            cells[term].append(Cell(value, label))
        elif named := re.search(
            rf"{vocabulary.sign('contract').pattern}[^№]{{0,50}}?((?:№|\bno\b\.?)\s*[^\s,]+(?:\s+\w+\s+[\d./-]{{8,10}})?)",
            vocabulary.plain(part),
        ):
            words = part[named.start(1) : named.end(1)]
            if "number" not in cells and reference_in(words).number:
                cells["number"].append(Cell(words))
    return cells


def schedule_deals(rows: Sequence[Row], page: Page) -> Iterator[Deal]:
    """The deals of a schedule: one for each contract and month."""
    titled = {term: cells for term, cells in title_cells(page.title).items() if term not in page.given}
    points = [point for row in rows for point in _points(notes.followed(row))]
    from_zero = any(hour_in(point.hour) == (0, False) for point in points)
    by_deal: defaultdict[object, defaultdict[date, list[_Point]]] = defaultdict(lambda: defaultdict(list))
    doubts: list[Doubt] = []
    for point in points:
        try:
            day = _day_of(point)
        except Doubt as doubt:
            doubts += [] if doubt in doubts else [doubt]
            continue
        if day:
            by_deal[tuple(cell.text for cell in point.row.all(*_OF_THE_DEAL)), day.year, day.month][day].append(point)
    # A day that cannot be read may belong to any of the deals, so none goes without it.
    for days in list(by_deal.values()) or [defaultdict[date, list[_Point]](list)]:
        first = next((points[0].row for points in days.values()), rows[0])
        deal = _deal(_with_title(first, titled), days, titled, from_zero)
        deal.doubts += doubts
        own = {point.row.number: point.row for points in days.values() for point in points}
        yield notes.checked(deal, [_with_title(row, titled) for row in own.values()])


def _with_title(row: Row, titled: Mapping[str, list[Cell]]) -> Row:
    """A row with the title's cells, and without those that say only which hour it is."""
    day_term = _day_term(row)
    own = {term: cells for term, cells in row.cells.items() if term not in (day_term, "amount", "amount_with_vat")}
    return replace(row, cells={**titled, **own})


def _day_term(row: Row) -> str:
    return "period" if row.all("period") else "date"


def _points(row: Row) -> Iterator[_Point]:
    days, hours = row.all(_day_term(row)), row.all("hours")
    if not row.all(AXIS):
        volumes: list[Cell | None] = [*row.all("volume", "rate")]
        for volume in volumes or [None]:
            yield _Point(days[0].text if days else "", hours[0].text if hours else "", volume, row)
    for cell in row.all(AXIS):
        volume = cell._replace(header="") if cell.text else None
        if hours:
            yield _Point(cell.header, hours[0].text, volume, row)
        else:
            yield _Point(days[0].text if days else "", cell.header, volume, row)


def _day_of(point: _Point) -> date | None:
    """A point's day; none for an empty cell under a day that the month does not have."""
    row, page = point.row, point.row.page
    if day := one_day(point.day):
        return day
    if not (found := re.fullmatch(r"(\d\d?)(?:\.(\d\d)\.?)?", point.day)):
        return day_in(row, point.day, "period")
    if row.given("period") or row.given("month"):
        month = delivery.period_of(replace(row, cells={}))
    else:
        try:
            month = period_within(page.heading, page.year) or period_within(page.name, page.year)  # type: ignore[assignment]
        except ValueError:
            month = None
    if not month or month[0].month != month[1].month:
        raise Doubt("period", shown=point.day)
    if 1 <= int(found[1]) <= month[1].day and int(found[2] or month[0].month) == month[0].month:
        return month[0].replace(day=int(found[1]))
    if _delivers(point):
        raise Doubt("period", point.day)
    return None


def _delivers(point: _Point) -> bool:
    return point.volume is not None and not re.fullmatch(r"0+([.,]0*)?", point.volume.text)


def _deal(row: Row, days: Mapping[date, list[_Point]], titled: Mapping[str, list[Cell]], from_zero: bool) -> Deal:
    deal = with_parties(row)
    row.assume("schedule")
    zone = zone_time(deal.fields.get("f48", ""))
    hours: list[_Hour] = []
    for day in sorted(days):
        hours += deal.settled(lambda day=day: _real_hours(row, day, days[day], zone, from_zero)) or []  # type: ignore[misc]
    size = deal.settled(lambda: _size(row, (point for points in days.values() for point in points)))
    volumes = deal.settled(lambda: [_volume(hour.point) * (size or 1) for hour in hours]) or []
    if not hours and not deal.doubts:
        deal.doubts.append(Doubt("volume", shown="0"))
    if days and "f31" in deal.fields:
        deal.fields["f31"] += f"-{min(days):%Y-%m}"
    if hours:
        dates = SEPARATOR.join(hour.day.isoformat() for hour in hours)
        deal.fields |= {"f49": min(days).isoformat(), "f50": max(days).isoformat(), "f52": "SH"}
        deal.fields |= {"f49b": dates, "f50b": dates} if len(days) > 1 else {}
        deal.fields["f54"] = SEPARATOR.join(f"{hour.start:02}:00/{hour.start + 1:02}:00" for hour in hours)
    if len(set(volumes)) == 1:
        deal.fields |= {"f40": reported(volumes[0]), "f42": "MW"}
    elif volumes:
        deal.fields |= {"f55": SEPARATOR.join(map(reported, volumes)), "f56": "MW"}
    _fill_prices(deal, [_with_title(hour.point.row, titled) for hour in hours] or [row])
    return deal


def _fill_prices(deal: Deal, rows: Sequence[Row]) -> None:
    """One price for the deal, or one for each hour where they differ."""
    prices = []
    for row in rows:
        fill_price(deal, row, "MWh", None)
        prices.append(deal.fields.pop("f35", None))
    if all(prices):
        key, listed = ("f35", prices[:1]) if len(set(prices)) == 1 else ("f57", prices)
        deal.fields[key] = SEPARATOR.join(filter(None, listed))


def _volume(point: _Point) -> Decimal:
    assert point.volume is not None
    volume = point.row.value(point.volume, "volume")
    if volume < 0:
        raise Doubt("volume", shown=point.volume.text)
    return volume


def _size(row: Row, points: Iterable[_Point]) -> Decimal:
    """How many megawatts one of the schedule's figures is."""
    page = row.page
    headers = [point.volume.header for point in points if point.volume][:1]
    titles = [line for line in (*page.headers, *page.title, page.name) if not vocabulary.has("money", line)]
    unit = first_told("unit", [*(cell.text for cell in row.all("unit")), *headers, row.given("unit") or "", *titles])
    if unit is None or "cm" in unit or unit.endswith("/d"):
        raise Doubt("unit", shown=unit or "")
    return amounts.size_of(unit)[0]


def _real_hours(row: Row, day: date, points: Sequence[_Point], zone: ZoneInfo, from_zero: bool) -> list[_Hour]:
    """The hours of a day that have delivery, each with the clock time at which it starts."""
    shown = clock_hours(day, zone)
    labels = [hour_in(point.hour) for point in points]
    if None in labels:
        raise Doubt("schedule", shown=f"{day_shown(day)}: {points[labels.index(None)].hour}")
    places = [hour - (not ranged and not from_zero) for hour, ranged in filter(None, labels)]
    by_clock = any(label and label[1] for label in labels) or _goes_by_clock(row, day, points, places, zone)
    free, hours = list(shown), []
    for place, point in zip(places, points, strict=True):
        start: int | None = shown[place] if 0 <= place < len(shown) else None
        if by_clock:
            start = odd_hour(day, zone) if place == 24 else place
        if not by_clock and places.count(place) > 1:
            start = None
        if start is not None and start in free and point.volume is not None:
            free.remove(start)
            hours += [_Hour(day, start, point)] if _delivers(point) else []
        elif _delivers(point):
            raise Doubt("schedule", shown=f"{day_shown(day)}: {point.hour}")
    delivered = [hour.start for hour in hours]
    # On the long day, a round-the-clock delivery with only 24 figures has lost an hour.
    if len(shown) == 25 and len(free) == 1 and (free[0] in delivered or len(delivered) == 24):
        raise Doubt("schedule", shown=f"{day_shown(day)}: 24 / 25")
    return sorted(hours, key=lambda hour: hour.start)


def _goes_by_clock(row: Row, day: date, points: Sequence[_Point], places: Sequence[int], zone: ZoneInfo) -> bool:
    """Whether numbered hours are clock hours. It matters only on a day when the clocks change."""
    odd = odd_hour(day, zone)
    if odd is None or not any(map(_delivers, points)):
        return False
    if row.given("clock"):
        return row.given("clock") in ("yes", "true")
    written = {place for place, point in zip(places, points, strict=True) if point.volume is not None}
    if len(clock_hours(day, zone)) == 25:
        if 24 in written:
            return False
    elif odd in written and 23 not in written:
        return False
    elif odd not in written and 23 in written and odd - 1 in written:
        return True
    raise Doubt("clock", shown=day_shown(day))
