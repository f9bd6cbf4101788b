"""The time series: its points, unit and resolution."""

from remit_ua.schemas.annexes.annex6 import SUBJECT
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule
from remit_ua.validators.rules.operators import series
from remit_ua.validators.rules.operators.curves import SeriesFields
from remit_ua.validators.rules.operators.periods import Period
from remit_ua.validators.rules.operators.steps import Step

SERIES = SeriesFields(6, SUBJECT, Period("f25", "f26"), "f27", "f28")
series.time_series(SERIES)
series.electric_units(6, "f24")


@rule(
    6,
    "resolution",
    "warning",
    ("f27",),
    annex_field(6, 27),
    Text(
        "{field} is {value}. Nominations are given by the hour, half hour or quarter hour: PT60M, PT30M or PT15M.",
        "{field} має значення {value}. Номінації подаються за годину, 30 або 15 хвилин: PT60M, PT30M або PT15M.",
    ),
)
def unusual_resolution(r: Records) -> Mask:
    """Hourly, 30 minutes or 15 minutes."""
    return r["f27"].test(lambda resolution: Step.parse(resolution).fixed_seconds not in (900, 1800, 3600))
