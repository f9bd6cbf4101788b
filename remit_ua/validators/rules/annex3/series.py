"""The time series: its points, units and status."""

from remit_ua.schemas.annexes.annex3 import SUBJECT
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule
from remit_ua.validators.rules.operators import fields, series
from remit_ua.validators.rules.operators.curves import SeriesFields
from remit_ua.validators.rules.operators.periods import Period

SERIES = SeriesFields(3, SUBJECT, Period("f45"), "f46", "f47", curve_types=("f26", "f44"))
series.time_series(SERIES)
series.electric_units(3, "f23", "f25", "f40", "f43")
fields.needed(
    3,
    "status-code",
    "warning",
    ("f52",),
    Text("where field 53 explains a status", "тоді, коли поле 53 пояснює статус"),
    lambda r: r["f53"].filled,
)


@rule(
    3,
    "first-position",
    "error",
    ("f47",),
    annex_field(3, 26, 44, 47),
    Text(
        "the series has no position 1, so the start of its interval has no value. Add that row.",
        "у часовому ряді немає позиції 1, тому початок його інтервалу не має значення. Додайте цей рядок.",
    ),
    fixed=True,
    waits=True,
)
def no_first_position(r: Records) -> Mask:
    """A curve that leaves out repeated values still starts at the first."""
    return series.curves_of(r, SERIES).headless
