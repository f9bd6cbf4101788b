"""Correcting, dismissing, withdrawing and cancelling, with the rights that each needs and the rule of four eyes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import files_by_id
from remit_ua.ledger.lots import record_ids_of_files
from remit_ua.ledger.proposals import Deed
from remit_ua.ledger.visible.records import lots_of
from remit_ua.pipeline import corrections
from remit_ua.pipeline.corrections import Conflict
from remit_ua.pipeline.revisions import Revision
from remit_ua.review import deal_forms, overrides, proposals
from remit_ua.review.access import Forbidden, NotFound, Viewer
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.review.proposals import plain_reason
from remit_ua.schemas.rule import READERS_RULES
from remit_ua.schemas.states import STANDING
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.findings import Finding
from remit_ua.workspace.workspace import Workspace

Cells = Mapping[str, str | None]
"""New values by field key, the same for every record of a mend. None empties a cell."""
FollowUp = Literal["withdraw", "withdraw-all", "cancel", "anew"]


class Outcome(NamedTuple):
    """What a decision led to: new records and their verdicts, or a proposal that waits."""

    records: Sequence[int] = ()
    valid: int = 0
    rejected: int = 0
    held: int = 0
    duplicate: int = 0
    proposal: int | None = None
    files: Sequence[int] = ()
    """The ledger's new entries."""
    said: Text | None = None
    """The words for a decision that makes no record."""

    def as_json(self) -> dict[str, object]:
        """The same for a program to read."""
        return {name: getattr(self, name) for name in ("records", "valid", "rejected", "held", "duplicate", "proposal")}

    @property
    def text(self) -> Text:
        """The same in words."""
        if self.proposal:
            return proposals.waits(self.proposal)
        if self.said:
            return self.said
        named = [
            (self.valid, "ready to send", "готово до надсилання"),
            (self.rejected, "rejected by the rules", "відхилено за правилами"),
            (self.held, "held", "утримано"),
            (self.duplicate, "already reported", "уже передано раніше"),
        ]
        en, uk = ("; ".join(f"{words[n]}: {words[0]}" for words in named if words[0]) for n in (1, 2))
        return Text(f"Saved. Records {en}.", f"Збережено. Записи — {uk}.")


def _outcome(tx: Transaction, file_ids: Sequence[int]) -> Outcome:
    made = files_by_id(tx, file_ids)
    return Outcome(
        records=record_ids_of_files(tx, file_ids).tolist(),
        valid=sum(file.valid for file in made),
        rejected=sum(file.rejected for file in made),
        held=sum(file.held for file in made),
        duplicate=sum(file.duplicate for file in made),
        files=file_ids,
    )


def require_visible(view: LedgerView, ids: Sequence[int]) -> None:
    """Refuse records that are not there, or are another's."""
    if not ids or len(lots_of(view.tx, view.scope, ids)) < len(set(ids)):
        raise NotFound


def seal(ids: Sequence[int], cells: Cells) -> str:
    """Stands for exactly this change, so that what is saved is what was previewed."""
    return hashlib.sha256(json.dumps([sorted(ids), cells], sort_keys=True).encode()).hexdigest()


def preview(workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells) -> dict[int, list[Finding]]:
    """What would be found in each record after a mend."""
    with looking(workspace, viewer) as view:
        require_visible(view, ids)
    found = corrections.preview(workspace, dict.fromkeys(ids, cells), viewer.participants)
    if viewer.staff:
        return found
    # A comparison quotes another's record, and a reader's remark may quote a source that is not theirs.
    hidden = viewer.scope.hidden_rules | READERS_RULES
    return {record: [finding for finding in found[record] if finding.rule not in hidden] for record in ids}


def passed_over(workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells) -> dict[int, list[Finding]]:
    """The errors for which a mend needs an override, by record."""
    with looking(workspace, viewer) as view:
        require_visible(view, ids)
        return overrides.passed_over(view, ids, cells)


def mend(
    workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells, reason: str, override: bool = False
) -> Outcome:
    """Mend rejected records; a client, its own. To pass over an error takes an officer's `override`."""
    viewer.require_writer()
    passed = passed_over(workspace, viewer, ids, cells) if override and viewer.staff else {}
    return _decide(workspace, viewer, Deed("mend", plain_reason(reason), cells), ids, overrides.rules_of(passed))


def dismiss(workspace: Workspace, viewer: Viewer, ids: Sequence[int], reason: str) -> Outcome:
    """Close rejections that need no report."""
    viewer.require("officer")
    return _decide(workspace, viewer, Deed("dismiss", plain_reason(reason)), ids)


def reopen(workspace: Workspace, viewer: Viewer, ids: Sequence[int], reason: str) -> Outcome:
    """Undo a dismissal. Nothing can be lost by that, so it needs no second officer."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        require_visible(LedgerView(workspace, viewer, tx), ids)
        opened = corrections.reopen(tx, sorted(set(ids)), viewer.actor, plain_reason(reason))
    count = len(opened)
    return Outcome(opened, said=Text(f"Records reopened: {count}.", f"Знову відкрито записів: {count}."))


def follow_up(
    workspace: Workspace, viewer: Viewer, record: int, action: FollowUp, reason: str, at: datetime | None = None
) -> Outcome:
    """Withdraw or cancel a record, or send it anew. This is a report like any other, so a client may make its own."""
    viewer.require_writer()
    if action == "withdraw" or action == "withdraw-all":
        return _decide(workspace, viewer, Deed(action, plain_reason(reason)), [record])
    with workspace.ledger.writing() as tx:
        require_visible(LedgerView(workspace, viewer, tx), [record])
        given = (workspace, tx, record, viewer.actor, plain_reason(reason))
        return _outcome(tx, corrections.cancel(*given, at) if action == "cancel" else corrections.send_anew(*given))


def revise(
    workspace: Workspace,
    viewer: Viewer,
    record: int,
    change: deal_forms.Change,
    typed: Mapping[str, str],
    at: datetime,
    reason: str,
) -> Outcome:
    """Amend, correct or terminate the deal whose last record this is. Every report that it takes is made, or none."""
    viewer.require_writer()
    if change == "correct":
        with looking(workspace, viewer) as view:
            changes = deal_forms.form_of(view, record, change).changes(typed)
        return _decide(workspace, viewer, Deed("correct", plain_reason(reason), changes), [record])
    with workspace.ledger.writing() as tx:
        form = deal_forms.form_of(LedgerView(workspace, viewer, tx), record, change)
        revision = Revision(workspace, tx, form.deal.live, viewer.actor, plain_reason(reason))
        return _outcome(
            tx, revision.terminate(at) if change == "terminate" else revision.amend(form.changes(typed), at)
        )


def _decide(
    workspace: Workspace, viewer: Viewer, deed: Deed, ids: Sequence[int], overridden: Sequence[str] = ()
) -> Outcome:
    """Do a deed; or, where it needs a second officer, see that it can be done and propose it."""
    ids, is_proposal = sorted(set(ids)), proposals.needs_approval(workspace, deed.action)
    with proposals.trial(workspace) if is_proposal else workspace.ledger.writing() as tx:
        require_visible(view := LedgerView(workspace, viewer, tx), ids)
        if is_proposal or deed.action == "mend":
            proposals.require_unproposed(tx, ids)
        outcome = carry_out(view, deed, ids, overridden, {})
    if not is_proposal:
        return outcome
    if deed.action == "withdraw-all":
        deed = deed._replace(terms={"reports": len(outcome.records)})
    with workspace.ledger.writing() as tx:
        noted = {"overrides": list(overridden)} if overridden else {}
        return Outcome(proposal=proposals.propose(tx, viewer, deed, ids, **noted))


def carry_out(
    view: LedgerView, deed: Deed, ids: Sequence[int], overridden: Sequence[str], noted: Mapping[str, Any]
) -> Outcome:
    """Do a deed to records in the viewer's name. `noted` goes into the audit trail too."""
    workspace, tx, actor = view.workspace, view.tx, view.viewer.actor
    if deed.action == "mend":
        return _mend(view, deed, ids, overridden, noted)
    if deed.action == "dismiss":
        closed = corrections.dismiss(workspace, tx, ids, actor, deed.reason, **noted)
        return Outcome(closed, said=Text(f"Records dismissed: {len(closed)}.", f"Закрито записів: {len(closed)}."))
    if deed.action == "correct":
        live = deal_forms.form_of(view, ids[0], "correct").deal.live
        return _outcome(tx, Revision(workspace, tx, live, actor, deed.reason).correct(deed.cells))

    whole_deal = deed.action == "withdraw-all"
    outcome = _outcome(tx, corrections.withdraw(workspace, tx, ids[0], actor, deed.reason, whole_deal))
    if len(outcome.records) != deed.terms.get("reports", len(outcome.records)):
        raise Conflict(
            "The deal has changed since this was proposed. Nothing was changed.",
            "Відколи це запропоновано, угода змінилася. Нічого не змінено.",
        )
    return outcome


def _mend(
    view: LedgerView, deed: Deed, ids: Sequence[int], overridden: Sequence[str], noted: Mapping[str, Any]
) -> Outcome:
    tx, viewer = view.tx, view.viewer
    if not viewer.staff:
        require_visible(view, corrections.with_waiting(view.workspace, tx, ids, *STANDING))
    passed = overrides.passed_over(view, ids, deed.cells)
    if set(overrides.rules_of(passed)) - set(overridden):
        raise overrides.refusal(passed) if viewer.staff else overrides.refusal_to_client()
    for record, errors in passed.items():
        detail = {"rules": overrides.rules_of({record: errors}), "reason": deed.reason}
        audit.note(tx, viewer.actor, "override", f"record {record}", {**detail, **noted})

    changes = dict.fromkeys(ids, deed.cells)
    file_ids = corrections.mend(view.workspace, tx, changes, viewer.actor, deed.reason, viewer.participants, **noted)
    outcome = _outcome(tx, file_ids)
    if not viewer.staff and len(lots_of(tx, view.scope, outcome.records)) < len(outcome.records):
        raise Forbidden(
            "The record must name a participant that you may report for. Nothing was changed.",
            "У записі має бути вказано учасника, за якого ви маєте право звітувати. Нічого не змінено.",
        )
    return outcome
