"""An id of its own for each deal of a book, across all its sheets, and the events that its rows themselves show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from remit_ua.mappers.batch import Batch, Remark
from remit_ua.mappers.profiles.book import questions
from remit_ua.mappers.profiles.book.contract import AGREEMENT_MARK, contract_number
from remit_ua.mappers.profiles.book.non_standard import by_annex, part_of
from remit_ua.schemas.rule import Rule

_APART = ("f49", "f50", "f11", "f52", "f4", "f24")
"""What tells two deals of one contract apart."""


@dataclass
class _Entry:
    """One record of a batch."""

    index: int
    row: int
    cells: dict[str, str | None]
    faults: list[tuple[Rule, int]] = field(default_factory=list)
    """Each with the other row that it concerns."""

    def __getitem__(self, key: str) -> str:
        return self.cells.get(key) or ""

    def overlaps(self, other: "_Entry") -> bool:
        same_product = all(self[key] == other[key] for key in ("f4", "f11", "f24", "f52"))
        return same_product and self["f49"] <= other["f50"] and other["f49"] <= self["f50"]


def with_own_ids(batches: Iterable[Batch]) -> Iterator[Batch]:
    """A book's batches, once all are read."""
    read = [(batch, _entries(batch)) for batch in batches]
    contracts = defaultdict(list)
    for entry in (entry for _, entries in read for entry in entries if entry["f31"] and entry["f49"]):
        contracts[entry["f1"], contract_number(entry["f31"])].append(entry)
    for entries in contracts.values():
        # In the order of their dates, so that an id does not depend on how the book is sorted.
        _name(
            sorted(
                entries, key=lambda entry: (entry["f30"], entry["f49"], entry["f31"], *map(entry.__getitem__, _APART))
            )
        )
    for batch, entries in read:
        events = [event for entry in entries for event in _events(entry)]
        yield from by_annex(_rebuilt(batch, events)) if events else [batch]


def _entries(batch: Batch) -> list[_Entry]:
    records = batch.cells.to_pylist() if batch.contracts else []
    return [_Entry(index, int(batch.rows[index]), cells) for index, cells in enumerate(records)]


def _name(entries: Sequence[_Entry]) -> None:
    """Name the rows of one contract. An agreement for days that an earlier row has is a change of that row."""
    deals: list[_Entry] = []
    for entry in entries:
        same_days = [deal for deal in deals if deal.overlaps(entry)]
        if same_days and AGREEMENT_MARK in entry["f31"]:
            _as_change(entry, same_days)
        elif twins := [deal for deal in same_days if all(deal[key] == entry[key] for key in ("f49", "f50", "f54"))]:
            entry.faults.append((questions.REPEATED, twins[0].row))
            twins[0].faults.append((questions.REPEATED, entry.row))
        if entry["f58"] == "N":
            entry.cells["f31"] = _free_id(entry, {deal["f31"]: deal for deal in deals})
            deals.append(entry)


def _as_change(entry: _Entry, earlier: Sequence[_Entry]) -> None:
    if len(earlier) == 1 and earlier[0]["f49"] == entry["f49"] and earlier[0]["f50"] <= entry["f50"]:
        entry.cells |= {"f31": earlier[0]["f31"], "f58": "M"}
    else:
        entry.faults.append((questions.PART_CHANGED, earlier[0].row))


def _free_id(entry: _Entry, taken: Mapping[str, _Entry]) -> str:
    """The contract's number, with as much after it as tells this deal from the earlier ones."""
    ident = entry["f31"]
    while other := taken.get(ident):
        differing = [entry[key] for key in _APART if entry[key] != other[key] and not entry[key].startswith("?")]
        ident = f"{ident}-{differing[0] if differing else len(taken) + 1}"
    return ident


def _events(entry: _Entry) -> list[_Entry]:
    """A row's events: a contract that was ended early is a deal and then its cancellation."""
    if not entry["f43"] or entry["f43"].startswith("?"):
        return [entry]
    cancellation = entry.cells | {"f58": "C", "f30": entry["f43"]}
    return [replace(entry, cells=entry.cells | {"f43": None}), replace(entry, cells=cancellation)]


def _rebuilt(batch: Batch, entries: Sequence[_Entry]) -> Batch:
    part = part_of(batch, np.array([entry.index for entry in entries]))
    for index, entry in enumerate(entries):
        part.remarks += [Remark(rule, index, {"row": str(row)}, ("f31",)) for rule, row in entry.faults[:1]]
    return replace(part, cells=pa.Table.from_pylist([entry.cells for entry in entries], batch.cells.schema))
