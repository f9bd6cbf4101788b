"""Reports as a viewer follows them: their records, signatures and receipts, and sending them now."""

from datetime import datetime
from typing import NamedTuple

from remit_ua.ledger import audit, sending
from remit_ua.ledger.receipts import StoredReceipt, troubled_receipts
from remit_ua.ledger.reports import Report
from remit_ua.ledger.visible import reports
from remit_ua.ledger.visible.reports import Piece, SeenReport
from remit_ua.outbox.signing import manual
from remit_ua.pipeline import full_pass, stored_results
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.filters import MOST_ROWS, Page, Selection, keyed_page
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.schemas.errors import InputError, SigningError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace


class Sent(NamedTuple):
    """A report, with the viewer's own records in it."""

    report: SeenReport
    records: int
    accepted: int
    rejected: int


def _sent(view: LedgerView, number: int) -> Sent:
    counts = reports.states_in_report(view.tx, view.scope, number)
    refused = counts["rejected"] + counts["resolved"] + counts["dismissed"]
    return Sent(view.report(number), counts.total(), counts["accepted"], refused)


def page_of(view: LedgerView, after: int, limit: int, whose: Selection) -> Page[Sent]:
    """Reports, newest first; or those with a record of one participant."""
    codes = whose.at(view.now).participants
    numbers = reports.latest_reports(view.tx, view.scope, min(after, MOST_ROWS), limit + 1, codes)
    return keyed_page([_sent(view, number) for number in numbers[:limit]], numbers, limit)


def some_participants_in(view: LedgerView, number: int) -> list[str]:
    """A few of those whose records a report has, to tell it by in a list."""
    return reports.some_participants_in_report(view.tx, view.scope, number)


class Answer(NamedTuple):
    """A receipt."""

    id: int
    name: str
    sha256: str
    received_at: datetime
    outcome: str
    sent: Sent | None


def receipts_of(view: LedgerView, after: int, limit: int) -> Page[Answer]:
    """Receipts, oldest first. A client has those that decided a record of its own."""
    found = reports.receipts_after(view.tx, view.scope, min(after, MOST_ROWS), limit + 1)
    answers = []
    for receipt in found[:limit]:
        sent = _sent(view, receipt.report_id) if receipt.report_id else None
        answers.append(Answer(receipt.id, receipt.name, receipt.sha256, receipt.received_at, receipt.outcome, sent))
    return keyed_page(answers, [receipt.id for receipt in found], limit)


def latest_piece(view: LedgerView, number: int, piece: Piece) -> tuple[str, bytes]:
    """A report's file, signature or last receipt, with its name."""
    if not (found := reports.read_pieces(view.tx, view.scope, number, piece)):
        raise NotFound
    return found[-1]


class Stuck(NamedTuple):
    """What has not gone its whole way."""

    unsent: list[Report]
    unanswered: list[Report]
    troubled: list[StoredReceipt]
    """Receipts that decided nothing."""


def stuck(view: LedgerView) -> Stuck:
    """Reports that wait to be signed or delivered, in the order of sending, and those that wait for an answer."""
    view.viewer.require("auditor")
    waiting = reports.reports_under_way(view.tx, view.scope)
    again = [resend.report for resend in sending.waiting_resends(view.tx)]
    unsent = sorted(again + [report for report in waiting if report.state != "delivered"], key=lambda each: each.id)
    unanswered = [report for report in waiting if report.state == "delivered" and report not in again]
    if view.workspace.settings.delivery.receipts is None:
        unanswered = []
    return Stuck(unsent, unanswered, troubled_receipts(view.tx))


class Story(NamedTuple):
    """One report, with all that was done with it."""

    sent: Sent
    steps: list[sending.Step]
    to_deliver: bool
    resent_at: datetime | None


def story_of(view: LedgerView, number: int) -> Story:
    """A report's history. For staff, since reasons and letters may speak of anyone."""
    view.viewer.require("auditor")
    sent, steps = _sent(view, number), sending.steps_of(view.tx, number)
    signed_once = any(step.action == "sign" for step in steps)
    to_deliver = (signed_once and not sent.report.delivered_at) or sending.is_to_be_resent(view.tx, number)
    return Story(sent, steps, to_deliver, sending.resent_at(view.tx, number))


def letter_of(view: LedgerView, number: int, entry: int) -> tuple[str, bytes]:
    """The letter that was attached at this entry of a report's history, with its name."""
    for step in story_of(view, number).steps:
        if step.id == entry and "letter" in step.detail:
            return step.detail["letter_name"], view.tx.store.read(step.detail["letter"])
    raise NotFound


def hand_back(workspace: Workspace, viewer: Viewer, number: int, signature: bytes) -> Text:
    """Keep an officer's signature of a report for the next pass, and say how far it was checked."""
    viewer.require("officer")
    settings = workspace.settings.signing
    with looking(workspace, viewer) as view:
        report, (name, data) = view.report(number), latest_piece(view, number, "report")
    if settings.method != "manual" or report.state != "packed":
        raise InputError("This report does not wait for a signature.", "Цей звіт не чекає на підпис.")
    try:
        found = manual.hand_back(settings, workspace.root, name, data, signature, not workspace.rehearsal)
    except SigningError as error:
        raise InputError(*error.text) from None
    with workspace.ledger.writing() as tx:
        audit.note(tx, viewer.actor, "hand-back", f"package {number}", {"signer": found.subject})
    return Text(
        f'The signature of "{found.subject}" is kept, {found.verdict.en}. The report goes with the next pass.',
        f"Підпис «{found.subject}» збережено, {found.verdict.uk}. Звіт буде надіслано під час наступного проходу.",
    )


def send_now(workspace: Workspace, viewer: Viewer) -> tuple[stored_results.Sent, list[Text]]:
    """Pack, sign and deliver what is ready, and collect receipts. Returns what was done, and what stood in the way."""
    viewer.require("officer")
    done = full_pass.Pass()
    full_pass.send_all(workspace, done)
    return stored_results.sent_in(workspace.ledger, done), [problem.text for problem in done.problems]
