"""A book has no action types. Each row is compared with the last that was handed in for its deal."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from remit_ua.ledger import audit, books
from remit_ua.ledger.books import Asked, BookRow, Cells
from remit_ua.ledger.database import Transaction
from remit_ua.mappers.batch import Batch, Remark
from remit_ua.mappers.profiles.book import questions as rules
from remit_ua.mappers.profiles.book.contract import AGREEMENT_MARK
from remit_ua.mappers.profiles.book.non_standard import part_of
from remit_ua.pipeline.book_deals import (
    DISOWNED,
    KEYS,
    Difference,
    Reports,
    as_written,
    checked_alone,
    differences,
    filled_cells,
    free_ident,
    last_terms,
    reports_of,
)
from remit_ua.pipeline.book_rows import delivery, is_later_agreement, made_on, said
from remit_ua.pipeline.book_scope import Scope
from remit_ua.pipeline.group_documents import joined
from remit_ua.pipeline.read_and_validate import errors_by_record
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.context import Context
from remit_ua.validators.wording import reason

Outcome = Literal["new", "unchanged", "amended", "terminated", "asked"]


@dataclass
class Entry:
    """One deal of the file, and what is to become of it."""

    row: BookRow
    places: list[tuple[int, int]]
    """For each event, its batch and its place there."""
    known: BookRow | None = None
    outcome: Outcome = "new"
    sends: dict[int, Cells] = field(default_factory=dict)
    """The events that go, by their place among the row's, each with the cells in which it differs from the row."""
    differences: Sequence[Difference] = ()
    faults: Sequence[Text] = ()

    @property
    def has_changed(self) -> bool:
        """Whether the book says something else of the deal than it did."""
        return self.known is None or said(self.known) != said(self.row)


class Comparison:
    """One file of a book against what the book said before. Nothing is changed until it is saved."""

    def __init__(self, tx: Transaction, batches: Sequence[Batch], profile: str, context: Context, anew: bool) -> None:
        self._tx, self.batches, self._profile, self._context, self._anew = tx, batches, profile, context, anew
        self.entries = list(self._entries())
        participants = {entry.row.participant for entry in self.entries}
        participants |= {values["participant"] for values in self._left_out() if self._is_own(values["participant"])}
        self._open = {(asked.participant, asked.ident): asked for asked in books.open_questions(tx, participants)}
        unmatched = self._match(books.rows_of(tx, participants))
        for entry in self.entries:
            self._decide(entry)
        self._scopes = [self._scope_of(code) for code in {entry.row.participant for entry in self.entries}]
        self.gone = list(self._gone(unmatched))
        """The standing deals that have left the book."""
        self._unmatched = unmatched

    def _is_own(self, participant: str) -> bool:
        allowed = self._context.participants
        return bool(participant) and not participant.startswith("?") and (allowed is None or participant in allowed)

    def _left_out(self) -> list[dict[str, str]]:
        return [dict(r.values) for batch in self.batches for r in batch.remarks if r.rule is rules.LEFT_OUT]

    def _entries(self) -> Iterator[Entry]:
        """The file's deals. A row that is not the sender's to report is left for the rules to reject."""
        places: defaultdict[tuple[str, int, str, str], list[tuple[Cells, int, int]]] = defaultdict(list)
        for number, batch in enumerate(self.batches):
            for index, cells in enumerate(filled_cells(batch.cells) if batch.contracts else ()):
                assert batch.contracts
                participant = self._context.codes.get(cells.get("f1", ""), cells.get("f1", ""))
                # A row with no number is known by all that it says, so that it is rejected only once.
                digest = hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).hexdigest()[:16]
                ident = cells.get(KEYS[batch.annex].ident) or f"? {digest}"
                if self._is_own(participant):
                    places[participant, batch.annex, ident, batch.contracts[index]].append((cells, number, index))
        for (participant, annex, ident, contract), events in places.items():
            action, time = KEYS[annex].action, KEYS[annex].time
            events.sort(key=lambda event: ("NMC".find(event[0].get(action, "N")), event[0].get(time, "")))
            row = BookRow(participant, ident, contract, self._profile, annex, [cells for cells, *_ in events])
            yield Entry(row, [(number, index) for _, number, index in events])

    def _match(self, known: list[BookRow]) -> list[BookRow]:
        """Pair each deal with its earlier row, the surest likeness first. Returns the earlier rows that are left."""
        taken = defaultdict(set)
        for row in known:
            taken[row.participant].add(row.ident)
        likenesses: tuple[Callable[[BookRow], Hashable], ...] = (
            said,
            delivery,
            lambda row: (row.participant, row.events[0].get(KEYS[row.annex].ident), made_on(row)),
            lambda row: (row.participant, row.ident),
        )
        for likeness in likenesses:
            free = defaultdict(list)
            for row in known:
                free[likeness(row)].append(row)
            for entry in (entry for entry in self.entries if entry.known is None):
                if alike := free[likeness(entry.row)]:
                    entry.known = alike.pop(0)
                    entry.row = entry.row._replace(ident=entry.known.ident)
            known = [row for rows in free.values() for row in rows]
        for entry in (entry for entry in self.entries if entry.known is None):
            entry.row = entry.row._replace(ident=free_ident(entry.row, taken[entry.row.participant]))
            taken[entry.row.participant].add(entry.row.ident)
        return known

    def _decide(self, entry: Entry) -> None:
        row, known = entry.row, entry.known
        asked = self._open.get((row.participant, row.ident))
        is_waiting = asked is not None and asked.kind == "changed"
        if known and not entry.has_changed and not self._anew:
            entry.outcome = "asked" if is_waiting else "unchanged"
            return
        reports = known and reports_of(self._tx, asked.annex if asked else known.annex, row.participant, row.ident)
        if known and not reports and DISOWNED in known.events[0]:
            entry.outcome = "asked"
        elif not known or not reports:
            entry.sends = {place: {} for place in range(len(row.events))}
        elif not entry.has_changed:
            entry.outcome = "asked" if is_waiting else "unchanged"
        elif is_waiting or not self._shows_its_change(entry, known, reports):
            self._weigh_change(entry, reports)

    def _shows_its_change(self, entry: Entry, known: BookRow, reports: Reports) -> bool:
        """Send what the row itself shows to have happened: an additional agreement, or an early end."""
        row, keys = entry.row, KEYS[entry.row.annex]
        if row.annex != reports.annex or reports.cancelled:
            return False
        count = len(known.events)
        if said(row._replace(events=row.events[:count])) == said(known):
            entry.sends = {place: {} for place in range(count, len(row.events))}
        elif is_later_agreement(row, known):
            terms = row.events.index(last_terms(row.annex, row.events))
            entry.sends = {terms: {keys.action: "M"}} | {place: {} for place in range(terms + 1, len(row.events))}
        else:
            return False
        entry.outcome = "terminated" if row.events[-1][keys.action] == "C" else "amended"
        return True

    def _weigh_change(self, entry: Entry, reports: Reports) -> None:
        """Ask about a changed row, unless it has only come to say what stands."""
        row = entry.row
        parts = [part_of(self.batches[number], np.array([index])) for number, index in entry.places]
        checked = checked_alone(joined(parts), self._context)
        errors = [finding for found in errors_by_record(checked, "").values() for finding in found]
        entry.faults = [Text(reason(finding, "en"), reason(finding, "uk")) for finding in errors]
        entry.differences = differences(reports, row.annex, as_written(checked))
        ends = row.events[-1].get(KEYS[row.annex].action) == "C"
        was_ended = entry.known is not None and entry.known.events[-1].get(KEYS[entry.known.annex].action) == "C"
        # A deal that was cancelled at the desk is no news; one whose end has changed in the book is.
        same_end = (ends, was_ended) == (False, False) or (ends == reports.cancelled and ends != was_ended)
        entry.outcome = "unchanged" if same_end and not entry.differences and not errors else "asked"

    def _gone(self, unmatched: Sequence[BookRow]) -> Iterator[BookRow]:
        """The standing deals that the file should have and has not, or that it now marks as no deal."""
        marked = {(values["participant"], values["contract"]) for values in self._left_out()}
        unasked = [row for row in unmatched if not row.asked_if_gone]
        missing = {(row.participant, row.ident) for scope in self._scopes for row in scope.missing(unasked)}
        for row in unasked:
            if (row.participant, row.ident) in missing or (row.participant, row.contract) in marked:
                asked = self._open.get((row.participant, row.ident))
                reports = reports_of(self._tx, asked.annex if asked else row.annex, row.participant, row.ident)
                if reports and not reports.cancelled:
                    yield row

    def _scope_of(self, participant: str) -> Scope:
        own = [entry for entry in self.entries if entry.row.participant == participant]
        scope = Scope([entry.row for entry in own], [entry.known for entry in own if entry.known])
        for entry in own:
            entry.row = entry.row._replace(series=scope.series)
        return scope

    def to_send(self) -> Iterator[Batch]:
        """The file's batches with only what is news, and a word on the rest."""
        yield from self._with(lambda entry: entry.sends)
        yield Batch(1, pa.table({}), np.zeros(0, np.int64), list(self._remarks()))

    def as_reported(self) -> Iterator[Batch]:
        """All the file's batches, with each deal under the id by which it was reported."""

        def events(entry: Entry) -> dict[int, Cells]:
            keys, first = KEYS[entry.row.annex], entry.row.events[0]
            # An agreement that is written into its contract's own row is a change, and has the change's date.
            is_change = AGREEMENT_MARK in first.get(keys.ident, "") and AGREEMENT_MARK not in entry.row.ident
            whole: dict[int, Cells] = {place: {} for place in range(len(entry.places))}
            return whole | ({0: {keys.action: "M"}} if is_change else {})

        return self._with(events)

    def _with(self, events: Callable[[Entry], dict[int, Cells]]) -> Iterator[Batch]:
        changes: defaultdict[int, dict[int, Cells | None]] = defaultdict(dict)
        for entry in self.entries:
            kept = events(entry)
            ident = {} if entry.row.ident.startswith("?") else {KEYS[entry.row.annex].ident: entry.row.ident}
            for place, (number, index) in enumerate(entry.places):
                changes[number][index] = {**ident, **kept[place]} if place in kept else None
        for number, batch in enumerate(self.batches):
            yield _changed(batch, changes[number]) if changes[number] else batch

    def row_number(self, entry: Entry) -> int:
        """The row in which a person finds a deal's latest word."""
        number, index = entry.places[-1]
        return int(self.batches[number].rows[index])

    def _remarks(self) -> Iterator[Remark]:
        if unchanged := sum(entry.outcome == "unchanged" for entry in self.entries):
            yield Remark(rules.UNCHANGED, values={"count": str(unchanged)})
        for entry in (entry for entry in self.entries if entry.outcome == "asked"):
            yield Remark(rules.CHANGED, values={"deal": entry.row.ident}, row=self.row_number(entry))
        waiting = (row for row in self._unmatched if row.asked_if_gone and (row.participant, row.ident) in self._open)
        still_gone = [row for row in waiting if row.profile == self._profile]
        yield from (Remark(rules.GONE, values={"deal": row.ident}) for row in (*still_gone, *self.gone))

    def save(self, file_id: int, sender: str) -> None:
        """Keep what the file says, close the questions that it has overtaken, and open those that it raises."""
        for entry in self.entries:
            row, known = entry.row, entry.known
            asked = self._open.get((row.participant, row.ident))
            if asked and (entry.has_changed or entry.outcome != "asked"):
                self._close(asked, file_id, sender)
            if entry.has_changed or asked or (known and (known.profile, known.series) != (row.profile, row.series)):
                was_settled = bool(known and known.asked_if_gone) and not entry.has_changed and not asked
                books.keep_row(self._tx, row._replace(asked_if_gone=was_settled))
            if entry.outcome == "asked" and entry.has_changed and known:
                question = self._question(known, "changed", file_id, self.row_number(entry))
                books.add_question(self._tx, question._replace(faults=entry.faults))
        for scope in self._scopes:
            for row in scope.dropped(self._unmatched):
                books.keep_row(self._tx, row._replace(series=""))
        for row in self.gone:
            asked = self._open.get((row.participant, row.ident))
            if asked:
                self._close(asked, file_id, sender)
            books.add_question(self._tx, self._question(row, "gone", file_id, 0))
            # A change that had no answer is forgotten, so that it is asked about again if its row comes back.
            as_reported = row._replace(annex=asked.annex, events=asked.before) if asked else row
            books.keep_row(self._tx, as_reported._replace(asked_if_gone=True))

    def _question(self, known: BookRow, kind: books.Kind, file_id: int, row: int) -> Asked:
        """A question about a deal. One that takes the place of another keeps its time, and so its deadline."""
        asked = Asked(
            0, known.participant, known.ident, kind, file_id, row, known.annex, self._context.now, known.events, ()
        )
        earlier = self._open.get((known.participant, known.ident))
        return (
            asked._replace(annex=earlier.annex, asked_at=earlier.asked_at, before=earlier.before) if earlier else asked
        )

    def _close(self, asked: Asked, file_id: int, sender: str) -> None:
        books.close_question(self._tx, asked.id, "overtaken")
        audit.note(self._tx, sender, "overtake", f"question {asked.id}", {"deal": asked.ident, "files": [file_id]})


def _changed(batch: Batch, changes: dict[int, Cells | None]) -> Batch:
    """A batch less the records whose change is none, and with the others' changes made."""
    kept = [index for index in range(len(batch.rows)) if changes.get(index, {}) is not None]
    part = part_of(batch, np.array(kept, np.int64))
    records = [
        {**cells, **(changes.get(index) or {})} for index, cells in zip(kept, part.cells.to_pylist(), strict=True)
    ]
    return replace(part, cells=pa.Table.from_pylist(records, batch.cells.schema))
