"""Mending, dismissing and following up, with the rights that each needs and the rule of four eyes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Row, delete, func, insert, select, text, update

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction, insert_many, listed
from remit_ua.ledger.desk_tables import proposals, proposed
from remit_ua.ledger.lots import spread
from remit_ua.ledger.tables import files, lots
from remit_ua.pipeline import corrections
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review import overrides as unmet
from remit_ua.review.access import Forbidden, NotFound, Viewer
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.review.records import seen_lots, trail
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
    counts = select(*(func.sum(files.c[name]) for name in Outcome._fields[1:5])).where(files.c.id.in_(file_ids))
    made = select(lots.c.first_id, lots.c.last_id).where(lots.c.file_id.in_(file_ids)).order_by(lots.c.first_id)
    ids = spread(*zip(*tx.sql.execute(made), strict=True)).tolist()
    valid, rejected, held, duplicate = map(int, tx.sql.execute(counts).one())
    return Outcome(ids, valid, rejected, held, duplicate)


def _reason(reason: str) -> str:
    if not (words := " ".join("".join(c if c.isprintable() else " " for c in reason).split())):
        raise InputError("Give a reason: it goes into the audit trail.", "Вкажіть причину: вона потрапить до аудиту.")
    return words


def _allowed(view: LedgerView, ids: Sequence[int]) -> None:
    if not ids or len(seen_lots(view, ids)) < len(set(ids)):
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
    viewer.require("officer")
    with looking(workspace, viewer) as view:
        _allowed(view, ids)
    return corrections.preview(workspace, dict.fromkeys(ids, cells))


def passed_over(workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells) -> dict[int, list[Finding]]:
    """The errors for which a mend needs an override, by record."""
    viewer.require("officer")
    with looking(workspace, viewer) as view:
        _allowed(view, ids)
        return unmet.passed_over(view, ids, cells)


def _make(
    view: LedgerView, ids: Sequence[int], cells: Cells, passed: _Passed, actor: str, reason: str, **noted: object
) -> list[int]:
    for record, errors in passed.items():
        detail = {"rules": unmet.rules_of({record: errors}), "reason": reason}
        audit.note(view.tx, actor, "override", f"record {record}", detail | noted)
    return corrections.mend(view.workspace, view.tx, dict.fromkeys(ids, cells), actor, reason, **noted)


def mend(
    workspace: Workspace, viewer: Viewer, ids: Sequence[int], cells: Cells, reason: str, override: bool = False
) -> Outcome:
    """Mend rejected records, or with four eyes propose it. To pass over an error takes `override`."""
    viewer.require("officer")
    ids, reason = sorted(set(ids)), _reason(reason)
    if workspace.settings.desk.four_eyes:
        _require_person(viewer)
        preview(workspace, viewer, ids, cells)
    with workspace.ledger.writing() as tx:
        _allowed(view := LedgerView(workspace, viewer, tx), ids)
        if waiting := proposal_of(tx, ids):
            raise Conflict(
                f"Proposal {waiting} already mends this. Approve or decline it first. Nothing was changed.",
                f"Це вже виправляє пропозиція {waiting}. Спершу схваліть або відхиліть її. Нічого не змінено.",
            )
        if (passed := unmet.passed_over(view, ids, cells)) and not override:
            raise unmet.refusal(passed)
        if not workspace.settings.desk.four_eyes:
            return _outcome(tx, _make(view, ids, cells, passed, viewer.actor, reason))
        row = {"proposer": viewer.actor, "reason": reason, "cells": json.dumps(cells), "size": len(ids)}
        added = insert(proposals).values(proposed_at=datetime.now(UTC), state="open", **row)
        number = tx.sql.execute(added.returning(proposals.c.id)).scalar_one()
        insert_many(tx, proposed, ("record_id", "proposal_id"), ((record, number) for record in ids))
        detail = {"records": ids, "after": dict(cells), "reason": reason}
        detail |= {"overrides": unmet.rules_of(passed)} if passed else {}
        audit.note(tx, viewer.actor, "propose", f"proposal {number}", detail)
        return Outcome(proposal=number)


def proposal_of(tx: Transaction, ids: Sequence[int]) -> int | None:
    """An open proposal that has any of these records."""
    return tx.sql.scalar(select(proposed.c.proposal_id).where(text(f"record_id IN {listed(ids)}")).limit(1))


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


def _proposal(view: LedgerView, row: Row[Any]) -> Proposal:
    # An open proposal has one entry in the audit trail: its making.
    notes = trail(view, f"proposal {row.id}", 0, 1).items
    overrides = [rule for note in notes for rule in note.detail.get("overrides", ())]
    return Proposal(row.id, row.proposer, row.proposed_at, row.reason, json.loads(row.cells), row.size, overrides)


def open_proposals(view: LedgerView) -> list[Proposal]:
    """Those that wait, oldest first."""
    view.viewer.require("officer")
    waiting = select(proposals).where(proposals.c.state == "open").order_by(proposals.c.id)
    return [_proposal(view, row) for row in view.tx.sql.execute(waiting).all()]


def open_proposal(view: LedgerView, number: int) -> tuple[Proposal, list[int]]:
    """One of them, with its records."""
    view.viewer.require("officer")
    if (row := view.tx.sql.execute(select(proposals).where(proposals.c.id == number)).first()) is None:
        raise NotFound
    if row.state != "open":
        raise Conflict(
            f"Proposal {number} has been decided already.", f"Щодо пропозиції {number} уже ухвалено рішення."
        )
    ids = view.tx.sql.scalars(select(proposed.c.record_id).where(proposed.c.proposal_id == number)).all()
    return _proposal(view, row), sorted(ids)


def _close(tx: Transaction, viewer: Viewer, number: int, action: str, **detail: object) -> None:
    tx.sql.execute(update(proposals).where(proposals.c.id == number).values(state=f"{action}d"))
    tx.sql.execute(delete(proposed).where(proposed.c.proposal_id == number))
    audit.note(tx, viewer.actor, action, f"proposal {number}", detail)


def approve(workspace: Workspace, viewer: Viewer, number: int) -> Outcome:
    """Make another officer's mend."""
    with workspace.ledger.writing() as tx:
        proposal, ids = open_proposal(view := LedgerView(workspace, viewer, tx), number)
        _require_person(viewer)
        if viewer.actor == proposal.proposer:
            raise Forbidden("Another officer must approve your mend.", "Ваше виправлення має схвалити інший фахівець.")
        passed = unmet.passed_over(view, ids, proposal.cells)
        if set(unmet.rules_of(passed)) - set(proposal.overrides):
            raise unmet.refusal(passed)
        noted = {"approved_by": viewer.actor, "proposal": number}
        file_ids = _make(view, ids, proposal.cells, passed, proposal.proposer, proposal.reason, **noted)
        _close(tx, viewer, number, "approve", files=file_ids)
        return _outcome(tx, file_ids)


def decline(workspace: Workspace, viewer: Viewer, number: int, reason: str) -> None:
    """Turn a proposal down, or take one's own back. Its records stay rejected."""
    with workspace.ledger.writing() as tx:
        open_proposal(LedgerView(workspace, viewer, tx), number)
        _close(tx, viewer, number, "decline", reason=_reason(reason))


def dismiss(workspace: Workspace, viewer: Viewer, ids: Sequence[int], reason: str) -> list[int]:
    """Close rejections that need no report, and return them."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        _allowed(LedgerView(workspace, viewer, tx), ids)
        return corrections.dismiss(workspace, tx, sorted(set(ids)), viewer.actor, _reason(reason))


def follow_up(
    workspace: Workspace, viewer: Viewer, record: int, action: FollowUp, reason: str, at: datetime | None = None
) -> Outcome:
    """Withdraw or cancel a record, or send it anew. This is a report like any other, so a client may make its own."""
    with workspace.ledger.writing() as tx:
        _allowed(LedgerView(workspace, viewer, tx), [record])
        given = (workspace, tx, record, viewer.actor, _reason(reason))
        if action == "cancel":
            return _outcome(tx, corrections.cancel(*given, at))
        if action == "anew":
            return _outcome(tx, corrections.send_anew(*given))
        return _outcome(tx, corrections.withdraw(*given, whole_deal=action == "withdraw-all"))
