"""The capacity that is sold: when it runs, its category and its bundling."""

from remit_ua.schemas.calendar import GAS_DAY_START
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.deadlines import HOUR
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule
from remit_ua.validators.rules.operators import fields, gas, periods
from remit_ua.validators.rules.operators.periods import Period

RUNTIME = Period("f16", "f17")
periods.runs_forward(4, "runtime", RUNTIME)
periods.follows_the_clocks(4, RUNTIME, GAS_DAY_START)
fields.needed(
    4,
    "capacity-category",
    "warning",
    ("f19",),
    Text("for a primary allocation", "для первинного розподілу"),
    lambda r: r.kind("primary"),
)
fields.needed(
    4,
    "other-operator",
    "error",
    ("f32",),
    Text("for a primary allocation of bundled capacity", "для первинного розподілу об'єднаної потужності"),
    lambda r: r.kind("primary") & r["f29"].is_("ZEO"),
)


@rule(
    4,
    "gas-day-hours",
    "warning",
    ("f16",),
    annex_field(4, 16),
    Text(
        "{F16} is {f16}, but capacity for a day or more starts with the gas day, at 07:00 Kyiv time.",
        "{F16} має значення {f16}, але потужність на добу чи довше надається з початку газової доби, з 07:00 за "
        "київським часом.",
    ),
)
def other_hour(r: Records) -> Mask:
    """Only capacity within a day starts at another hour."""
    return gas.off_the_hour(r["f16"]) & (periods.whole(r["f17"].time) - r["f16"].time >= 24 * HOUR)
