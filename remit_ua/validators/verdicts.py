"""A batch's way through the rules: first on its own, then against the records before it."""

from dataclasses import dataclass, field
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
from remit_ua.validators.engine.deadlines import moment, next_working_day
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Earlier
from remit_ua.validators.lifecycle import headers, look_alikes, recognition, repeats
from remit_ua.validators.lifecycle.ambiguous_rows import DOUBTS, TWIN
from remit_ua.validators.lifecycle.carry_over import made_whole
from remit_ua.validators.lifecycle.current_state import what_stands
from remit_ua.validators.lifecycle.deal_state import WITHDRAWN
from remit_ua.validators.lifecycle.deals import Deals
from remit_ua.validators.lifecycle.document_rules import OUTRANKED, stand_together
from remit_ua.validators.lifecycle.events import Events, History, among, events_of, in_state, whole
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.validators.lifecycle.incoming_file import IncomingFile
from remit_ua.validators.lifecycle.likeness import likenesses
from remit_ua.validators.lifecycle.rejection_matching import awaited_first_reports
from remit_ua.validators.lifecycle.sending_order import send_by
from remit_ua.validators.lifecycle.versions import Versions

Verdict = Literal["valid", "rejected", "held", "duplicate"]

_ABOUT_DUPLICATES = (WITHDRAWN, OUTRANKED, recognition.OTHER_WORKINGS)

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
    headers.name_reports(r)
    identity = Identity.of(r)
    if r.context.participants is not None:
        identity = _keep_to_own(r, identity, r.context.participants)
    stand_together(r, identity)
    return Checked(r, identity, batch.rows, batch.part, batch.source, _due_seconds(r))


def _due_seconds(r: Records) -> NDArray[np.int64]:
    return runner.due_times(r).astype("datetime64[s]").view(np.int64)


def _keep_to_own(r: Records, identity: Identity, allowed: frozenset[str]) -> Identity:
    own = identity.participant.is_(*allowed)
    untold = ~own
    for key, column in r.by_kind(r.layout.participant).items():
        r.report(NOT_YOURS, untold & column.filled & ~r.unread.get(key, r.nowhere()), fields=(key,))
        untold &= column.blank
    r.report(NOT_YOURS, untold & ~r.rejected(), fields=next(iter(r.layout.participant.values()))[:1])
    # Such a row belongs to nobody: the participant that it names must not find it among their own, or in their history.
    return identity if own.all() else Identity.of(r, identity.participant.where(own))


@dataclass
class Judged:
    """A batch whose every record has its verdict, with the rows that are carried over into its documents."""

    checked: Checked
    events: Events
    """With the state that each record starts in, and the time by which it is to be sent."""
    known: Events
    """The earlier events of the same deals or documents."""
    order: Indices
    closes: list[int]
    """Earlier records, held or rejected, that the batch has made needless."""
    outdated: Mask
    """Rows that are provably not the sender's last word, or are only carried over."""
    spared: set[tuple[int, int]] = field(default_factory=set)
    """Rows, each with an open rejection that it must not close."""

    def mask(self, verdict: Verdict) -> Mask:
        """The records with this verdict."""
        return in_state(self.events, "ready" if verdict == "valid" else verdict)

    def verdicts(self) -> Column:
        """Each record's verdict, with a duplicate as valid."""
        names = {"ready": "valid", "duplicate": "valid"}
        return Column(pa.array([names.get(state, state) for state in STATES]), self.events["state"])


def sound_events(checked: Checked) -> Events:
    """The rows of a batch that have no fault of their own, as events."""
    return events_of(checked.records, checked.identity).compress(~checked.records.rejected())


def judge(checked: Checked, history: History, earlier: Earlier, incoming: IncomingFile) -> Judged:
    """Hold a batch against what stands."""
    near = _recognise(checked, history, incoming.since)
    decide = _judge_deals if checked.records.layout.lifecycle else _judge_documents
    judged, duplicate = decide(checked, near, history, incoming)
    incoming.passed(checked.identity.key)
    r, events = judged.checked.records, judged.events
    runner.compare(r, earlier)

    rejected = r.rejected()
    duplicate &= ~rejected
    # A duplicate's other warnings were given when it first came.
    kept = [hits.without(~duplicate if hits.rule in _ABOUT_DUPLICATES else duplicate) for hits in r.hits]
    r.hits = [hits for hits in kept if len(hits.index)]
    for hits in (hits for hits in r.hits if hits.rule.id in DOUBTS):
        events["doubt"][hits.index] = DOUBTS[hits.rule.id]
    outcomes = [STATES.index(state) for state in ("rejected", "duplicate", "held", "ready")]
    events["state"] = np.select([rejected, duplicate, r.held()], outcomes[:3], outcomes[3])
    events["send_by"] = send_by(judged.checked.due, events, judged.known, judged.order)
    judged.spared = awaited_first_reports(r, events, judged.known)
    if not incoming.anew:
        judged.spared |= repeats.mark_old_rows(r, events, judged.known, history)
    repeats.mark_repeated_mistakes(r, events, judged.checked.identity.series, judged.known, history)
    return judged


def _recognise(checked: Checked, history: History, since: int) -> Events:
    """Make each row name its thing as the earlier records of it do. Returns the events that the rows may concern."""
    r = checked.records

    def look() -> Events:
        _, alike = likenesses(r, checked.identity.ident)
        return history.near(r.layout.annex, np.concatenate([checked.identity.locator, alike]))

    def renamed() -> Events:
        checked.identity = Identity.of(r, r.participant().where(checked.identity.participant.filled))
        return look()

    def of_other_files(events: Events) -> Events:
        """Within one file, codes are translated and figures derived alike."""
        return events.compress(events["id"] <= since)

    near = look()
    if recognition.keep_generated_ids(r, checked.identity, near, history):
        near = renamed()
    if recognition.keep_first_codes(r, checked.identity, of_other_files(near), history):
        near = renamed()
    if recognition.keep_notice_ids(r, checked.identity, near, history):
        near = renamed()
    recognition.keep_earlier_workings(r, checked.identity, of_other_files(near), history)
    return near


def _judge_deals(checked: Checked, near: Events, history: History, incoming: IncomingFile) -> tuple[Judged, Mask]:
    r, identity = checked.records, checked.identity
    events = events_of(r, identity)
    known = near.compress(among(near["key"], events["key"]))
    sent_already = _sent_under_laxer_rules(r, events, known)

    deals = Deals(r, events, known, history.complete, incoming)
    alike = look_alikes.find(r, identity, deals.going(), near, history, incoming.anew)
    has_twins = TWIN in alike.found
    alike.report(r, {})
    if has_twins:  # The events that follow a twin have no first report now.
        deals = Deals(r, events, known, history.complete, incoming)
    deals.apply()
    decision = deals.decision
    if deals.restated:  # A row that turned out to be a change has the change's date now.
        checked.due = _due_seconds(r)
    if r.layout.document:
        headers.number_events(r, identity, events, decision, known, history, incoming.anew)
    if sent_already.any():
        r.hits = [hits if hits.rule in _ABOUT_DUPLICATES else hits.without(sent_already) for hits in r.hits]
    judged = Judged(checked, events, known, decision.order, decision.closes, decision.outdated)
    return judged, decision.duplicate | sent_already


def _sent_under_laxer_rules(r: Records, events: Events, known: Events) -> Mask:
    """Rows that a rule rejects today, though that very report was sent and stands."""
    faulty = r.rejected()
    if not (faulty.any() and known["sent"].any()):
        return r.nowhere()
    known = known.compress(among(known["key"], events["key"][faulty]))
    stands = known.compress(known["sent"] & among(known["id"], what_stands(r.layout, known)))
    # Only one change of several in an instant can be the last word, so any of them may be a change back.
    instants, counts = np.unique(stands["key"] + stands["at"] + stands["action"], return_counts=True)
    alone = among(events["key"] + events["at"] + events["action"], instants[counts == 1])
    return faulty & alone & among(whole(events), whole(stands))


def _judge_documents(checked: Checked, near: Events, history: History, incoming: IncomingFile) -> tuple[Judged, Mask]:
    r, identity = checked.records, checked.identity
    versions = Versions(r, identity, events_of(r, identity), near, history, incoming)
    decision = versions.decision
    headers.number_reports(r, ~r.rejected() & ~decision.duplicate, identity.key, near, history)
    if r.is_update.any():
        checked.due = _due_seconds(r)

    full = made_whole(identity, versions)
    carried = len(full.records) - len(r)
    due = np.pad(checked.due, (0, carried))
    if full.unchanged.any():  # What stands already is not late for going again.
        soon = next_working_day(r, np.array([moment(r.context.now)])).astype("datetime64[s]").view(np.int64)
        due = np.where(full.unchanged, np.maximum(due, soon), due)
    source = checked.source
    if carried and source is not None:
        source = source.take(pa.array([*range(len(r)), *[None] * carried], pa.int64()))
    fuller = Checked(full.records, full.identity, np.pad(checked.rows, (0, carried)), checked.part, source, due)
    outdated = np.pad(decision.outdated, (0, carried), constant_values=True)
    judged = Judged(fuller, full.events, versions.earlier, np.arange(len(due)), decision.closes, outdated)
    return judged, np.pad(decision.duplicate, (0, carried))
