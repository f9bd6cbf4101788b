"""What a profile may say. It is data alone: nothing in it is run."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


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
    per: Literal["day", "hour"] = "day"
    """What one Annex 1 record covers."""


class Profile(_Section):
    """A profile. Once it is loaded, its sections name each field by its key, where `annex` is known."""

    name: str = ""
    annex: Annotated[int, Field(ge=1, le=9, strict=True)] | None = None
    target: Literal["annex", "trading-log"] = "annex"
    sheet: str | None = None
    encoding: str | None = None
    zone: str = "Europe/Kyiv"
    decimal: Literal[".", ","] | None = None
    date_formats: Cells = []
    ignore: Cells = []
    columns: dict[str, Cell] = {}
    constants: dict[str, Cell] = {}
    templates: dict[str, str] = {}
    values: dict[str, dict[str, Cell]] = {}
    lookups: dict[str, Lookup] = {}
    scale: dict[str, Annotated[Decimal, Field(allow_inf_nan=False)]] = {}
    filters: list[Filter] = []
    hours: Hours | None = None
