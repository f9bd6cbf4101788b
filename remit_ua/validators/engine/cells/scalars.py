"""One value of any type, read in Python. `vectors` does the same for the common forms, a column at a time."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from remit_ua.mappers.cells import CellError, numbers, times
from remit_ua.schemas import types
from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV
from remit_ua.schemas.codes import latin
from remit_ua.validators.engine.cells import parties, rules
from remit_ua.validators.engine.cells.rules import Fault
from remit_ua.validators.engine.context import Context

NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
# Also within a longer id, which a formula, a profile's template or a trading log may have built round the number.
EXCEL_ID = r"(?:[0-9](?:[.,][0-9]+[EeЕе]\+?|[EeЕе]\+)[0-9]+|.*[0-9][.,][0-9]+[EeЕе]\+[0-9]{2}.*)"
FLOAT_ID = r"[0-9]+\.0"
_NOT_XML = re.compile(NOT_XML)
_EXCEL_ID = re.compile(EXCEL_ID)
_EXCEL_ERROR = re.compile(
    r"#(?:N/A|Н/Д|GETTING_DATA|##+|(?:VALUE|REF|DIV/0|NAME|NUM|NULL|SPILL|CALC|ERROR"
    r"|ЗНАЧ|ЗНАЧЕННЯ|ССЫЛКА|ПОСИЛАННЯ|ДЕЛ/0|ДІЛЕННЯ/0|ИМЯ|ІМ['’]Я|ЧИСЛО|ПУСТО)[!?])"
)
_DURATION = re.compile(
    r"P(?=.*[1-9])(?:\d{1,4}Y)?(?:\d{1,4}M)?(?:\d{1,4}D)?(?:T(?=\d)(?:\d{1,5}H)?(?:\d{1,5}M)?(?:\d{1,5}S)?)?", re.ASCII
)
_DAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
DAY_CODES = (*_DAYS, "XB", "IB", "WD", "WN")
_DAY_NAMES = dict(zip(latin("ПН ВТ СР ЧТ ПТ СБ НД").split(), _DAYS, strict=True)) | {day: day for day in _DAYS}
_DAY = "|".join(_DAY_NAMES)
_DAY_RANGE = re.compile(latin(rf"(?:(?:від|з|from) )?({_DAY}) ?(?:to|до|по|[-–—]) ?({_DAY})"))
_LAST_MINUTE = re.compile(r"[ T]23:59(:59|:00)?$")
_WHOLE_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Hints:
    """What is known of a column beside its type."""

    zone: str = "Europe/Kyiv"
    decimal_mark: str | None = None
    day_first: bool | None = None
    exact: bool = False
    participant: bool = False
    ends_period: bool = False
    """A date here may be written with its last minute, as accounting programs do."""


def read_value(text: str, type_: types.FieldType, hints: Hints, context: Context) -> str | Fault:
    """A trimmed value's written form, or what is wrong with it."""
    if found := _NOT_XML.search(text):
        return Fault(rules.CONTROL, {"character": f"U+{ord(found[0]):04X}"})
    if text[0] == "#" and _EXCEL_ERROR.fullmatch(text):
        return Fault(rules.EXCEL_ERROR)
    if isinstance(type_, types.Identifier | types.Party | types.Edrpou) and _EXCEL_ID.fullmatch(text):
        return Fault(rules.EXCEL_ID)
    try:
        return _read(text, type_, hints, context)
    except CellError as error:
        return Fault(rules.BY_CAUSE[error.cause], error.details)


def _read(text: str, type_: types.FieldType, hints: Hints, context: Context) -> str | Fault:
    match type_:
        case types.Code(codes):
            return codes.match(text) or Fault(rules.CODE)
        case types.Party() | types.Eic():
            return parties.read_party(text, type_, context, hints.participant)
        case types.Edrpou():
            return parties.read_edrpou(text)
        case types.Words(length):
            return _within(text, length)
        case types.Identifier(length, spaces):
            if len(text) <= length and re.fullmatch(FLOAT_ID, text):
                return Fault(rules.FLOAT_ID, kept=text)
            return _within(text, length) if spaces or len(text.split()) == 1 else Fault(rules.SPACES)
        case types.Number(digits, point_counts):
            number = _number(text, hints)
            count = len(number.lstrip("-")) - ("." in number and not point_counts)
            return number if count <= digits else Fault(rules.DIGITS)
        case types.Integer(least, most):
            whole = numbers.parse_number(text, hints.decimal_mark, hints.exact)
            return str(int(whole)) if least <= whole <= most and whole == int(whole) else Fault(rules.INTEGER)
        case types.NumberOrFormula(length):
            try:
                return _within(_number(text, hints), length)
            except CellError as error:
                if error.cause != "number":
                    raise
                return _within(text, length)
        case types.NumberOrRange(length):
            ends = re.split(r"/|(?<=\d)\s*[-–—]\s*(?=\d)", text, maxsplit=1)
            return _within("/".join(_number(end, hints) for end in ends), length)
        case types.Date():
            day = _LAST_MINUTE.sub("", text) if hints.ends_period else text
            return times.parse_date(day, hints.day_first).isoformat()
        case types.Instant(date_alone):
            return times.written(times.parse_instant(text, hints.zone, hints.day_first, date_alone))
        case types.DateSpan() | types.Span():
            each = types.Date() if isinstance(type_, types.DateSpan) else types.Instant()
            sides = _sides(text) or _span_of_one_date(text, type_, hints)
            return "/".join(str(_read(side, each, hints, context)) for side in sides) if sides else Fault(rules.SPAN)
        case types.ClockSpan():
            return _clock_span(text)
        case types.TradingHours():
            return _trading_hours(text)
        case types.Weekdays():
            return _weekdays(text)
        case types.Resolution():
            return latin(text) if _DURATION.fullmatch(latin(text)) else Fault(rules.RESOLUTION)


def _within(text: str, length: int) -> str | Fault:
    return text if len(text) <= length else Fault(rules.TOO_LONG, {"length": str(len(text)), "most": str(length)})


def _number(text: str, hints: Hints) -> str:
    return numbers.written(numbers.five_decimals(numbers.parse_number(text, hints.decimal_mark, hints.exact)))


def _sides(text: str) -> list[str] | None:
    """The start and the end of a span, parted by a slash or a dash."""
    for mark in (" / ", " - ", "–", "—", "/", "-"):
        # Where the mark also stands inside the dates, the middle one parts them.
        pieces = text.split(mark)
        if len(pieces) in (2, 6):
            sides = [mark.join(half).strip() for half in (pieces[: len(pieces) // 2], pieces[len(pieces) // 2 :])]
            return sides if all(sides) else None
    return None


def _span_of_one_date(text: str, type_: types.FieldType, hints: Hints) -> list[str] | None:
    """A gas day may be named by its date. In Annex 2 field 23, 1900-01-01 stands for an unknown interval."""
    with suppress(CellError):
        day = times.parse_date(text, hints.day_first)
        if isinstance(type_, types.DateSpan) and day == date(1900, 1, 1):
            return [text, text]
        if isinstance(type_, types.Span) and type_.gas_day:
            return [datetime.combine(each, GAS_DAY_START, KYIV).isoformat() for each in (day, day + DAY)]
    return None


def _clock(time: timedelta) -> str:
    minutes, seconds = divmod(int(time.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _clock_span(text: str) -> str | Fault:
    if not (sides := _sides(text)):
        return Fault(rules.SPAN)
    (start, start_offset), (end, end_offset) = map(times.parse_clock, sides)
    # Delivery times are local, and with no date an offset cannot be turned into local time.
    if start == _WHOLE_DAY or start.microseconds or end.microseconds or (start_offset, end_offset) != (None, None):
        raise CellError("time")
    # A start a minute short may be meant, unless the end shows the same habit.
    if _shortfall(start) in (timedelta(seconds=1), _shortfall(end)):
        start = (start + _shortfall(start)) % _WHOLE_DAY
    return f"{_clock(start)}/{_clock(end + _shortfall(end) or _WHOLE_DAY)}"


def _shortfall(time: timedelta) -> timedelta:
    """The second that a time lacks of a quarter-hour, or the minute that it lacks of an hour."""
    if time.seconds % 900 == 899:
        return timedelta(seconds=1)
    return timedelta(minutes=1 if time.seconds % 3600 == 3540 else 0)


def stated_start(interval: str) -> str:
    """The start of a readable interval, not made whole."""
    sides = _sides(interval)
    return _clock(times.parse_clock(sides[0])[0]) if sides else ""


def _trading_hours(text: str) -> str | Fault:
    if not (sides := _sides(text)):
        return Fault(rules.SPAN)
    (start, start_offset), (end, end_offset) = map(times.parse_clock, sides)
    offsets = [offset for offset in (start_offset, end_offset) if offset is not None]
    start, end = ((time - offsets[i]) if offsets else time for i, time in ((0, start), (-1, end)))
    ends = (start % _WHOLE_DAY, end % _WHOLE_DAY or _WHOLE_DAY)
    hours = "/".join(_clock(time).removesuffix(":00") + "Z" for time in ends)
    return (
        hours
        if offsets or ends[1] - ends[0] >= _WHOLE_DAY - timedelta(minutes=1)
        else Fault(rules.HOURS_ZONE, kept=hours)
    )


def _weekdays(text: str) -> str | Fault:
    ranged = _DAY_RANGE.sub(lambda m: f"{_DAY_NAMES[m[1]]}to{_DAY_NAMES[m[2]]}", " ".join(latin(text).split()))
    days = [_DAY_NAMES.get(day, day) for day in re.split(r"[ ,;+]+", ranged) if day]
    if not days or not all(day in DAY_CODES or (len(day) == 6 and day[2:4] == "to") for day in days):
        return Fault(rules.WEEKDAYS)
    return " ".join(dict.fromkeys(days))
