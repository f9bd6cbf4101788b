"""Entering a judged batch in the ledger."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.compute as pc
from sqlalchemy import bindparam, insert, update

from remit_ua.ledger import index_tables
from remit_ua.ledger.batches import write_batch
from remit_ua.ledger.changes import note_where
from remit_ua.ledger.database import Transaction, insert_many
from remit_ua.ledger.findings import add_findings, add_rejections
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import Ids, holding, move
from remit_ua.ledger.tables import OFFSET_BITS, batches, lots, records, rejections
from remit_ua.schemas.states import STANDING, STATES
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.events import Events, in_state
from remit_ua.validators.lifecycle.likeness import likenesses
from remit_ua.validators.lifecycle.returning import closed_again, last_words
from remit_ua.validators.verdicts import Judged

_LONGEST_CODE = 40


class Intake:
    """Where one file's batches are entered: here, straight in the ledger."""

    def __init__(self, tx: Transaction, file_id: int) -> None:
        self.tx, self.file_id, self.index = tx, file_id, Index(tx)
        self.ledger = tx
        """Where the records of earlier files are."""

    def resolve(self, closed: set[int], successors: Mapping[int, int]) -> None:
        """Close these records. Some are rejections, each with the record that takes its place."""
        resolve(self.tx, closed, successors)


def resolve(tx: Transaction, closed: set[int], successors: Mapping[int, int]) -> None:
    """`Intake.resolve`, in this transaction."""
    move(tx, closed, state="resolved")
    if successors:
        link = (
            update(rejections).where(rejections.c.record_id == bindparam("old")).values(successor_id=bindparam("new"))
        )
        tx.sql.execute(link, [{"old": old, "new": new} for old, new in successors.items()])


def enter(intake: Intake, judged: Judged, mends: Mapping[int, int]) -> str:
    """Store a batch, and close the rejections that its rows take the place of. Returns its blob."""
    tx, file_id = intake.tx, intake.file_id
    checked, events = judged.checked, judged.events.copy()
    r, identity = checked.records, checked.identity
    due = _running_deadlines(intake.ledger, judged, mends)
    _keep_closed(events, judged, mends)
    participant = _participants(identity.participant)
    order = _stored_order(judged, events, participant)

    batch = {"file_id": file_id, "annex": r.layout.annex, "part": checked.part, "blob": "", "size": len(r)}
    batch_id = tx.sql.execute(insert(batches).returning(batches.c.id), batch).scalar_one()
    ids = np.empty(len(r), np.int64)
    ids[order] = (batch_id << OFFSET_BITS) + np.arange(len(r))
    events["id"] = ids

    with ThreadPoolExecutor(1) as other_core:
        written = other_core.submit(write_batch, tx.store, checked, order)
        _add_lots(tx, file_id, r.layout.annex, events[order], participant.take(order), due[order])
        indexed = order[~in_state(events[order], "duplicate")]
        _add_to_index(tx, events.take(indexed))
        add_likenesses(tx, r, identity.ident, np.where(in_state(events, "duplicate"), 0, ids))
        add_findings(tx, file_id, checked.part, r, identity, checked.rows, ids)
        add_rejections(tx, r, identity, judged.mask("rejected"), ids)
    blob = written.result()
    tx.sql.execute(update(batches).where(batches.c.id == batch_id).values(blob=blob))
    intake.resolve({*mends.values(), *judged.closes}, {record: int(ids[row]) for row, record in mends.items()})
    return blob


def _running_deadlines(tx: Transaction, judged: Judged, mends: Mapping[int, int]) -> Ids:
    """Due times, where a row that is rejected once more does not get a later one for it."""
    due, rejected = judged.checked.due.copy(), judged.mask("rejected")
    if again := {row: record for row, record in mends.items() if rejected[row]}:
        found, places = holding(tx, np.array([*again.values()]))
        due[[*again]] = np.minimum(due[[*again]], np.array([lot["due"] for lot in found])[places])
    return due


def _keep_closed(events: Events, judged: Judged, mends: Mapping[int, int]) -> None:
    """A wrong row that was mended or dismissed does not open again each time that an export repeats it."""
    # Rows with no id may look alike only because nothing in them could be read.
    returning = in_state(events, "rejected") & judged.checked.identity.ident.filled
    returning[[*mends]] = False
    if not returning.any():
        return
    is_last_word = last_words(events, judged.outdated, in_sequence=bool(judged.checked.records.layout.lifecycle))
    for row, state in closed_again(events, judged.known, returning, is_last_word).items():
        events["state"][row] = STATES.index(state)


def _participants(participant: Column) -> Column:
    """The participant as the lots name it: a rejected row may hold anything there, or nothing."""
    printable = pc.replace_substring_regex(participant.values.fill_null(""), r"\pC", "")
    unique = pc.dictionary_encode(pc.utf8_slice_codeunits(printable, 0, _LONGEST_CODE))
    return Column(unique.dictionary, participant.spread(unique.indices.to_numpy()))


def _stored_order(judged: Judged, events: Events, participant: Column) -> Indices:
    """An order that makes few lots, keeps each key's events in theirs, and each document's rows together."""
    aside = np.where(in_state(events, *STANDING), -1, events["state"])
    if not events["document"].any():
        # Held events have no place in the order of sending, so a key that has one stays in the order of its events.
        has_held = np.isin(events["key"], events["key"][in_state(events, "held")])
        return np.lexsort((judged.order, np.where(has_held, 0, events["send_by"]), participant.codes, aside))
    document, series = (
        _first(digests, judged.order) for digests in (events["document"], judged.checked.identity.series)
    )
    return np.lexsort((judged.order, series, events["version"], document, events["send_by"], participant.codes, aside))


def _first(digests: Ids, order: Indices) -> Indices:
    """For each row, the place of the first row that shares its digest."""
    _, firsts, numbers = np.unique(digests[np.argsort(order)], return_index=True, return_inverse=True)
    return firsts[numbers][order]


def _add_lots(tx: Transaction, file_id: int, annex: int, events: Events, participant: Column, due: Ids) -> None:
    send_by = np.where(in_state(events, "ready"), events["send_by"], due)
    alike = np.array([events["state"], participant.codes, due, send_by])
    starts = np.concatenate([[0], np.flatnonzero(np.diff(alike).any(axis=0)) + 1])
    columns = {
        "first_id": events["id"][starts].tolist(),
        "last_id": events["id"][np.append(starts[1:], len(events)) - 1].tolist(),
        "file_id": [file_id] * len(starts),
        "annex": [annex] * len(starts),
        "participant": participant.take(starts).text.to_pylist(),
        "state": [STATES[state] for state in events["state"][starts]],
        "due": due[starts].tolist(),
        "send_by": send_by[starts].tolist(),
    }
    insert_many(tx, lots, [*columns], zip(*columns.values(), strict=True))
    note_where(tx, lots.c.first_id.between(min(columns["first_id"]), max(columns["first_id"])))


def _add_to_index(tx: Transaction, events: Events) -> None:
    names = ["id", "locator", "key", "content", "action", "at"]
    if events["document"].any():
        names += ["document", "version", "stated"]
    columns = [events[name].tolist() for name in names]
    insert_many(tx, records, names, zip(*columns, strict=True))


def add_likenesses(tx: Transaction, r: Records, ident: Column, ids: Ids) -> None:
    """Note the other ways to find these records. An id of 0 stands for one that is not in the key index."""
    rows, digests = likenesses(r, ident)
    pairs = {pair for pair in zip(digests.tolist(), ids[rows].tolist(), strict=True) if pair[1]}
    insert_many(tx, index_tables.likenesses, ("digest", "record_id"), sorted(pairs))
