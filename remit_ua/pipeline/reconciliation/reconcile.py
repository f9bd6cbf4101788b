"""Reconciling: read the book, pair its last words with what stands, and name what does not agree."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from remit_ua.ledger import audit
from remit_ua.ledger.batches import Stored, fetch, fetch_table
from remit_ua.ledger.current_records import Counted, standing_ids
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import Ids, record_ids
from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.short_template import with_own_profile
from remit_ua.pipeline.book_comparison import Comparison
from remit_ua.pipeline.ingest import printable
from remit_ua.pipeline.read_and_validate import Validation, batches_of, errors_by_record, unreadable
from remit_ua.pipeline.reconciliation.differences import Difference, Side, differences
from remit_ua.pipeline.reconciliation.entries import ENTRY, Entries, entries_of, places_in, within
from remit_ua.pipeline.reconciliation.result import Item, Reconciliation
from remit_ua.pipeline.reconciliation.sender_records import AnnexBook
from remit_ua.pipeline.reported import codes_in_ledger, main_code
from remit_ua.pipeline.spool import Spool
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.states import State
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.context import Context
from remit_ua.validators.lifecycle.events import CANCEL, NEW
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.validators.verdicts import Checked
from remit_ua.workspace.workspace import Workspace


@dataclass(frozen=True)
class Question:
    """Who asks, and about what. What is left open is taken from the book."""

    actor: str
    participant: str | None = None
    first: date | None = None
    last: date | None = None
    allowed: frozenset[str] | None = None
    """The only participants whose reports the asker may see; any, if none. Other rows of the book are rejected."""
    generate_ids: bool = False


def reconcile(
    workspace: Workspace, path: Path, options: ReadOptions, question: Question, name: str | None = None
) -> Reconciliation:
    """Hold a book against the delivered records that stand. Nothing is stored but an entry in the audit trail."""
    if question.first and question.last and question.first > question.last:
        raise InputError("The period ends before it starts.", "Період закінчується раніше, ніж починається.")
    context = workspace.context(question.allowed)
    context = replace(context, generate_ids=context.generate_ids or question.generate_ids)
    result = Reconciliation(printable(name or path.name), _sha256(path), context.now)
    with Spool[Checked](workspace.ledger.store.scratch) as spool:
        batches = _batches(workspace, path, replace(options, name=name or path.name), context)
        books = _read(batches, question, context, spool, result)
        with workspace.ledger.reading() as tx:
            codes = codes_in_ledger(tx, context, result.participants)
            comparisons = [_Comparison(tx, book, codes, context) for book in books]
            _settle_period(result, question, comparisons)
            for comparison in comparisons:
                comparison.add_to(result)

    counts = {"same": result.same, "held": result.held} | {name: len(items) for name, items in result.lists.items()}
    detail = {"name": result.file, "sha256": result.sha256, **result.scope(), **counts}
    with workspace.ledger.writing() as tx:
        audit.note(tx, question.actor, "reconcile", "reconciliation", detail)
    return result


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(error) from None


def _batches(workspace: Workspace, path: Path, options: ReadOptions, context: Context) -> Iterable[Batch]:
    """A file's batches. A trader's own book has its deals under the ids that they were first given."""
    options = with_own_profile(path, options)
    if not (options.profile and options.profile.book):
        return batches_of(path, options)
    with workspace.ledger.reading() as tx:
        return Comparison(tx, list(batches_of(path, options)), options.profile.name, context, anew=False).as_reported()


def _read(
    batches: Iterable[Batch],
    question: Question,
    context: Context,
    spool: Spool[Checked],
    result: Reconciliation,
) -> list[AnnexBook]:
    """Read the book, and note its participants and annexes in the result."""
    validation = Validation(result.file, context)
    asked = question.participant and main_code(context, question.participant)
    participants = {asked} if asked else set()
    books: dict[int, AnnexBook] = {}
    for _, checked in validation.run(batches):
        r = checked.records
        owner = _owners(checked).map(partial(main_code, context))
        # A row whose participant cannot be read may be anyone's.
        rows = owner.is_(asked) | owner.blank if asked else ~r.nowhere()
        participants.update(filter(None, owner.take(rows).text.unique().to_pylist()))
        books.setdefault(r.layout.annex, AnnexBook(r.layout, spool)).add(checked, rows, context)
    if not books:
        raise InputError("The file has no records to reconcile.", "У файлі немає записів для звірки.")
    if question.allowed is not None:
        participants &= {main_code(context, code) for code in question.allowed}
    result.participants, result.annexes, result.remarks = sorted(participants), sorted(books), validation.remarks
    return [books[annex] for annex in result.annexes]


def _owners(checked: Checked) -> Column:
    r, is_unread = checked.records, checked.records.nowhere()
    for key in r.by_kind(r.layout.participant).keys() & r.unread.keys():
        is_unread |= r.unread[key]
    return checked.identity.participant.where(~is_unread)


def _settle_period(result: Reconciliation, question: Question, comparisons: list["_Comparison"]) -> None:
    days = np.concatenate([comparison.words["day"] for comparison in comparisons])
    days = days[~np.isnat(days)]
    result.first = question.first or (days.min().item() if len(days) else None)
    result.last = question.last or (days.max().item() if len(days) else None)
    # One end may be asked for that lies beyond the whole book. The other then stays open.
    if result.first and result.last and result.first > result.last:
        result.first, result.last = question.first, question.last


class _Comparison:
    """One annex of the book beside the same annex of the ledger."""

    def __init__(self, tx: Transaction, book: AnnexBook, codes: set[str], context: Context) -> None:
        self.tx, self.book, self.codes, self.context, self.annex = tx, book, codes, context, book.layout.annex
        self.words, self.standing = book.last_words(), self._standing()
        self.waiting = self._waiting()
        self.partners = self._partners()
        """For each word of the book, its place among what stands; -1 if it has none."""
        # A book may give only a deal's latest change, and then the reports tell when the deal was made.
        undated = np.flatnonzero((self.partners >= 0) & (self.words["action"] != NEW))
        if book.layout.lifecycle:
            self.words["day"][undated] = self.standing["day"][self.partners[undated]]

    def _entries(self, batches: Iterable[Ids]) -> Entries:
        found = [np.zeros(0, ENTRY)]
        for stored in (stored for ids in batches for stored in fetch(self.tx, ids)):
            found.append(entries_of(stored.records(), self.context))
            found[-1]["id"] = stored.table["id"].to_numpy()
        return np.concatenate(found)

    def _standing(self) -> Entries:
        """What stands. A deal has its present terms, or its cancellation, and the day of its first report."""
        counted = Counted("delivered", self.codes)
        reports = self._entries(standing_ids(self.tx, self.annex, counted, every_report=True))
        if not self.book.layout.lifecycle:
            return reports
        present = np.concatenate([reports["id"][:0], *standing_ids(self.tx, self.annex, counted)])
        deals = reports[np.isin(reports["id"], present) | (reports["action"] == CANCEL)]
        earliest_last = reports[np.argsort(reports["at"])[::-1]]
        deals["day"] = earliest_last["day"][places_in(deals["key"], earliest_last["key"])]
        return deals

    def _waiting(self) -> dict[int, State]:
        """For each key that has a record which the regulator does not hold, that record's state."""
        waiting: dict[int, State] = {}
        states: tuple[State, ...] = ("held", "rejected", "packed", "ready")
        for state in states:
            entries = self._entries([record_ids(self.tx, self.annex, [state], self.codes)])
            waiting |= dict.fromkeys(entries["key"].tolist(), state)
        return waiting

    def _partners(self) -> NDArray[np.int64]:
        partners = places_in(self.words["key"], self.standing["key"])
        document = self.book.layout.document
        if document and document.instead_of_id:  # A notice may have its id on one side only.
            same_words = places_in(self.words["content"], self.standing["content"])
            partners = np.where((partners < 0) & ~np.isin(same_words, partners[partners >= 0]), same_words, partners)
        if not self.book.layout.lifecycle:
            return partners
        # A deal with the wrong side or counterparty has another key, but is still the one deal left with that id.
        left_in_book = _sole(self.words, np.flatnonzero(partners < 0))
        is_left = ~np.isin(np.arange(len(self.standing)), partners) & (self.standing["action"] != CANCEL)
        left_standing = _sole(self.standing, np.flatnonzero(is_left))
        namesakes = places_in(self.words["name"][left_in_book], self.standing["name"][left_standing])
        partners[left_in_book[namesakes >= 0]] = left_standing[namesakes[namesakes >= 0]]
        return partners

    def add_to(self, result: Reconciliation) -> None:
        """Count what agrees, and list the rest."""
        asked = np.flatnonzero(within(self.words, result.first, result.last))
        for checked, places, rows in self.book.batches(self.words["id"][asked]):
            self._compare(checked, asked[places], rows, result)

        is_extra = within(self.standing, result.first, result.last) & (self.standing["action"] != CANCEL)
        is_extra[self.partners[self.partners >= 0]] = False
        keys = iter(self.standing["key"][is_extra].tolist())
        for stored in fetch(self.tx, self.standing["id"][is_extra]):
            identity = Identity.of(stored.records())
            for record, owner in zip(
                identity.ident.text.to_pylist(), identity.participant.text.to_pylist(), strict=True
            ):
                result.extra.append(Item(self.annex, record, owner, waiting=self.waiting.get(next(keys))))

    def _compare(self, checked: Checked, places: Indices, rows: Indices, result: Reconciliation) -> None:
        is_paired, is_rejected = self.partners[places] >= 0, checked.records.rejected()[rows]
        differing = self._differences(checked, places[is_paired], rows[is_paired])
        is_same = is_paired & ~is_rejected & ~np.isin(rows, list(differing))
        result.same += int(is_same.sum())

        errors = errors_by_record(checked, result.file)
        places, rows = places[~is_same], rows[~is_same]
        names = (
            column.take(rows).text.to_pylist() for column in (checked.identity.ident, checked.identity.participant)
        )
        for place, row, record, owner in zip(places.tolist(), rows.tolist(), *names, strict=True):
            waiting, is_reported = self.waiting.get(int(self.words["key"][place])), self.partners[place] >= 0
            if waiting == "held" and not is_reported and row not in errors:
                result.held += 1
                continue
            item = Item(self.annex, record, owner, checked.part, int(checked.rows[row]), waiting)
            item = item._replace(fields=differing.get(row, ()), errors=errors.get(row, ()))
            (result.different if is_reported else result.missing).append(item)

    def _differences(self, checked: Checked, places: Indices, rows: Indices) -> dict[int, list[Difference]]:
        """The differences of these paired rows, by their place in the batch."""
        if not len(places):
            return {}
        standing = self.standing[self.partners[places]]
        stored = Stored(self.annex, 0, "", "", fetch_table(self.tx, standing["id"]))
        book = Side(checked.records, rows, self.words[places])
        reported = Side(stored.records(), np.arange(len(standing)), standing)
        return {int(rows[pair]): found for pair, found in differences(book, reported, self.context).items()}


def _sole(entries: Entries, places: Indices) -> Indices:
    """Those of these entries whose name no other of them has."""
    _, firsts, counts = np.unique(entries["name"][places], return_index=True, return_counts=True)
    return places[firsts[counts == 1]]
