"""How a format is declared. One declaration gives both the writer and the XSD."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.layout import Layout
from remit_ua.schemas.types import FieldType
from remit_ua.validators.engine.cells.parties import scheme_of

NUMBER = "RecordSeqNumber"
SENDER = "reportingEntityID"
XSI = "http://www.w3.org/2001/XMLSchema-instance"


class Part(NamedTuple):
    """The piece of a value that an element holds."""

    of: Callable[[pa.Array], pa.Array]
    type: FieldType | str
    """The piece's type, or its XSD pattern."""
    always: bool = True
    """Whether every value has this piece."""


@dataclass(frozen=True)
class Leaf:
    """An element that holds a field's value. Outside `Each` it stands once for each repeated value."""

    name: str
    key: str
    part: Part | None = None
    beside: bool = False
    """Whether it is a unit or a currency that is written only after the element before it."""
    kinds: tuple[str, ...] = ()
    """If given, it stands only in records of these kinds. For ACER's format, whose XSD is not made here."""


@dataclass(frozen=True)
class Coded:
    """An element that holds a party's code inside one named for its scheme: `<lei>`."""

    name: str
    key: str
    states: str | None = None
    """The field that names the scheme, and so needs no element of its own."""


@dataclass(frozen=True)
class Group:
    """An element that stands where any of its children does. With no name, the children stand together bare."""

    name: str | None
    children: tuple["Node", ...]


@dataclass(frozen=True)
class Each:
    """A group that stands once for each place in lists that pair up by position."""

    name: str
    children: tuple["Node", ...]
    shared: Mapping[str, str | None] = field(default_factory=dict)
    """Lists whose value, if they have only one, holds for each value of another list, or else for every place."""
    when: tuple[str, ...] = ()
    """If given, the group stands only in records that have one of these fields."""


Node = Leaf | Coded | Group | Each


class Tier(NamedTuple):
    """An element that consecutive rows share as long as they agree in its fields. The last tier is the record."""

    name: str
    nodes: tuple[Node, ...]


class Listing(NamedTuple):
    """A child of the root, which holds the records of some kinds."""

    name: str
    kinds: tuple[str, ...]
    tiers: tuple[Tier, ...]
    typed: int | None = None
    """The tier that says of which kind its records are, in `xsi:type`."""


def own_scheme(code: str) -> str:
    """The name of the element that holds a code."""
    return (scheme_of(code) or "ECR").lower()


@dataclass(frozen=True)
class Shape:
    """An annex's whole file."""

    layout: Layout
    root: str
    namespace: str
    listings: tuple[Listing, ...]
    scheme: Callable[[str], str] = own_scheme
    sender: str | None = None
    """The field that the file's head states for all its records. A record has it only where it differs."""


def leaves(*nodes: Node) -> Iterator[Leaf | Coded]:
    """The elements in and under these that hold values."""
    for node in nodes:
        if isinstance(node, Group | Each):
            yield from leaves(*node.children)
        else:
            yield node


def group(name: str | None, *children: Node) -> Group:
    """A `Group`."""
    return Group(name, children)


def start(values: pa.Array) -> pa.Array:
    """What stands before the slash."""
    return pc.list_element(pc.split_pattern(values, "/", max_splits=1), 0)


def end(values: pa.Array) -> pa.Array:
    """What stands after the slash; null where there is none."""
    spans = pc.if_else(pc.match_substring(values, "/"), values, None)
    return pc.list_element(pc.split_pattern(spans, "/", max_splits=1), 1)


def span(key: str, first: str, last: str, type_: FieldType | str) -> tuple[Leaf, Leaf]:
    """The two ends of a span."""
    return Leaf(first, key, Part(start, type_)), Leaf(last, key, Part(end, type_))
