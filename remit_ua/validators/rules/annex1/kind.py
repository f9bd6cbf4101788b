"""A record's kind: an order, a trade, a bilateral deal or an execution."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.codes import latin
from remit_ua.validators.engine.amounts import as_mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.deals.standard_contract import RESERVED_NAMES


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
