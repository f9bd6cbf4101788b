"""Correcting, dismissing, withdrawing and cancelling, with the rights that each needs and the rule of four eyes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from remit_ua.ledger import audit, proposals
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import files_by_id
from remit_ua.ledger.lots import record_ids_of_files
from remit_ua.ledger.proposals import StoredProposal
from remit_ua.ledger.visible.records import lots_of
from remit_ua.pipeline import corrections
from remit_ua.pipeline.corrections import Conflict
from remit_ua.pipeline.revisions import Revision
from remit_ua.review import deal_forms, overrides
from remit_ua.review.access import Forbidden, NotFound, Viewer
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.review.records import trail
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.findings import Finding
from remit_ua.workspace.workspace import Workspace

Cells = Mapping[str, str | None]
"""New values by field key, the same for every record of a mend. None empties a cell."""
_Passed = Mapping[int, Sequence[Finding]]
FollowUp = Literal["withdraw", "withdraw-all", "cancel", "anew"]


class Outcome(NamedTuple):
    """What a decision led to: new records and their verdicts, or a proposal that waits."""

    records: Sequence[int] = ()
    valid: int = 0
    rejected: int = 0
    held: int = 0
    duplicate: int = 0
    proposal: int | None = None

    @property
    def text(self) -> Text:
        """The same in words."""
        if self.proposal:
            return Text(
                f"Proposal {self.proposal} waits for a second officer. Nothing is changed until then.",
                f"Пропозиція {self.proposal} чекає на другого фахівця. Доти нічого не змінено.",
            )
        named = [
            (self.valid, "ready to send", "готово до надсилання"),
            (self.rejected, "rejected by the rules", "відхилено за правилами"),
            (self.held, "held", "утримано"),
            (self.duplicate, "already reported", "уже подано раніше"),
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
    )


def plain_reason(reason: str) -> str:
    """A person's words as one printable line. A blank is refused."""
    if not (words := " ".join("".join(c if c.isprintable() else " " for c in reason).split())):
        raise InputError("Give a reason: it goes into the audit trail.", "Вкажіть причину: вона потрапить до аудиту.")
    return words


def _allowed(view: LedgerView, ids: Sequence[int]) -> None:
    if not ids or len(lots_of(view.tx, view.scope, ids)) < len(set(ids)):
        raise NotFound


def _require_person(viewer: Viewer) -> None:
    # One person may hold several tokens and a shell, so only users' names tell two people apart.
    if viewer.user is None:
        raise Forbidden(
            "With four eyes, a mend is proposed and approved by users: give --user, or use a user's own token.",
            "За правилом чотирьох очей виправлення пропонують і схвалюють користувачі: "
            "вкажіть --user або скористайтеся особистим токеном користувача.",
        )


def seal(ids: Sequence[int], cells: Cells) -> str:
    """Stands for exactly this change, so that what is saved is what was previewed."""
    return hashlib.sha256(json.dumps([sorted(ids), cells], sort_keys=True).encode()).hexdigest()


def preview(workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells) -> dict[int, list[Finding]]:
    """What would be found in each record after a mend."""
    viewer.require("auditor")
    with looking(workspace, viewer) as view:
        _allowed(view, ids)
    return corrections.preview(workspace, dict.fromkeys(ids, cells))


def passed_over(workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells) -> dict[int, list[Finding]]:
    """The errors for which a mend needs an override, by record."""
    viewer.require("auditor")
    with looking(workspace, viewer) as view:
        _allowed(view, ids)
        return overrides.passed_over(view, ids, cells)


def _make(
    view: LedgerView, ids: Sequence[int], cells: Cells, passed: _Passed, actor: str, reason: str, **noted: object
) -> list[int]:
    for record, errors in passed.items():
        detail = {"rules": overrides.rules_of({record: errors}), "reason": reason}
        audit.note(view.tx, actor, "override", f"record {record}", detail | noted)
    return corrections.mend(view.workspace, view.tx, dict.fromkeys(ids, cells), actor, reason, **noted)


def mend(
    workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells, reason: str, override: bool = False
) -> Outcome:
    """Mend rejected records, or with four eyes propose it. To pass over an error takes `override`."""
    viewer.require("officer")
    ids, reason = sorted(set(ids)), plain_reason(reason)
    if workspace.settings.desk.four_eyes:
        _require_person(viewer)
        preview(workspace, viewer, ids, cells)
    with workspace.ledger.writing() as tx:
        _allowed(view := LedgerView(workspace, viewer, tx), ids)
        if waiting := proposals.proposal_of(tx, ids):
            raise Conflict(
                f"Proposal {waiting} already mends this. Approve or decline it first. Nothing was changed.",
                f"Це вже виправляє пропозиція {waiting}. Спершу схваліть або відхиліть її. Нічого не змінено.",
            )
        if (passed := overrides.passed_over(view, ids, cells)) and not override:
            raise overrides.refusal(passed)
        if not workspace.settings.desk.four_eyes:
            return _outcome(tx, _make(view, ids, cells, passed, viewer.actor, reason))
        number = proposals.add_proposal(tx, viewer.actor, reason, ids, cells)
        detail = {"records": ids, "after": dict(cells), "reason": reason}
        detail |= {"overrides": overrides.rules_of(passed)} if passed else {}
        audit.note(tx, viewer.actor, "propose", f"proposal {number}", detail)
        return Outcome(proposal=number)


def proposal_of(view: LedgerView, record: int) -> int | None:
    """The open proposal that has a record. A client is told of none."""
    return proposals.proposal_of(view.tx, [record]) if view.viewer.staff else None


class Proposal(NamedTuple):
    """A mend that waits for a second officer."""

    id: int
    proposer: str
    proposed_at: datetime
    reason: str
    cells: Cells
    size: int
    overrides: list[str]
    """The rules whose errors its proposer chose to pass over."""


def _proposal(view: LedgerView, stored: StoredProposal) -> Proposal:
    # An open proposal has one entry in the audit trail: its making.
    notes = trail(view, f"proposal {stored.id}", 0, 1).items
    rules = [rule for note in notes for rule in note.detail.get("overrides", ())]
    return Proposal(stored.id, stored.proposer, stored.proposed_at, stored.reason, stored.cells, stored.size, rules)


def open_proposals(view: LedgerView) -> list[Proposal]:
    """Those that wait, oldest first."""
    view.viewer.require("auditor")
    return [_proposal(view, stored) for stored in proposals.open_proposals(view.tx)]


def open_proposal(view: LedgerView, number: int) -> tuple[Proposal, list[int]]:
    """One of them, with its records."""
    view.viewer.require("auditor")
    if (stored := proposals.find_proposal(view.tx, number)) is None:
        raise NotFound
    if stored.state != "open":
        raise Conflict(
            f"Proposal {number} has been decided already.", f"Щодо пропозиції {number} уже ухвалено рішення."
        )
    return _proposal(view, stored), proposals.records_in(view.tx, number)


def approve(workspace: Workspace, viewer: Viewer, number: int) -> Outcome:
    """Make another officer's mend."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        proposal, ids = open_proposal(view := LedgerView(workspace, viewer, tx), number)
        _require_person(viewer)
        if viewer.actor == proposal.proposer:
            raise Forbidden("Another officer must approve your mend.", "Ваше виправлення має схвалити інший фахівець.")
        passed = overrides.passed_over(view, ids, proposal.cells)
        if set(overrides.rules_of(passed)) - set(proposal.overrides):
            raise overrides.refusal(passed)
        noted = {"approved_by": viewer.actor, "proposal": number}
        file_ids = _make(view, ids, proposal.cells, passed, proposal.proposer, proposal.reason, **noted)
        proposals.close_proposal(tx, number, "approved")
        audit.note(tx, viewer.actor, "approve", f"proposal {number}", {"files": file_ids})
        return _outcome(tx, file_ids)


def decline(workspace: Workspace, viewer: Viewer, number: int, reason: str) -> None:
    """Turn a proposal down, or take one's own back. Its records stay rejected."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        open_proposal(LedgerView(workspace, viewer, tx), number)
        proposals.close_proposal(tx, number, "declined")
        audit.note(tx, viewer.actor, "decline", f"proposal {number}", {"reason": plain_reason(reason)})


def dismiss(workspace: Workspace, viewer: Viewer, ids: Sequence[int], reason: str) -> list[int]:
    """Close rejections that need no report, and return them."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        _allowed(LedgerView(workspace, viewer, tx), ids)
        return corrections.dismiss(workspace, tx, sorted(set(ids)), viewer.actor, plain_reason(reason))


def follow_up(
    workspace: Workspace, viewer: Viewer, record: int, action: FollowUp, reason: str, at: datetime | None = None
) -> Outcome:
    """Withdraw or cancel a record, or send it anew. This is a report like any other, so a client may make its own."""
    viewer.require_writer()
    with workspace.ledger.writing() as tx:
        _allowed(LedgerView(workspace, viewer, tx), [record])
        given = (workspace, tx, record, viewer.actor, plain_reason(reason))
        if action == "cancel":
            return _outcome(tx, corrections.cancel(*given, at))
        if action == "anew":
            return _outcome(tx, corrections.send_anew(*given))
        return _outcome(tx, corrections.withdraw(*given, whole_deal=action == "withdraw-all"))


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
    with workspace.ledger.writing() as tx:
        form = deal_forms.form_of(LedgerView(workspace, viewer, tx), record, change)
        revision = Revision(workspace, tx, form.deal.live, viewer.actor, plain_reason(reason))
        if change == "terminate":
            return _outcome(tx, revision.terminate(at))
        changes = form.changes(typed)
        return _outcome(tx, revision.amend(changes, at) if change == "amend" else revision.correct(changes))
