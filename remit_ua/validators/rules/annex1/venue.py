"""On a venue or off it: a record's kind, and fields 21, 22, 27 and 28."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.codes import latin
from remit_ua.validators.engine.amounts import Mask, as_mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.deals.conditions import about
from remit_ua.validators.rules.deals.standard_contract import RESERVED_NAMES

_DEFAULTS = {"f21": "NA", "f27": "XBIL", "f28": "00:00Z/24:00Z"}


def off_venue(r: Records) -> Mask:
    """Bilateral deals and executions."""
    return r.kind("bilateral", "execution")


@derives(1, "kind")
def kind(r: Records) -> None:
    for key, words in (("f21", ("NA",)), ("f22", RESERVED_NAMES)):
        column = r.peek(key)
        # A pattern for so many letters would take RE2 longer to compile than the rest takes to run.
        lengths = {len(word) for word in words}
        lettered = pc.and_(pc.is_in(pc.utf8_length(column.values), pa.array(lengths)), pc.utf8_is_alpha(column.values))
        misspelt = column.spread(as_mask(lettered)) & ~column.is_(*words)
        for word in words if misspelt.any() else ():
            r.columns[key] = r.peek(key).where(~column.where(misspelt).map(latin).is_(word), word)
    if r.peek("kind").filled.all():
        return
    name, given = r.peek("f22"), r.stated
    of_order = given("f13") | given("f14") | given("f16") | given("f20")
    on_venue = given("f27") & ~r.peek("f27").is_("XBIL")
    of_venue = of_order | given("f29") | given("f33") | (given("f21") & ~r.peek("f21").is_("NA"))
    bilateral = r.peek("f27").is_("XBIL") | (~on_venue & ~of_venue & given("f4"))
    r.fill("kind", "order", of_order & ~given("f31"))
    r.fill("kind", "execution", name.is_("EXECUTION"))
    # A link in field 32 with no telling name may be an execution's or a bilateral deal's.
    told = ~given("f32") | (name.filled & ~name.is_("BACKLOADING"))
    r.fill("kind", "bilateral", name.is_("BILCONTRACT") | (bilateral & told))
    # Yet a bilateral deal must have field 3, so a record with nothing that an execution lacks fits only that kind.
    if (linked := bilateral & given("f32") & ~given("f22")).any():
        lacked = [field.key for field in r.layout.fields if "execution" in r.layout.kinds_marked(field.key, "-")]
        r.fill("kind", "execution", linked & ~np.logical_or.reduce([given(key) for key in lacked]))
    r.fill("kind", "trade", ~bilateral & (on_venue | of_venue) & ~given("f14") & ~given("f16"))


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
