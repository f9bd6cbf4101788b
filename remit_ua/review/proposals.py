"""Four eyes: which decisions wait for a second officer, and the proposals that stand for them meanwhile."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import NamedTuple

from remit_ua.ledger import audit, proposals
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.proposals import Action, Deed, StoredProposal
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review.access import Forbidden, NotFound, Viewer
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

ACTIONS: dict[Action, Text] = {
    "mend": Text("Mend", "Виправлення"),
    "dismiss": Text("Dismissal", "Закриття без подання"),
    "dismiss-item": Text("Dismissal of an open item", "Закриття відкритого питання"),
    "withdraw": Text("Withdrawal", "Відкликання"),
    "withdraw-all": Text("Withdrawal of the whole deal", "Відкликання всієї угоди"),
    "correct": Text("Correction of a reported deal", "Виправлення поданої угоди"),
    "answer": Text("Withdrawal after a change in a book", "Відкликання після зміни в реєстрі"),
    "verdict": Text("The receiver's verdict, by hand", "Рішення отримувача, внесене вручну"),
}


def plain_reason(reason: str) -> str:
    """A person's words as one printable line. A blank is refused."""
    if not (words := " ".join("".join(c if c.isprintable() else " " for c in reason).split())):
        raise InputError("Give a reason: it goes into the audit trail.", "Вкажіть причину: вона потрапить до аудиту.")
    return words


def needs_approval(workspace: Workspace, action: Action) -> bool:
    """Whether a decision of this kind is only a proposal until a second officer approves it."""
    settings = workspace.settings
    return settings.desk.four_eyes and (action == "mend" or settings.approvals.decisions)


def require_person(viewer: Viewer) -> None:
    """One person may hold several tokens and a shell, so only users' names tell two people apart."""
    if viewer.user is None:
        raise Forbidden(
            "With four eyes, this is proposed and approved by users: give --user, or use a user's own token.",
            "За правилом чотирьох очей це пропонують і схвалюють користувачі: "
            "вкажіть --user або скористайтеся особистим токеном користувача.",
        )


class _Undo(Exception):
    """Ends a transaction that was only a trial."""


@contextmanager
def trial(workspace: Workspace) -> Iterator[Transaction]:
    """A change that is undone at its end, so that what cannot be done is never proposed."""
    with suppress(_Undo), workspace.ledger.writing() as tx:
        yield tx
        raise _Undo


def require_unproposed(tx: Transaction, ids: Sequence[int]) -> None:
    """Refuse records that an open proposal has."""
    if waiting := proposals.proposal_of(tx, ids):
        raise Conflict(
            f"Proposal {waiting} already concerns this, and must be approved or declined first. Nothing was changed.",
            f"Цього вже стосується пропозиція {waiting}: спершу її мають схвалити або відхилити. Нічого не змінено.",
        )


def propose(tx: Transaction, viewer: Viewer, deed: Deed, ids: Sequence[int] = (), **noted: object) -> int:
    """Record a proposal, and return its number."""
    require_person(viewer)
    require_unproposed(tx, ids)
    if viewer.participants is not None:
        # It is carried out with its proposer's rights, and not with those of the officer who approves it.
        deed = deed._replace(terms={**deed.terms, "participants": sorted(viewer.participants)})
    number = proposals.add_proposal(tx, viewer.actor, deed, ids)
    detail = {"action": deed.action, "records": list(ids), "after": dict(deed.cells), "reason": deed.reason}
    audit.note(tx, viewer.actor, "propose", f"proposal {number}", detail | noted)
    return number


def waits(number: int) -> Text:
    """What its proposer is told."""
    return Text(
        f"Proposal {number} waits for a second officer. Nothing is changed until then.",
        f"Пропозиція {number} чекає на другого фахівця. Доти нічого не змінено.",
    )


class Decision(NamedTuple):
    """Who approved or declined a proposal, and why they declined it."""

    by: str
    at: datetime
    reason: str


class Proposal(NamedTuple):
    """A decision that waits for a second officer, or did."""

    id: int
    proposer: str
    proposed_at: datetime
    deed: Deed
    size: int
    state: str
    overrides: list[str]
    """The rules whose errors its proposer chose to pass over."""
    decision: Decision | None

    @property
    def heading(self) -> Text:
        """What kind of decision it is."""
        return ACTIONS[self.deed.action]

    @property
    def summary(self) -> Text:
        """Its kind and what it would change, on one line."""
        terms = self.deed.terms
        if self.deed.action == "verdict":
            word = Text("accepted", "прийнято") if terms["accepted"] else Text("rejected", "відхилено")
            named = " ".join(map(str, [terms["name"], *terms["deals"], *terms["numbers"]]))
            parts = [Text(f"{named} — {word.en}", f"{named} — {word.uk}")]
        else:
            cells = [f"{key}={value or ''}" for key, value in self.deed.cells.items()]
            parts = [Text(*words) for words in terms.get("words", ())] + [Text(cell, cell) for cell in cells]
        en, uk = (" ".join(part[place] for part in parts) for place in (0, 1))
        return Text(f"{self.heading.en}: {en}", f"{self.heading.uk}: {uk}") if parts else self.heading

    @property
    def author(self) -> Viewer:
        """Its proposer, with the rights that they had."""
        codes = self.deed.terms.get("participants")
        return Viewer(self.proposer, "officer") if codes is None else Viewer(self.proposer, "client", frozenset(codes))

    def as_json(self) -> dict[str, object]:
        """The proposal for a program to read."""
        plain = {name: getattr(self, name) for name in ("id", "proposer", "proposed_at", "size", "overrides")}
        return plain | self.deed._asdict()


def _read(tx: Transaction, stored: StoredProposal) -> Proposal:
    overrides, decision = [], None
    for entry in audit.entries_about(tx, [f"proposal {stored.id}"]):
        detail = json.loads(entry.detail)
        if entry.action == "propose":
            overrides = detail.get("overrides", [])
        else:
            decision = Decision(entry.actor, entry.at, detail.get("reason", ""))
    return Proposal(*stored, overrides, decision)


def count_waiting(view: LedgerView) -> int:
    """How many wait. A client is told of none."""
    return proposals.count_open(view.tx) if view.viewer.staff else 0


def open_proposals(view: LedgerView) -> list[Proposal]:
    """Those that wait, oldest first."""
    view.viewer.require("auditor")
    return [_read(view.tx, stored) for stored in proposals.open_proposals(view.tx)]


def decided_proposals(view: LedgerView, limit: int) -> list[Proposal]:
    """The latest of the others."""
    view.viewer.require("auditor")
    return [_read(view.tx, stored) for stored in proposals.decided_proposals(view.tx, limit)]


def one(view: LedgerView, number: int) -> Proposal:
    """A proposal in any state."""
    view.viewer.require("auditor")
    if (stored := proposals.find_proposal(view.tx, number)) is None:
        raise NotFound
    return _read(view.tx, stored)


def open_proposal(view: LedgerView, number: int) -> tuple[Proposal, list[int]]:
    """One that waits, with its records."""
    if (proposal := one(view, number)).state != "open":
        raise Conflict(
            f"Proposal {number} has been decided already.", f"Щодо пропозиції {number} уже ухвалено рішення."
        )
    return proposal, proposals.records_in(view.tx, number)


def latest_of(view: LedgerView, record: int) -> Proposal | None:
    """The last proposal about a record that the viewer sees. A client learns only of those that its own side made."""
    if (stored := proposals.latest_of_record(view.tx, record)) is None:
        return None
    proposal = _read(view.tx, stored)
    return proposal if view.viewer.staff or not proposal.author.staff else None
