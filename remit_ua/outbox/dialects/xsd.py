"""The XSD of our own format, from the same declaration as its writer."""

from collections.abc import Iterator, Sequence
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from remit_ua.outbox.dialects.own_format import own_shape
from remit_ua.outbox.dialects.tree import NUMBER, SENDER, Coded, Each, Group, Leaf, Listing, Node, Shape, leaves
from remit_ua.schemas import types
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import Layout

_XS = "http://www.w3.org/2001/XMLSchema"
xs = ElementMaker(namespace=_XS, nsmap={"xs": _XS})

_DAY = "(MO|TU|WE|TH|FR|SA|SU)"
DAYS = f"{_DAY}(to{_DAY})?|XB|IB|WD|WN"
_CODES = {
    "ECR": "ECRB-UA-[0-9]{8}-[0-9]{3}",
    "LEI": "[A-Z0-9]{20}",
    "BIC": "[A-Z0-9]{8}([A-Z0-9]{3})?",
    "GLN": "[0-9]{13}",
    "MIC": "[A-Z0-9]{4}",
    "BIL": "XBIL",
}


def schema_text(layout: Layout) -> bytes:
    """An annex's XSD."""
    if not layout.annex:
        raise InputError(
            "Chapter 3's documents are sent as they are, so there is no XSD of ours for them.",
            "Документи глави 3 надсилаються без змін, тому власної схеми XSD для них немає.",
        )
    return etree.tostring(_Schema(own_shape(layout)).build(), xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _restriction(type_: types.FieldType | str) -> Any:
    def of(base: str, **facets: object) -> Any:
        return xs.restriction(*(xs(name, value=str(value)) for name, value in facets.items()), base=f"xs:{base}")

    match type_:
        case str():
            return of("string", pattern=type_)
        case types.Code(codes):
            return xs.restriction(*(xs.enumeration(value=code) for code in codes.codes), base="xs:string")
        case types.Identifier(length, False):
            return of("string", maxLength=length, pattern=r"\S+")
        case types.Words(n) | types.Identifier(n) | types.NumberOrFormula(n) | types.NumberOrRange(n):
            return of("string", minLength=1, maxLength=n)
        case types.Number(digits):
            return of("decimal", totalDigits=digits, fractionDigits=5)
        case types.Integer(least, most):
            return of("integer", minInclusive=least, maxInclusive=most)
        case types.Date():
            return of("date", pattern=r"[0-9\-]+")
        case types.Instant():
            return of("dateTime", pattern="[^Z]+Z")
        case types.Weekdays():
            return of("string", pattern=DAYS)
        case types.Resolution():
            return of("duration", pattern="P[0-9YMDTHS]+")
        case types.Eic(letters):
            return of("string", length=16, pattern=rf"[0-9][0-9][{letters or 'A-Z'}][A-Z0-9\-]+")
        case types.Edrpou():
            return of("string", pattern="[0-9]{8}")
    raise TypeError(f"{type_} has no one element: declare its parts.")


def _occurs(required: bool, many: bool = False) -> dict[str, str]:
    return ({} if required else {"minOccurs": "0"}) | ({"maxOccurs": "unbounded"} if many else {})


class _Schema:
    def __init__(self, shape: Shape) -> None:
        self.shape, self.layout = shape, shape.layout
        self.named: dict[object, Any] = {}
        self.kinds: list[Any] = []

    def build(self) -> Any:
        shape, alone = self.shape, len(self.shape.listings) == 1
        listings = [
            self._element(listing.name, [self._tier(listing, 0, listing.kinds)], _occurs(alone))
            for listing in shape.listings
        ]
        sender = xs.element(name=SENDER, type=self._party(SENDER, types.Party()))
        root = self._element(shape.root, [sender, *listings], {})
        about = f"Annex {self.layout.annex}: {self.layout.title.en}. The format is remit-ua's own, not NEURC's."
        maker = ElementMaker(namespace=_XS, nsmap={"xs": _XS, None: shape.namespace})
        content = (xs.annotation(xs.documentation(about)), root, *self.kinds, *self.named.values())
        return maker.schema(*content, targetNamespace=shape.namespace, elementFormDefault="qualified")

    def _element(self, name: str, children: Sequence[Any], occurs: dict[str, str]) -> Any:
        return xs.element(xs.complexType(xs.sequence(*children)), {"name": name} | occurs)

    def _tier(self, listing: Listing, depth: int, kinds: Sequence[str]) -> Any:
        tier = listing.tiers[depth]

        def content(kinds: Sequence[str]) -> list[Any]:
            fields = list(self._nodes(tier.nodes, kinds))
            if depth + 1 < len(listing.tiers):
                return [*fields, self._tier(listing, depth + 1, kinds)]
            return [xs.element(name=NUMBER, type="xs:positiveInteger"), *fields]

        if depth != listing.typed:
            return self._element(tier.name, content(kinds), _occurs(True, True))
        self.kinds.append(xs.complexType(name=tier.name, abstract="true"))
        for kind in kinds:
            extension = xs.extension(xs.sequence(*content([kind])), base=tier.name)
            self.kinds.append(xs.complexType(xs.complexContent(extension), name=kind))
        return xs.element({"name": tier.name, "type": tier.name} | _occurs(True, True))

    def _marks(self, key: str, kinds: Sequence[str]) -> set[str]:
        return {self.layout.mark(key, kind) for kind in kinds}

    def _required(self, node: Node, kinds: Sequence[str], sure: str | None) -> bool:
        """Whether a node stands in every record of these kinds that has the field `sure`."""
        if isinstance(node, Group | Each):
            conditional = isinstance(node, Each) and node.when
            return not conditional and any(self._required(child, kinds, sure) for child in node.children)
        if node.key == self.shape.sender or (
            isinstance(node, Leaf) and (node.beside or (node.part and not node.part.always))
        ):
            return False
        return node.key == sure or self._marks(node.key, kinds) <= {"M", "DV"}

    def _nodes(
        self, nodes: Sequence[Node], kinds: Sequence[str], sure: str | None = None, listed: bool = False
    ) -> Iterator[Any]:
        for node in nodes:
            held = {leaf.key for leaf in leaves(node) if self._marks(leaf.key, kinds) != {"-"}}
            own = held & {leaf.key for leaf in leaves(node) if leaf is node or not getattr(leaf, "beside", False)}
            if not own or (isinstance(node, Each) and node.when and not own & set(node.when)):
                continue
            required = self._required(node, kinds, sure)
            if isinstance(node, Leaf | Coded):
                yield self._value(node, required, listed)
                continue
            each = isinstance(node, Each)
            inner = self._nodes(node.children, kinds, own.pop() if len(own) == 1 else None, listed or each)
            occurs = _occurs(required, each)
            yield self._element(node.name, list(inner), occurs) if node.name else xs.sequence(*inner, occurs)

    def _value(self, node: Leaf | Coded, required: bool, listed: bool) -> Any:
        field = self.layout.by_key[node.key]
        if isinstance(field.type, types.Party):
            type_name = self._party(field.key, field.type)
        elif isinstance(node, Leaf) and node.part:
            type_name = self._simple(f"{field.key}.{node.name}", node.part.type)
        else:
            type_name = self._simple(field.key, field.type)
        many = (field.repeats and not listed) or isinstance(field.type, types.Weekdays)
        about = xs.annotation(xs.documentation(f"{field.key} {field.name}: {field.uk}"))
        return xs.element(about, {"name": node.name, "type": type_name} | _occurs(required, many))

    def _simple(self, name: str, type_: types.FieldType | str) -> str:
        """The name of a type, which is declared once, under the name of the first field that has it."""
        if type_ not in self.named:
            self.named[type_] = xs.simpleType(_restriction(type_), name=name)
        return self.named[type_].get("name")

    def _party(self, name: str, party: types.Party) -> str:
        if party not in self.named:
            codes = {scheme.lower(): _CODES.get(scheme) or types.Eic(party.eic_types) for scheme in party.schemes}
            options = [xs.element(name=tag, type=self._simple(f"{name}.{tag}", code)) for tag, code in codes.items()]
            self.named[party] = xs.complexType(xs.choice(*options), name=name)
        return self.named[party].get("name")
