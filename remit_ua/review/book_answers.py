"""Answering a question about a book's row, with the rights that it needs and the rule of four eyes."""

from datetime import date

from remit_ua.ledger.proposals import Deed
from remit_ua.pipeline import book_questions
from remit_ua.review import proposals
from remit_ua.review.access import Viewer
from remit_ua.review.decisions import Outcome
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

_WITHDRAWS: book_questions.Answer = "wrong"
_SENDS = Text("Answered. The next run sends the reports.", "Відповідь прийнято. Звіти надішле наступний прохід.")
_SENDS_NOTHING = Text("Answered. Nothing is to be sent.", "Відповідь прийнято. Надсилати нічого не потрібно.")


def answer(workspace: Workspace, viewer: Viewer, number: int, choice: str, on: date | None = None) -> Outcome:
    """Answer one of the viewer's questions. That a report was wrong withdraws it, so that may only be proposed."""
    viewer.require_writer()
    deed = Deed("answer", choice, terms={"question": number, "choice": choice, "on": on and on.isoformat()})
    if choice != _WITHDRAWS or not proposals.needs_approval(workspace, deed.action):
        with workspace.ledger.writing() as tx:
            return carry_out(LedgerView(workspace, viewer, tx), deed)

    with proposals.trial(workspace) as tx:
        carry_out(LedgerView(workspace, viewer, tx), deed)
    asked = [each for each in book_questions.questions(workspace, viewer.participants) if each.id == number]
    words = [words for each in asked for words in (each.words, each.choices[_WITHDRAWS])]
    with workspace.ledger.writing() as tx:
        return Outcome(proposal=proposals.propose(tx, viewer, deed._replace(terms={**deed.terms, "words": words})))


def carry_out(view: LedgerView, deed: Deed) -> Outcome:
    """Give an answer in the viewer's name."""
    viewer, terms = view.viewer, deed.terms
    on = date.fromisoformat(terms["on"]) if terms["on"] else None
    given = (terms["question"], terms["choice"], viewer.actor, on, viewer.participants)
    files = book_questions.answer_within(view.workspace, view.tx, *given)
    return Outcome(files=files, said=_SENDS if files else _SENDS_NOTHING)
