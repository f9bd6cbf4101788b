"""On a venue or off it: fields 21, 22, 27 and 28."""

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.deals.conditions import about

_DEFAULTS = {"f21": "NA", "f27": "XBIL", "f28": "00:00Z/24:00Z"}


def off_venue(r: Records) -> Mask:
    """Bilateral deals and executions."""
    return r.kind("bilateral", "execution")


@derives(1, *_DEFAULTS)
def defaults(r: Records) -> None:
    for key, value in _DEFAULTS.items():
        r.fill(key, value, off_venue(r))


def _default_stands(name: str, key: str) -> None:
    value = _DEFAULTS[key]

    @about(1, f"bilateral.{name}", "error", key, f", but off a venue it is {value}.", f", а поза ОПООП це {value}.")
    def _(r: Records) -> Mask:
        return off_venue(r) & r[key].filled & ~r[key].is_(value)


_default_stands("contract-id", "f21")
_default_stands("venue", "f27")
_default_stands("trading-hours", "f28")


@about(
    1,
    "venue.bilateral",
    "error",
    "f27",
    ", which is for deals made off a venue. An order or a trade takes its venue's code.",
    ", що застосовується до договорів поза ОПООП. Для заявки або торгів зазначте код системи ОПООП.",
)
def venue_named(r: Records) -> Mask:
    return r.kind("order", "trade") & r["f27"].is_("XBIL")


@about(
    1,
    "name.kind",
    "error",
    "f22",
    ", which does not fit this kind of record. BILCONTRACT is for a non-standard bilateral deal, EXECUTION for every "
    "execution, and a venue's contract has the venue's name for it.",
    ", що не відповідає виду запису. BILCONTRACT зазначають для нестандартного двостороннього договору, EXECUTION — "
    "для кожного виконання, а для договору на ОПООП — назву, яку визначила ОПООП.",
)
def name_fits_kind(r: Records) -> Mask:
    name = r["f22"]
    wrong = (name.is_("BILCONTRACT") & ~r.kind("bilateral")) | (name.is_("EXECUTION") != r.kind("execution"))
    return wrong & ~name.is_("BACKLOADING")


@about(
    1,
    "execution.by-fields",
    "warning",
    "f32 f22 f3",
    ", and fields 3 and 22 were blank, so the record is taken as an execution. "
    "Confirm that with EXECUTION in field 22; for a bilateral deal, fill in field 3 and the column kind.",
    ", а поля 3 і 22 були порожніми, тож запис прийнято як виконання договору. "
    "Підтвердьте це значенням EXECUTION у полі 22; для двостороннього договору заповніть поле 3 і стовпець kind.",
)
def execution_by_fields(r: Records) -> Mask:
    return r.kind("execution") & ~r.stated("kind") & ~r.stated("f22") if "kind" in r.derived else r.nowhere()
