"""A batch of one annex's records as the rules see it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from remit_ua.schemas.layout import ByKind, Layout
from remit_ua.schemas.rule import Rule, Severity
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, combine
from remit_ua.validators.engine.context import Context


@dataclass(frozen=True)
class Hits:
    """The records of a batch that break one rule, with the values that its message needs."""

    rule: Rule
    severity: Severity
    fields: tuple[str, ...]
    index: Indices
    values: Mapping[str, Column]

    def without(self, rows: Mask) -> "Hits":
        """These hits, less those in the masked rows of the batch."""
        kept = ~rows[self.index]
        return replace(self, index=self.index[kept], values={n: c.take(kept) for n, c in self.values.items()})


class Records:
    """Columns in their written form. A cell that could not be read is blank here, and marked in `unread`."""

    def __init__(self, layout: Layout, length: int, context: Context, columns: Mapping[str, Column]) -> None:
        self.layout = layout
        self.context = context
        self.columns = dict(columns)
        self.given: dict[str, Column] = {}
        """The cells as the source had them."""
        self.unread: dict[str, Mask] = {}
        """Cells that are wrong or missing and have their finding. A rule that looks at one is not applied there."""
        self.derived: dict[str, Mask] = {}
        """Cells that we filled in."""
        self.unsettled: dict[str, tuple[Mask, Column | str]] = {}
        """Cells that the source alone does not settle, with the value that stands for them among duplicates."""
        self.changed_on = Column.same(None, length)
        """The date of a snapshot's row, which says how a deal stands and leaves it to us whether that is a change."""
        self.is_update: Mask = np.zeros(length, np.bool_)
        """Rows about something that was reported before. Known only once the batch is held against what stands."""
        self.hits: list[Hits] = []
        self._blank = Column.same(None, length)
        self._looked_at: set[str] = set()

    @classmethod
    def from_table(cls, layout: Layout, table: pa.Table, context: Context) -> "Records":
        """Records that were checked before."""
        keys = [key for key in table.column_names if key == "kind" or key in layout.by_key]
        return cls(layout, table.num_rows, context, {key: Column.of(table[key]) for key in keys})

    @property
    def restates(self) -> Mask:
        """Rows from a snapshot."""
        return self.changed_on.filled

    def __len__(self) -> int:
        return len(self._blank)

    def __getitem__(self, key: str) -> Column:
        self._looked_at.add(key)
        return self.peek(key)

    def peek(self, key: str) -> Column:
        """A column whose unread cells do not keep the rule that looks at it from being applied."""
        if key != "kind" and key not in self.layout.by_key:
            raise KeyError(f"Annex {self.layout.annex} has no field {key}")
        return self.columns.get(key, self._blank)

    def nowhere(self) -> Mask:
        """A mask of no rows."""
        return np.zeros(len(self), np.bool_)

    def kind(self, *kinds: str) -> Mask:
        """Rows of these kinds."""
        return self["kind"].is_(*kinds)

    def stated(self, key: str) -> Mask:
        """Rows in which the source itself gave the field, whether or not it could be read."""
        wrong = self.unread[key] & self.given[key].filled if key in self.unread and key in self.given else False
        return (self.peek(key).filled & ~self.derived.get(key, self.nowhere())) | wrong

    def fill(self, key: str, value: Column | str, where: Mask | None = None) -> None:
        """Fill in a field with its written form, where the source left it blank and the kind has it."""
        column = value if isinstance(value, Column) else Column.same(value, len(self))
        mask = self.peek(key).blank & column.filled & ~self.unread.get(key, self.nowhere())
        if key != "kind":
            mask &= ~self.peek("kind").is_(*self.layout.kinds_marked(key, "-"))
        if where is not None:
            mask &= where
        if mask.any():
            self.columns[key] = column.where(mask, self.peek(key))
            self.derived[key] = self.derived.get(key, self.nowhere()) | mask

    def set_aside(self, key: str, where: Mask) -> None:
        """Mark cells as unread."""
        if where.any():
            self.columns[key] = self.peek(key).where(~where)
            self.unread[key] = self.unread.get(key, self.nowhere()) | where

    @contextmanager
    def watching(self) -> Iterator[Mask]:
        """Yield a mask that ends up holding the rows in which the block looked at an unread cell."""
        self._looked_at = set()
        spoilt = self.nowhere()
        yield spoilt
        for key in self._looked_at & self.unread.keys():
            spoilt |= self.unread[key]

    def report(
        self,
        rule: Rule,
        where: Mask,
        values: Mapping[str, Column] | None = None,
        fields: tuple[str, ...] | None = None,
        severity: Severity | None = None,
    ) -> None:
        """Record that these rows break a rule. A `severity` holds whatever the settings say."""
        index = np.flatnonzero(where)
        if not len(index):
            return
        fields = rule.fields if fields is None else fields
        quoted = [key for key in self.layout.by_key if key in fields or f"{{{key}}}" in rule.message.en]
        shown = {key: self.shown(key) for key in quoted} | dict(values or {})
        taken = {name: column.take(index) for name, column in shown.items()}
        self.hits.append(Hits(rule, severity or self.context.severity(rule), fields, index, taken))

    def shown(self, key: str) -> Column:
        """A field as a person should see it: its written form, or the source's cell where that could not be read."""
        column = self.peek(key)
        if key in self.unread and key in self.given:
            return self.given[key].where(self.unread[key], column)
        return column

    def rejected(self) -> Mask:
        """Rows with an error so far."""
        return self._rows_of(hits for hits in self.hits if hits.severity == "error")

    def held(self) -> Mask:
        """Rows that a rule keeps from being sent."""
        return self._rows_of(hits for hits in self.hits if hits.rule.holds)

    def _rows_of(self, found: Iterable[Hits]) -> Mask:
        mask = self.nowhere()
        for hits in found:
            mask[hits.index] = True
        return mask

    def as_stated(self, key: str, rows: Indices | slice = slice(None)) -> Column:
        """A field as it would be handed in again: nothing derived, and the source's cell where that was not taken."""
        column = self.peek(key).take(rows)
        if key in self.given and not column.filled.all():
            column = column.where(column.filled, self.given[key].take(rows))
        return column.where(~self.derived[key][rows]) if key in self.derived else column

    def by_kind(self, fields: ByKind) -> dict[str, Column]:
        """The columns that a layout names for each kind, blank in the rows of the kinds that do not name them."""
        keys = dict.fromkeys(key for named in fields.values() for key in named)
        kind = self.peek("kind")
        columns = {}
        for key in keys:
            kinds = [name for name, named in fields.items() if key in named]
            columns[key] = self.shown(key).where(kind.is_(*kinds) | kind.blank)
        return columns

    def participant(self) -> Column:
        """Whose report each record is."""
        return combine(lambda *codes: next(filter(None, codes), None), *self.by_kind(self.layout.participant).values())
