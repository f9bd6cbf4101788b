"""What is delivered, where and when."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from remit_ua.mappers.cells import CellError
from remit_ua.mappers.profiles.book import periods
from remit_ua.mappers.profiles.book.periods import NoYearError, Period
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.book.rows import Cell, Row, day_shown, first_told, without_names
from remit_ua.mappers.profiles.day_hours import clock_hours
from remit_ua.schemas import vocabulary
from remit_ua.schemas.annexes.deal_codes import COMMODITY, LOAD_TYPE
from remit_ua.schemas.calendar import DAY
from remit_ua.schemas.codes import latin
from remit_ua.schemas.text import Text
from remit_ua.schemas.zones import UKRAINE, UKRAINE_POWER, zone_time

Hours = tuple[tuple[int, int], ...]
"""Clock intervals of a day, each from an hour to an hour."""

WHOLE_DAY: Hours = ((0, 24),)
_HOURS_OF: dict[str, Hours] = {"BL": WHOLE_DAY, "PL": ((8, 20),), "OP": ((0, 8), (20, 24))}
_WEEKDAYS = {"all": range(7), "WD": range(5), "WN": range(5, 7)}
_RANGE = re.compile(
    r"(?<![\d.:/])(\d\d?)(?:[:.](\d\d)(?::\d\d)?)?\s*(?:[-–—]|до|по|to|(?<=:\d\d)/)\s*(\d\d?)(?:[:.](\d\d)(?::\d\d)?)?"
)
_GAS_DAY_TIMES = {"07:00", "06:59"}
_MIDNIGHT_TIMES = {"00:00", "23:59", "24:00"}
_LONGEST_DAYS = 366 * 50


@dataclass(frozen=True)
class Shape:
    """The hours of the week in which a deal delivers evenly."""

    load: str
    hours: Hours
    days: str = "all"

    @property
    def intervals(self) -> str:
        """Field 54."""
        if self.load == "GD":
            return "07:00/07:00"
        return "|".join(f"{start:02}:00/{end:02}:00" for start, end in self.hours)

    def days_in(self, period: Period) -> list[date]:
        """The days of a period that have delivery."""
        days = (period[0] + timedelta(passed) for passed in range((period[1] - period[0]).days + 1))
        return [day for day in days if day.weekday() in _WEEKDAYS[self.days]]

    def hours_in(self, period: Period, zone: str) -> int:
        """The real hours of delivery in a period."""
        clock = {hour for start, end in self.hours for hour in range(start, end)}
        return sum(hour in clock for day in self.days_in(period) for hour in clock_hours(day, zone_time(zone)))


def commodity_of(row: Row) -> str:
    """Electricity or gas. Cubic metres mean gas; megawatt-hours are either."""
    amounts = row.all("volume", "rate", "month_volume", "price", "price_with_vat")
    spoken = [text for cell in amounts for text in (cell.words, cell.header)]
    spoken += [cell.text for cell in row.all("unit")] or [row.given("unit") or ""]
    unit = first_told("unit", [*spoken, row.page.heading]) or ""
    by_unit = "NG" if "cm" in unit else None
    if cells := row.all("commodity"):
        words = cells[0].text
        answer = row.answer("commodity", words) or words
        stated = COMMODITY.match(answer) or vocabulary.told("commodity", answer)
        if not stated or stated != (by_unit or stated):
            raise Doubt("commodity", words)
        return stated
    headers = [cell.header for cell in amounts if not vocabulary.has("rate", cell.header)]
    headers += ["; ".join(header for header in row.page.headers if not vocabulary.has("rate", header))]
    loads = [cell.text for cell in row.all("load") if vocabulary.told("load_type", cell.text) == "GD"]
    near = "NG" if loads else first_told("commodity", [*row.around(), *headers])
    if stated := by_unit or near or COMMODITY.match(row.given("commodity") or ""):
        return stated
    # Gas is traded in megawatt-hours too, but not as base or peak load.
    has_load = first_told("load_type", [cell.text for cell in row.all("load")]) in ("PL", "OP")
    titled = vocabulary.found("commodity", row.page.heading)
    if titled == ("NG",) and not unit:
        return "NG"
    if titled == ("NG",) and not has_load:
        raise Doubt("commodity", shown=row.page.heading)
    if titled != ("EL",):
        row.assume("electricity")
    return "EL"


def zone_of(row: Row, commodity: str) -> str:
    """The EIC of the delivery zone."""
    own = UKRAINE if commodity == "NG" else UKRAINE_POWER
    cell = row.one("zone")
    if cell is None:
        row.assume("zone")
        return own
    if re.fullmatch(r"\d\d[A-Z][A-Z\d-]{13}", code := latin(cell.text)):
        return code
    system, country = vocabulary.told("zone", cell.text), vocabulary.found("country", cell.text)
    if system in (own, None) and country in (("UA",), ()) and (system or country):
        if system or vocabulary.meant("country", cell.text):
            return own
    elif commodity == "EL" and (abroad := vocabulary.meant("country", cell.text)):
        return abroad
    raise Doubt("zone", cell.text)


def period_of(row: Row) -> Period:
    """The first and the last day of delivery."""
    start, end = row.one("start", "period"), row.one("end", "period")
    if start and end:
        words = f"{start.text} - {end.text}"
        if answer := row.answer("period", words):
            return _read(row, answer)
        period = _read(row, start.text)[0], _read(row, end.text)[1]
        if period[0] > period[1]:
            raise Doubt("period", words)
        return _with_last_day(row, period, words)
    if month := row.one("month", "period") if not row.all("period") else None:
        first, last = _read(row, f"m{month.text}" if re.fullmatch(r"\d\d?", month.text) else month.text)
        return _whole_month(first) if first == last and first.day == 1 else (first, last)
    if cell := row.one("period"):
        return _in_one_cell(row, cell)
    described = [without_names(cell.text) for cell in row.all("about")]
    for words in row.around() if not (start or end) else ():
        if answer := row.answer("period", words):
            return _read(row, answer)
        if spoken_of := _guarded(row, words, within=True):
            if words in described:
                return spoken_of
            # A sheet or a group named for a month may list the contracts that were signed in it.
            days = "-".join(map(day_shown, spoken_of))
            raise Doubt("period", words, choices={days: Text(days, days)})
    raise Doubt("period", shown=" ".join(cell.text for cell in (start, end) if cell))


def _whole_month(day: date) -> Period:
    return day.replace(day=1), (day.replace(day=1) + timedelta(31)).replace(day=1) - DAY


def _in_one_cell(row: Row, cell: Cell) -> Period:
    first, last = _read(row, cell.text)
    if first != last:
        return _with_last_day(row, (first, last), cell.text)
    if first.day != 1 or row.page.lists_days or row.given("first_day") == "day":
        return first, last
    if row.given("first_day") != "month":
        raise Doubt("first_day", shown=cell.text)
    return _whole_month(first)


def _read(row: Row, text: str) -> Period:
    period = _guarded(row, periods.from_serial(text))
    if period is None or (period[1] - period[0]).days > _LONGEST_DAYS:
        raise Doubt("period", text)
    return period


def _guarded(row: Row, text: str, within: bool = False) -> Period | None:
    def read(year: int | None) -> Period | None:
        return periods.period_within(text, year) if within else periods.period_of(text, year, row.page.day_first)

    try:
        return read(None)
    except NoYearError:
        return read(_year_of(row, text))
    except CellError as error:
        if error.cause == "ambiguous-date":
            raise Doubt("date_order", shown=text) from None
        return None


def _year_of(row: Row, text: str) -> int:
    stated = row.one("year")
    if stated and (year := re.search(r"20\d\d", stated.text)):
        return int(year[0])
    # The title's year may be that of signing, and a contract of the autumn may well be for the next.
    days = [day for cell in row.all("date") if (day := periods.one_day(cell.text.split("T")[0]))]
    period = periods.period_of(text, row.page.year) if row.page.year else None
    if row.page.year and not (period and days and period[1] < days[0]):
        return row.page.year
    raise Doubt("year", shown=text)


def _with_last_day(row: Row, period: Period, words: str) -> Period:
    """The period without an end date on which delivery has already stopped."""
    first, last = period
    clocks = periods.clock_times(words)
    if not (set(clocks) <= _GAS_DAY_TIMES or set(clocks) <= _MIDNIGHT_TIMES):
        raise Doubt("period", words)
    stops_that_morning = bool(clocks) and clocks[-1] in _GAS_DAY_TIMES
    if first < last and first.day == last.day == 1 and not stops_that_morning:
        if row.given("end_day") not in ("included", "excluded"):
            raise Doubt("end_day", shown=words)
        stops_that_morning = row.given("end_day") == "excluded"
    return (first, last - DAY) if stops_that_morning and first < last else period


def shape_of(row: Row, commodity: str, is_base: bool) -> Shape:
    """The load with its hours and days. `is_base` says that capacity and volume leave no other load possible."""
    if commodity == "NG":
        return Shape("GD", WHOLE_DAY, _days_of(row, ""))
    cell = row.one("load") if row.all("load") else None
    words = cell.text if cell else ""
    hours = _hours_of(row, words)
    load = LOAD_TYPE.match(words) or vocabulary.told("load_type", words)
    if not cell:
        headers = [each.header for each in row.all("volume", "rate", "month_volume")]
        load = first_told("load_type", [*headers, *row.around()[:-1]]) or ("BL" if is_base else None)
        load = load or _load_of_sheet(row)
    days = _days_of(row, words)
    if not hours and load not in ("BL", "OP") and (given := row.given("hours")):
        hours = _ranges(given)
    if hours:
        usual = next((name for name, own in _HOURS_OF.items() if own == hours), "BH")
        return Shape(load if load in ("PL", "OP") and hours != WHOLE_DAY else usual, hours, days)
    if load in ("SH", "BH", "OT"):
        raise Doubt("hours", words)
    if load not in _HOURS_OF:
        raise Doubt("load", words)
    if load == "OP" and days != "all":
        raise Doubt("hours", words)
    if load != "BL":
        row.assume("peak")
    return Shape(load, _HOURS_OF[load], days)


def _load_of_sheet(row: Row) -> str | None:
    """The load of a row that gives none. "База" alone, in a title or as a sheet's name, may be only a database."""
    name = row.page.name
    if vocabulary.told("load_type", name) and not vocabulary.has("load", name):
        if load := LOAD_TYPE.match(row.answer("load", name) or ""):
            return load
        raise Doubt("load", name)
    spoken = [words for words in (name, row.page.heading) if vocabulary.has("load", words)]
    return LOAD_TYPE.match(row.given("load") or "") or first_told("load_type", spoken)


def _no_hours(words: str) -> Hours:
    raise Doubt("hours", words)


def _hours_of(row: Row, load: str) -> Hours:
    """The hours that a row states, in its own columns or beside its load."""
    words = " - ".join(cell.text for cell in row.all("hours"))
    if not words or re.fullmatch(r"[\d.]+", words):  # A bare number counts the hours.
        words = row.answer("hours", load) or load
        return _ranges(words) if _RANGE.search(words) else ()
    words = row.answer("hours", words) or words
    return _ranges(words) or _HOURS_OF.get(vocabulary.told("load_type", words) or "") or _no_hours(words)


def _ranges(words: str) -> Hours:
    hours: list[tuple[int, int]] = []
    for start, start_minutes, end, end_minutes in _RANGE.findall(words):
        first, last = int(start), int(end) + (end_minutes == "59")
        # "9-20" may be the hours numbered 9 to 20, which start at 08:00.
        numbered = not start_minutes and (first, last) not in (*WHOLE_DAY, (8, 20), (20, 8))
        if numbered or start_minutes not in ("", "00") or end_minutes not in ("", "00", "59") or max(first, last) > 24:
            raise Doubt("hours", words)
        hours += [(first, last)] if first < last else [(0, last), (first, 24)]
    spans = sorted(span for span in hours if span[0] < span[1])
    return WHOLE_DAY if sum(end - start for start, end in spans) == 24 else tuple(spans)


def _days_of(row: Row, load: str) -> str:
    cell = row.one("days")
    if cell is None or cell.text.isdigit():  # A bare number counts the days.
        return first_told("days", [load, *(each.text for each in row.all("hours", "about"))]) or "all"
    if days := cell.text if cell.text in _WEEKDAYS else vocabulary.told("days", cell.text):
        return days
    raise Doubt("days", cell.text)
