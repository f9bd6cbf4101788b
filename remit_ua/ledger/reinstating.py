"""Records that counted as rejected, though the receiver holds them, stand again.

What came in the meantime was judged without them. A copy that has not left is stopped, and whatever else the
mistake may have caused is kept for a person.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from sqlalchemy import delete, text

from remit_ua.ledger import audit
from remit_ua.ledger.batches import fetch, fetch_table
from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import Ids, ids_in, lots_holding, lots_of_report, move, record_ids
from remit_ua.ledger.rejections import reject_stored
from remit_ua.ledger.reports import Report, mark_dismissed, report_names, unsent_reports
from remit_ua.ledger.sending import may_have_left
from remit_ua.ledger.tables import findings, rejections
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.states import STANDING, STATES
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.lifecycle.current_state import what_stands
from remit_ua.validators.lifecycle.deal_state import KEY_IN_USE
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED
from remit_ua.validators.lifecycle.events import CORRECT, MODIFY, NEW, Events, in_state, whole
from remit_ua.validators.lifecycle.identity import Identity

_SUBJECT = "mistaken rejections"
_MOST_NAMED = 20


class Aftermath(NamedTuple):
    """Records that were said again while they counted as rejected."""

    report_id: int
    report: str
    records: int
    idents: list[str]
    """The first few of their ids."""
    doubled_in: list[str]
    """The reports that have them a second time. With none, the later word has yet to go, or was passed over."""


class Reinstated(NamedTuple):
    """What came of taking rejections back."""

    ids: list[int]
    stopped: list[Report]
    """Reports of mere copies, which do not go."""
    aftermath: Aftermath | None


class _Plan(NamedTuple):
    reinstated: list[int]
    needless: list[int]
    """Later records that only repeat what stands now, and that the receiver does not hold."""
    rivals: list[int]
    """Later first reports that say something else, and have not been packed."""
    in_doubt: list[int]
    doubles: list[int]


def reinstate(tx: Transaction, report: Report, ids: Ids, receipt_id: int) -> Reinstated:
    """Accept records that were rejected since this receipt."""
    events = Index(tx).around(report.annex, ids)
    is_own, is_later = np.isin(events["id"], ids), _came_after(tx, events["id"], receipt_id)
    repeated = _keys_of_later_duplicates(tx, report.annex, ids, receipt_id)
    # A report that has not left can be stopped too, if it holds nothing but copies.
    waiting = [each for each in unsent_reports(tx, report.annex) if not may_have_left(tx, each)]
    stopped = {each: ids_in(lots_of_report(tx, each.id)) for each in waiting}
    while True:
        plan = _plan(report.annex, _as_unpacked(events, stopped.values()), is_own, is_later, repeated)
        only_copies = {each: own for each, own in stopped.items() if np.isin(own, plan.needless).all()}
        if len(only_copies) == len(stopped):
            break
        stopped = only_copies

    chosen = text(f"record_id IN {listed(plan.reinstated)}")
    tx.sql.execute(delete(rejections).where(chosen))
    tx.sql.execute(delete(findings).where(chosen, findings.c.rule == REFUSED.id))
    move(tx, plan.reinstated, state="accepted")
    move(tx, plan.needless, state="resolved")
    for each, own in stopped.items():
        move(tx, own, package_id=None, number=None)
        mark_dismissed(tx, each.id)
    _reject_rivals(tx, report.annex, plan.rivals)
    return Reinstated(plan.reinstated, [*stopped], _note_aftermath(tx, report, plan))


def _as_unpacked(events: Events, packed: Iterable[Ids]) -> Events:
    events = events.copy()
    for ids in packed:
        inside = np.isin(events["id"], ids)
        events["state"][inside], events["sent"][inside] = STATES.index("ready"), False
    return events


def _plan(annex: int, events: Events, is_own: Mask, is_later: Mask, repeated: set[int]) -> _Plan:
    has_lifecycle = bool(layout(annex).lifecycle)
    places: defaultdict[int, list[int]] = defaultdict(list)
    for place, thing in enumerate(events["key" if has_lifecycle else "document"].tolist()):
        places[thing].append(place)
    plan = _Plan([], [], [], [], [])
    for rows in (rows for rows in places.values() if is_own[rows].any()):
        own, later = events[rows][is_own[rows]], events[rows][is_later[rows]]
        if has_lifecycle:
            _plan_deal(plan, own, later, repeated)
        else:
            _plan_document(plan, annex, own, events[rows][~is_later[rows]], later, repeated)
    return plan


def aftermaths(tx: Transaction) -> list[tuple[int, Aftermath]]:
    """Each with the number of its audit entry, oldest first."""
    return [(entry.id, Aftermath(**json.loads(entry.detail))) for entry in audit.entries_about(tx, [_SUBJECT])]


def _came_after(tx: Transaction, ids: Ids, receipt_id: int) -> Mask:
    """Which records were entered after a receipt. Times are too coarse to tell, so the audit trail's order does."""

    def first_entry(subject: str) -> int:
        return audit.entries_about(tx, [subject])[0].id

    lots, places = lots_holding(tx, ids)
    rejected_at = first_entry(f"receipt {receipt_id}")
    is_later = {file_id: first_entry(f"file {file_id}") > rejected_at for file_id in {lot.file_id for lot in lots}}
    return np.array([is_later[lot.file_id] for lot in lots], np.bool_)[places]


def _keys_of_later_duplicates(tx: Transaction, annex: int, ids: Ids, receipt_id: int) -> set[int]:
    """The key index has no duplicates, so they are read from their batches."""
    participants = {lot.participant for lot in lots_holding(tx, ids)[0]}
    duplicates = record_ids(tx, annex, ["duplicate"], participants)
    duplicates = duplicates[duplicates > ids.min()]
    later = fetch(tx, duplicates[_came_after(tx, duplicates, receipt_id)])
    return {key for stored in later for key in Identity.of(stored.records()).key.tolist()}


def _plan_deal(plan: _Plan, own: Events, later: Events, repeated: set[int]) -> None:
    plan.reinstated.extend(own["id"].tolist())
    happens_once = ~np.isin(later["action"], (MODIFY, CORRECT)) & np.isin(later["action"], own["action"])
    is_copy = np.isin(whole(later), whole(own)) & np.isin(later["at"], own["at"])
    is_rival = happens_once & (later["action"] == NEW) & ~is_copy
    has_gone = later["sent"] & in_state(later, *STANDING)

    plan.needless.extend(later["id"][is_copy & in_state(later, "ready", "rejected")].tolist())
    plan.rivals.extend(later["id"][is_rival & in_state(later, "ready")].tolist())
    doubles = later["id"][has_gone & (is_copy | happens_once)].tolist()
    plan.doubles.extend(doubles)
    if doubles or _had_a_word_that_never_went(own, later, repeated):
        plan.in_doubt.extend(own["id"].tolist())


def _plan_document(plan: _Plan, annex: int, own: Events, earlier: Events, later: Events, repeated: set[int]) -> None:
    earlier["state"][np.isin(earlier["id"], own["id"])] = STATES.index("accepted")
    stands = earlier[np.isin(earlier["id"], what_stands(layout(annex), earlier))]
    taken = later[in_state(later, *STANDING)]
    only_repeats = in_state(taken, "ready").all() and set(whole(taken).tolist()) == set(whole(stands).tolist())
    if len(taken) and not only_repeats:
        # That version was made without these rows and replaces theirs, so a rejection that is open is still owed.
        plan.in_doubt.extend(own["id"].tolist())
        plan.doubles.extend(taken["id"][taken["sent"]].tolist())
        return
    plan.reinstated.extend(own["id"].tolist())
    is_copy = np.isin(whole(later), whole(stands))
    plan.needless.extend(later["id"][is_copy & in_state(later, "ready", "rejected")].tolist())
    if _had_a_word_that_never_went(own[np.isin(own["id"], stands["id"])], later, repeated):
        plan.in_doubt.extend(own["id"].tolist())


def _had_a_word_that_never_went(own: Events, later: Events, repeated: set[int]) -> bool:
    """As when the sender went back to the old figure, which then passed for a duplicate."""
    was_spoken_of = in_state(own, "resolved").any() or not repeated.isdisjoint(own["key"].tolist())
    return bool(was_spoken_of and not in_state(later, "rejected", *STANDING).any())


def _reject_rivals(tx: Transaction, annex: int, ids: list[int]) -> None:
    """They would be second first reports, and are rejected as they would be if they came now."""
    if lifecycle := layout(annex).lifecycle:
        new = next(code for code, action in lifecycle.codes.items() if action == "new")
        reject_stored(tx, KEY_IN_USE, {record: {"value": new} for record in ids}, (lifecycle.action, lifecycle.time))


def _note_aftermath(tx: Transaction, report: Report, plan: _Plan) -> Aftermath | None:
    if not plan.in_doubt:
        return None
    idents = dict.fromkeys(filter(None, fetch_table(tx, plan.in_doubt, ["ident"])["ident"].to_pylist()))
    lots, _ = lots_holding(tx, plan.doubles)
    doubled_in = report_names(tx, [lot.package_id for lot in lots if lot.package_id])
    found = Aftermath(report.id, report.name, len(plan.in_doubt), list(idents)[:_MOST_NAMED], doubled_in)
    audit.note(tx, "remit-ua", "said-again", _SUBJECT, found._asdict())
    return found
