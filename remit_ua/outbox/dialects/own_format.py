"""Our own format for each annex. But for Annexes 1 and 2 it follows from the layout alone."""

from functools import cache

from remit_ua.outbox.dialects import deals
from remit_ua.outbox.dialects.tree import Coded, Each, Group, Leaf, Listing, Node, Shape, Tier, span
from remit_ua.schemas import types
from remit_ua.schemas.layout import Field, Layout

_DEALS = {1: (deals.standard, "f6"), 2: (deals.non_standard, "f5")}
_SIDES: dict[type, types.FieldType | str] = {
    types.Span: types.Instant(),
    types.DateSpan: types.Date(),
    types.ClockSpan: deals.CLOCK,
}


@cache
def own_shape(layout: Layout) -> Shape:
    """The file that an annex is reported in."""
    root, namespace = f"Annex{layout.annex}", f"urn:remit-ua:report:annex{layout.annex}:1"
    if layout.annex in _DEALS:
        listings, sender = _DEALS[layout.annex]
        return Shape(layout, root, namespace, listings(own=True), sender=sender)
    return Shape(layout, root, namespace, (_derived(layout),))


def _derived(layout: Layout) -> Listing:
    sent = [field for field in layout.columns if field.number is not None]
    levels = {level: tuple(_node(f) for f in sent if f.level == level) for level in ("document", "series", "period")}
    tiers = [Tier(level.title(), nodes) for level, nodes in levels.items() if nodes]
    record = "Point" if levels["series"] or levels["period"] else "Record"
    tiers.append(Tier(record, tuple(_node(field) for field in sent if field.level == "record")))
    # One document may hold records of several kinds.
    typed = int(bool(levels["document"])) if len(layout.kinds) > 1 else None
    return Listing(f"{tiers[0].name}List", tuple(layout.kinds), tuple(tiers), typed)


def _node(field: Field) -> Node:
    first, *rest = field.name.split("_")
    name = first + "".join(word.title() for word in rest)
    if isinstance(field.type, types.Party):
        return Coded(name, field.key)
    if side := _SIDES.get(type(field.type)):
        return (Each if field.repeats else Group)(name, span(field.key, "start", "end", side))
    return Leaf(name, field.key)
