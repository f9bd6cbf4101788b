"""The second officer's part: approving a proposal, which carries it out, or declining it."""

from collections.abc import Iterator
from contextlib import contextmanager

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.proposals import close_proposal
from remit_ua.review import book_answers, decisions, open_items, proposals, report_outcomes
from remit_ua.review.access import Forbidden, Viewer
from remit_ua.review.decisions import Outcome
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.review.proposals import Proposal
from remit_ua.workspace.workspace import Workspace


def approve(workspace: Workspace, viewer: Viewer, number: int) -> Outcome:
    """Do what another person proposed, in their name and with their rights."""
    viewer.require("officer")
    with looking(workspace, viewer) as view:
        proposal, _ = proposals.open_proposal(view, number)
    proposals.require_person(viewer)
    if viewer.actor == proposal.proposer:
        raise Forbidden("Another officer must approve your proposal.", "Вашу пропозицію має схвалити інший фахівець.")

    with _changing(workspace, viewer, proposal) as tx:
        _, ids = proposals.open_proposal(LedgerView(workspace, viewer, tx), number)
        as_proposer, deed = LedgerView(workspace, proposal.author, tx), proposal.deed
        noted = {"approved_by": viewer.actor, "proposal": number}
        if deed.action == "verdict":
            outcome = Outcome(said=report_outcomes.enter_proposed_verdict(as_proposer, deed, noted))
        elif deed.action == "dismiss-item":
            outcome = Outcome(said=open_items.close(as_proposer, deed, noted))
        elif deed.action == "answer":
            outcome = book_answers.carry_out(as_proposer, deed)
        else:
            outcome = decisions.carry_out(as_proposer, deed, ids, proposal.overrides, noted)
        close_proposal(tx, number, "approved")
        audit.note(tx, viewer.actor, "approve", f"proposal {number}", {"files": list(outcome.files)})
    return outcome


@contextmanager
def _changing(workspace: Workspace, viewer: Viewer, proposal: Proposal) -> Iterator[Transaction]:
    if proposal.deed.action == "verdict":
        with report_outcomes.changing(workspace, viewer, proposal.deed.terms["report"]) as (tx, _):
            yield tx
    else:
        with workspace.ledger.writing() as tx:
            yield tx


def decline(workspace: Workspace, viewer: Viewer, number: int, reason: str) -> None:
    """Turn a proposal down, or take one's own back. All stays as it was."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        proposals.open_proposal(LedgerView(workspace, viewer, tx), number)
        close_proposal(tx, number, "declined")
        audit.note(tx, viewer.actor, "decline", f"proposal {number}", {"reason": proposals.plain_reason(reason)})
