"""What a profile may say. It is data alone: nothing in it is run."""

import re
from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr

from remit_ua.mappers.tables.headers import fold

PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
HOUR = "{hour}"
OF_HOURS = ("#date", "#day-before", "#hour")
"""What a template can take from an hourly schedule, beside the file's columns."""


def _as_text(value: object) -> object:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return format(Decimal(value), "f")
    return value


Cell = Annotated[str, BeforeValidator(_as_text)]
"""Text, which TOML may also give as a number or a date."""
Cells = Annotated[list[Cell], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Lookup(_Section):
    """A table in a second file. A field's value is looked for in the column `key`, and `value` takes its place."""

    file: str
    key: str
    value: str


class Filter(_Section):
    """Rows are left out unless a column holds one of `keep`, or where it holds one of `drop`."""

    column: str
    keep: Cells | None = None
    drop: Cells | None = None


class Hours(_Section):
    """An hourly schedule: a row for each numbered hour, or, with no `hour`, a column for each."""

    date: str
    hour: str | None = None
    quantity: str
    """A column; with no `hour`, the pattern of the columns' headers, such as `H{hour}`."""
    price: str | None = None
    first: Literal[0, 1] = 1
    """The number of a day's first hour."""
    clock: bool | None = None
    """Whether hours go by the clock, so that 15 is 14:00-15:00 on every day. Left out, they are counted."""
    zone: str | None = None
    """The zone whose days the hours are counted in, where it is not the profile's."""
    per: Literal["day", "hour"] = "day"
    """What one Annex 1 record covers."""

    def spellings(self, pattern: str, hour: int) -> tuple[str, ...]:
        """The headers that the column of a day's nth hour may have."""
        number = hour - 1 + self.first
        names = [str(number), f"{number:02}", f"{number:02}:00", f"{number:02}:00:00"]
        if self.clock and hour < 25:
            names += [f"{hour - 1:02}:00-{end:02}:00" for end in (hour, hour % 24)]
            names += [f"{hour - 1}:00-{end}:00" for end in (hour, hour % 24)]
        return tuple(pattern.replace(HOUR, name) for name in names)


class Book(_Section):
    """A trader's own book of contracts, which is read by the words that its keeper uses."""

    columns: dict[str, str]
    """What each column holds, by its header."""
    given: dict[str, Cell] = {}
    """The answers for what the rows do not say."""
    given_for: dict[str, list[str]] = {}
    """The contracts, with their months of delivery, for which a price, a date or the like was given. Empty for all."""
    words: dict[str, dict[str, Cell]] = {}
    """By topic, what the book's own words stand for."""

    def skips(self, sheet: str) -> bool:
        """Whether a sheet is left out."""
        return self.words.get("sheet", {}).get(sheet) == "skip"


class Profile(_Section):
    """A profile. Once it is loaded, its sections name each field by its key, where `annex` is known."""

    name: str = ""
    annex: Annotated[int, Field(ge=0, le=9, strict=True)] | None = None
    target: Literal["annex", "trading-log"] = "annex"
    sheet: str | None = None
    encoding: str | None = None
    file_name: str | None = None
    """A pattern such as `DAM_{Day}*`. Each part in braces becomes a column."""
    zone: str = "Europe/Kyiv"
    decimal: Literal[".", ","] | None = None
    date_formats: Cells = []
    ignore: Cells = []
    whole: bool = False
    """Each document or list in a file is complete: what it leaves out is withdrawn."""
    columns: dict[str, Cell] = {}
    constants: dict[str, Cell] = {}
    templates: dict[str, str] = {}
    values: dict[str, dict[str, Cell]] = {}
    lookups: dict[str, Lookup] = {}
    scale: dict[str, Annotated[Decimal, Field(allow_inf_nan=False)]] = {}
    round: dict[str, Annotated[int, Field(ge=0, le=5, strict=True)]] = {}
    """How many decimals each of these fields keeps."""
    filters: list[Filter] = []
    hours: Hours | None = None
    book: Book | None = None

    _tables: dict[str, tuple[str, dict[str, str | None]]] = PrivateAttr(default_factory=dict)

    @property
    def tables(self) -> dict[str, tuple[str, dict[str, str | None]]]:
        """The name and the content of the file of each look-up, once loaded. A key with two values has none."""
        return self._tables

    @property
    def sources(self) -> dict[str, str]:
        """The columns that a file must have, each with the profile's key that names it."""
        named = {column: f"columns.{key}" for key, column in self.columns.items()}
        for key, template in self.templates.items():
            named |= dict.fromkeys(PLACEHOLDER.findall(template), f"templates.{key}")
        named |= {rule.column: f"filters[{place}].column" for place, rule in enumerate(self.filters, 1)}
        for key in ("date", "hour", "quantity", "price") if self.hours else ():
            if (column := getattr(self.hours, key)) and HOUR not in column:
                named[column] = f"hours.{key}"
        return {column: key for column, key in named.items() if not (self.hours and column in OF_HOURS)}

    @property
    def headers(self) -> list[str]:
        """Every header that the profile reads, those of the hours' columns too."""
        if (hours := self.hours) is None:
            return list(self.sources)
        patterns = [pattern for pattern in (hours.quantity, hours.price) if pattern and HOUR in pattern]
        return [*self.sources, *(name for p in patterns for hour in range(1, 26) for name in hours.spellings(p, hour))]

    def ignored(self, header: str) -> bool:
        """Whether the profile says that a column is not to be read."""
        return any(fold(header) == fold(name) for name in self.ignore)

    @property
    def reshapes(self) -> bool:
        """Whether the profile does more to a table than fill in and translate values."""
        rewrites = self.scale or self.round or self.date_formats or self.decimal
        return bool(self.sources or rewrites or self.file_name or self.target != "annex")
