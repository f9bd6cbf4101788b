"""The quantity: fields 40, 42, 55 and 56."""

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.annex1.price import uniform
from remit_ua.validators.rules.deals import delivery
from remit_ua.validators.rules.deals.conditions import forbidden, paired, required, unpaired
from remit_ua.validators.rules.operators.fields import Faults, field_rule

_QUANTITIES = ("f40", "f55", "f41", "f17", "f19")


def _none_by_interval(r: Records) -> Mask:
    return r["f55"].blank & ~r.kind("execution")


def unmeasurable(r: Records) -> Mask:
    """Rows whose quantity is rejected by a rule, so that nothing which follows from it is asked for."""
    flat, shaped = r["f40"].filled, r["f55"].filled
    no_unit = (flat & r["f42"].blank) | (shaped & r["f56"].blank)
    return (flat & shaped) | (~flat & _none_by_interval(r)) | no_unit | unpaired(r["f55"], r["f54"])


required(
    1,
    "quantity.missing",
    "f40",
    _none_by_interval,
    "unless field 55 gives each interval's quantity, or it follows from field 41, its unit and a clear period",
    "завжди, крім випадків, коли обсяг кожного інтервалу зазначено в полі 55 або він випливає з поля 41, "
    "його одиниці та однозначного періоду",
    fixed=True,
)
forbidden(
    1,
    "quantity.twice",
    "f40 f55",
    lambda r: r["f55"].filled,
    "where field 55 gives each interval's quantity",
    "тоді, коли обсяг кожного інтервалу зазначено в полі 55",
    fixed=True,
)
required(1, "quantity.unit-missing", "f42", lambda r: r["f40"].filled, "with field 40", "разом із полем 40", fixed=True)
required(1, "capacity.unit-missing", "f56", lambda r: r["f55"].filled, "with field 55", "разом із полем 55", fixed=True)
forbidden(
    1,
    "capacity.unit-alone",
    "f56",
    lambda r: r["f55"].blank & r["f40"].filled,
    "without field 55",
    "без поля 55",
    "warning",
)
paired(1, "capacity.unpaired", "f55", "f54")
forbidden(
    1,
    "capacity.uniform",
    "f55",
    lambda r: uniform(r["f55"]) & r["f40"].blank & ~unpaired(r["f55"], r["f54"]),
    "where every interval has the same quantity, which goes in field 40",
    "тоді, коли обсяг однаковий у всіх інтервалах: він зазначається в полі 40",
    "warning",
)
delivery.units_fit(1, "f24", "f42", "f42b", "f56")


@field_rule(
    1,
    "quantity.negative",
    "error",
    annex_field(1, 11, 40, 41, 55),
    Text(
        '{field} is "{value}". Give a quantity with no sign: field 11 says who buys and who sells.',
        '{field} має значення "{value}". Зазначте кількість без знака: хто купує, а хто продає, визначає поле 11.',
    ),
)
def negative(r: Records) -> Faults:
    # A record that both buys and sells has only the sign to tell its intervals apart.
    one_way = ~r["f11"].is_("C")
    for key in _QUANTITIES:
        if (rows := r.peek(key).matches("-")).any():
            yield key, rows & one_way & r.stated(key), {}
