"""What a field can hold. Each docstring gives the one form in which a value is kept and written."""

from dataclasses import dataclass

from remit_ua.schemas.codes import CodeList


@dataclass(frozen=True)
class Words:
    """Free text, kept as it was typed but for the spaces around it."""

    length: int


@dataclass(frozen=True)
class Identifier:
    """An agreed id: text that is never rewritten, and that a spreadsheet must not have turned into a number."""

    length: int
    spaces: bool = True


@dataclass(frozen=True)
class Code:
    """One of a list's codes, in the list's spelling."""

    codes: CodeList


@dataclass(frozen=True)
class Number:
    """A decimal with a point, at most five decimals, and no exponent, plus sign or needless zero: `-4445.3`."""

    digits: int = 20
    point_counts: bool = False
    """Whether the annex counts the decimal point among the digits."""


@dataclass(frozen=True)
class Integer:
    """A whole number with no leading zero."""

    least: int
    most: int


@dataclass(frozen=True)
class NumberOrFormula:
    """A `Number` where the cell reads as one, else the text of a formula."""

    length: int


@dataclass(frozen=True)
class NumberOrRange:
    """A `Number`, or two of them as `100/200`."""

    length: int


@dataclass(frozen=True)
class Date:
    """`2026-03-31`."""


@dataclass(frozen=True)
class DateSpan:
    """Two `Date`s: `2026-01-01/2026-03-31`."""


@dataclass(frozen=True)
class Instant:
    """A moment in UTC: `2026-03-31T11:05:00Z`, with a fraction of a second only where it is not zero (`.05Z`)."""

    date_alone: str | None = None
    """The UTC time of day that the annex gives a bare date. Without it, a bare date is refused."""


@dataclass(frozen=True)
class Span:
    """Two `Instant`s, parted by `/`."""

    gas_day: bool = False
    """Whether a date alone stands for the gas day that starts on it."""


@dataclass(frozen=True)
class ClockSpan:
    """Local times of day: `10:00:00/11:00:00`. The end of a day is `24:00:00`; a gas day is `07:00:00/07:00:00`."""


@dataclass(frozen=True)
class TradingHours:
    """Times of day in UTC: `09:00Z/17:00Z`, with seconds only where they are not zero."""


@dataclass(frozen=True)
class Weekdays:
    """Day codes or ranges, parted by a space where several hold together: `MOtoWE`, `WD XB`."""


@dataclass(frozen=True)
class Resolution:
    """An ISO 8601 duration in upper case: `PT15M`."""


@dataclass(frozen=True)
class Party:
    """A code that names a party or a venue, in upper case, of one of these schemes.

    The schemes are `ECR`, `LEI`, `BIC`, `EIC`, `GLN`, `MIC`, and `BIL` for the code `XBIL`.
    """

    schemes: tuple[str, ...] = ("ECR", "LEI", "BIC", "EIC", "GLN")
    eic_types: str = ""
    """The letters that an EIC's third character may be; any, if empty."""


@dataclass(frozen=True)
class Eic:
    """An Energy Identification Code in upper case."""

    eic_types: str = ""
    """The letters that its third character may be; any, if empty."""


@dataclass(frozen=True)
class Edrpou:
    """A Ukrainian company's code: eight digits, the last a check digit."""


FieldType = (
    Words
    | Identifier
    | Code
    | Number
    | Integer
    | NumberOrFormula
    | NumberOrRange
    | Date
    | DateSpan
    | Instant
    | Span
    | ClockSpan
    | TradingHours
    | Weekdays
    | Resolution
    | Party
    | Eic
    | Edrpou
)
