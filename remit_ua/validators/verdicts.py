"""A batch's way through the rules: first on its own, then against the records before it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from remit_ua.mappers.batch import Batch
from remit_ua.schemas.rule import Rule, clause
from remit_ua.schemas.states import STATES
from remit_ua.schemas.text import Text
from remit_ua.validators.engine import runner
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Earlier
from remit_ua.validators.lifecycle import duplicates, versions
from remit_ua.validators.lifecycle.deal_state import WITHDRAWN
from remit_ua.validators.lifecycle.events import CORRECT, Events, History, by_digest, events_of, in_state
from remit_ua.validators.lifecycle.identity import Identity

Verdict = Literal["valid", "rejected", "held", "duplicate"]

NOT_YOURS = Rule(
    "record.other-participant",
    "error",
    (),
    clause("5.3"),
    Text(
        '{field} is "{value}", which is not a participant that you may report for.',
        '{field} має значення "{value}" — ви не маєте права звітувати за цього учасника.',
    ),
    fixed=True,
)


@dataclass
class Checked:
    """A batch after the rules that need no other record."""

    records: Records
    identity: Identity
    rows: NDArray[np.int64]
    """0 for a record carried over from a document's last version, which is in no file."""
    part: str
    source: pa.Table | None
    due: NDArray[np.int64]
    """Seconds since 1970."""


def check_alone(r: Records, batch: Batch) -> Checked:
    """Apply every rule that needs no other batch to records that have been read."""
    runner.apply_rules(r)
    versions.name_reports(r)
    identity = Identity.of(r)
    if r.context.participants is not None:
        _keep_to_own(r, identity, r.context.participants)
    versions.stand_together(r, identity)
    return Checked(r, identity, batch.rows, batch.part, batch.source, _due_seconds(r))


def _due_seconds(r: Records) -> NDArray[np.int64]:
    return runner.due_times(r).astype("datetime64[s]").view(np.int64)


def _keep_to_own(r: Records, identity: Identity, allowed: frozenset[str]) -> None:
    own = identity.participant.is_(*allowed)
    untold = ~own
    for key, column in r.by_kind(r.layout.participant).items():
        r.report(NOT_YOURS, untold & column.filled & ~r.unread.get(key, r.nowhere()), fields=(key,))
        untold &= column.blank
    r.report(NOT_YOURS, untold & ~r.rejected(), fields=next(iter(r.layout.participant.values()))[:1])
    # Such a row belongs to nobody: the participant that it names must not find it among their own.
    identity.participant = identity.participant.where(own)


@dataclass
class Judged:
    """A batch whose every record has its verdict."""

    checked: Checked
    events: Events
    """With the state that each record starts in, and the time by which it is to be sent."""
    known: Events
    """The earlier events of the same keys."""
    order: Indices
    replaces: list[int]
    revision: versions.Revision

    def mask(self, verdict: Verdict) -> Mask:
        """The records with this verdict."""
        return in_state(self.events, "ready" if verdict == "valid" else verdict)

    def verdicts(self) -> Column:
        """Each record's verdict, with a duplicate as valid."""
        names = {"ready": "valid", "duplicate": "valid"}
        return Column(pa.array([names.get(state, state) for state in STATES]), self.events["state"])


def judge(checked: Checked, history: History, earlier: Earlier, anew: bool = False) -> Judged:
    """Hold a batch against the records before it. With `anew`, one that was withdrawn or replaced may go again."""
    r, identity = checked.records, checked.identity
    events = events_of(r, identity)
    known = history.of_keys(r.layout.annex, identity)
    settled = duplicates.settle(r, events, known, history.complete, anew)
    if r.restates.any():  # A row that turned out to be a change has the change's date now.
        checked.due = _due_seconds(r)
    revision = versions.revise(r, identity, events, settled, known, history)
    runner.compare(r, earlier)

    rejected = r.rejected()
    duplicate = settled.duplicate & ~rejected
    # A duplicate's warnings were given when it first came.
    kept = [hits.without(~duplicate if hits.rule is WITHDRAWN else duplicate) for hits in r.hits]
    r.hits = [hits for hits in kept if len(hits.index)]
    outcomes = [STATES.index(state) for state in ("rejected", "duplicate", "held", "ready")]
    events["state"] = np.select([rejected, duplicate, r.held()], outcomes[:3], outcomes[3])
    events["send_by"] = _send_by(checked.due, events, known, settled.order)
    return Judged(checked, events, known, settled.order, settled.replaces, revision)


def _send_by(due: NDArray[np.int64], events: Events, known: Events, order: Indices) -> NDArray[np.int64]:
    """The order of sending: by due time, but a document together, and no event before an earlier one of its key."""
    send_by = due.copy()
    rows = np.flatnonzero(in_state(events, "ready"))
    rows = rows[np.argsort(order[rows])]
    waiting = known.compress(in_state(known, "ready"))
    documented = events["document"][rows].any()
    if documented and (events["action"][rows] != CORRECT).any():
        # A key's events may lie in different documents, so these keep the order in which they came.
        return np.full_like(due, max(due[rows].min(), waiting["send_by"].max(initial=0)))
    keys = np.concatenate([part["document" if documented else "key"] for part in (waiting, events.take(rows))])
    if documented:
        _, numbers = np.unique(events["document"][rows], return_inverse=True)
        earliest = np.full(len(rows), due.max())
        np.minimum.at(earliest, numbers, due[rows])
        send_by[rows] = earliest[numbers]
    times = np.concatenate([waiting["send_by"], send_by[rows]])
    by_key = by_digest(keys)
    # One running maximum serves every key, since each key's times are lifted above those of the key before it.
    lift = np.cumsum(np.diff(keys[by_key], prepend=0) != 0) << 36
    times[by_key] = np.maximum.accumulate(times[by_key] + lift) - lift
    send_by[rows] = times[len(waiting) :]
    return send_by
