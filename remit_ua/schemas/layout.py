"""How an annex is declared. Readers, checks, XSD, templates, forms and reference pages all derive from this."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Literal

from remit_ua.schemas.text import Lang, Text
from remit_ua.schemas.types import FieldType

SEPARATOR = "|"
"""Parts repeated values in a cell. An empty part keeps its place where fields pair up by position."""

Level = Literal["document", "series", "period", "record"]
Action = Literal["new", "modify", "cancel", "error", "correct"]
ByKind = Mapping[str, tuple[str, ...]]
_SPELT = {"id": "ID", "uti": "UTI", "eic": "EIC", "buy": "buy or", "initiator": "initiator or"}


@dataclass(frozen=True)
class Field:
    """One row of an annex's table, or a column that stands beside the annex's own."""

    key: str
    """`f35` or `f42b`; for a column beside the annex's own, its name."""
    name: str
    """The English name, in snake case. Unique within the annex."""
    uk: str
    """The official Ukrainian name."""
    marks: str
    """The obligation for each of the layout's kinds, in their order: `M`, `M*`, `O`, `DV` or `-`."""
    type: FieldType
    _: KW_ONLY
    repeats: bool = False
    level: Level = "record"
    """Where the field stands when rows become document, series, period and points."""
    help: Text | None = None
    """When to fill it in, and with what."""
    internal: bool = False
    """Worked out by us for keys and checks. Never read from a file, shown or sent."""

    @property
    def number(self) -> int | None:
        """The field's number in the annex; none for a column beside the annex's own, which is never sent."""
        digits = self.key.removeprefix("f").removesuffix("b")
        return int(digits) if digits.isdigit() else None

    @property
    def title(self) -> Text:
        """The field's name as people read it."""
        english = " ".join(_SPELT.get(word, word) for word in self.name.split("_"))
        return Text(english[:1].upper() + english[1:], self.uk)

    def label(self, lang: Lang) -> str:
        """The field as a message names it: `field 52 "Load type"`."""
        if self.number is None:
            return Text("column", "стовпець").say(lang) + f' "{self.key}"'
        return Text("field", "поле").say(lang) + f' {self.key[1:]} "{self.title.say(lang)}"'


@dataclass(frozen=True)
class Lifecycle:
    """The fields that say what a record does to its key, and when."""

    action: str
    time: str
    codes: Mapping[str, Action]


@dataclass(frozen=True)
class Document:
    """The header that an annex's records are sent under."""

    id: str
    version: str | None
    created: str
    sender: str
    series: ByKind
    """What the rows that stand or fall together share: a time series' key and period, else the record's own key.

    Where the source names no document, each series is a document of its own.
    """
    period: tuple[str, ...] = ()
    """The document's own period: a span, or its start and end."""
    day: str | None = None
    """The field that a record's gas day is worked out from."""
    instead_of_id: str | None = None
    """Where the id is part of the key, what a record that the source gave none is known by."""


@dataclass(frozen=True)
class Succession:
    """What tells a later word about a thing from an earlier one, and one thing from another."""

    version: str | None = None
    times: tuple[str, ...] = ()
    """The most telling first."""
    status: str | None = None
    """Says whether a figure is final."""
    siblings: ByKind = field(default_factory=dict)
    """Fields that tell apart the entries of one subject within a document, and that a correction may alter."""
    occasion: ByKind = field(default_factory=dict)
    """Fields that tell one event from another, where no document's id does."""
    update: tuple[str, ...] = ()
    """A field, and the codes by which it says that a record is no first report."""
    is_list: bool = False
    """All of a participant's records are one list, which is sent whole."""


@dataclass(frozen=True, eq=False)
class Layout:
    """An annex."""

    annex: int
    title: Text
    kinds: Mapping[str, Text]
    fields: tuple[Field, ...]
    key: ByKind
    """What a record is known by. `kind` may stand among the fields."""
    ident: ByKind
    """The fields that make the id by which a person knows and finds the record. Records of one key share it."""
    participant: ByKind
    """Whose report a record is: the first of these fields that is filled."""
    envelope: tuple[str, ...] = ()
    """Fields that tell of the sending, not of the matter. A record that differs only in these is a duplicate."""
    reporter: tuple[str, ...] = ()
    """Fields that a workspace fills in from its settings. With no workspace they are not asked for."""
    lifecycle: Lifecycle | None = None
    document: Document | None = None
    succession: Succession = Succession()

    @cached_property
    def by_key(self) -> dict[str, Field]:
        """The fields by their keys."""
        return {each.key: each for each in self.fields}

    @cached_property
    def columns(self) -> tuple[Field, ...]:
        """The fields that a file may hold."""
        return tuple(each for each in self.fields if not each.internal)

    @property
    def is_sent_whole(self) -> bool:
        """Whether each version of a document or list replaces the last, so that a row can leave it."""
        return self.succession.is_list or bool(self.document and self.document.version and not self.lifecycle)

    @cached_property
    def uk_headers(self) -> dict[str, str]:
        """Each column's name in the annex, by its key. Where a name is used again, the later field's key is added."""
        first = {field.uk: field.key for field in reversed(self.columns)}
        return {f.key: f.uk if first[f.uk] == f.key else f"{f.uk} ({f.key})" for f in self.columns}

    def mark(self, key: str, kind: str) -> str:
        """A field's obligation for one kind of record."""
        return dict(zip(self.kinds, self.by_key[key].marks.split(), strict=True))[kind]

    def kinds_marked(self, key: str, *marks: str) -> tuple[str, ...]:
        """The kinds for which a field has one of these obligations."""
        return tuple(kind for kind in self.kinds if self.mark(key, kind) in marks)
