"""Packages, their signatures and their receipts."""

from collections import Counter
from datetime import datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Row, select

from remit_ua.ledger import audit
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.receipts import troubled_receipts
from remit_ua.ledger.store import sha256_of
from remit_ua.ledger.tables import lots, packages, receipts
from remit_ua.outbox.signing import manual
from remit_ua.pipeline import full_pass, stored_results
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.filters import MOST_ROWS, Page, keyed_page
from remit_ua.review.ledger_view import LedgerView, Report, looking
from remit_ua.schemas.errors import InputError, SigningError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

Piece = Literal["report", "signature", "receipt"]


class Sent(NamedTuple):
    """A package, with the viewer's own records in it."""

    report: Report
    records: int
    accepted: int
    rejected: int


def _sent(view: LedgerView, number: int) -> Sent:
    counted = select(lots.c.state, COUNT).where(lots.c.package_id == number, view.viewer.lots.is_(True))
    counts = Counter({row[0]: row[1] for row in view.tx.sql.execute(counted.group_by(lots.c.state))})
    refused = counts["rejected"] + counts["resolved"] + counts["dismissed"]
    return Sent(view.report(number), counts.total(), counts["accepted"], refused)


def page_of(view: LedgerView, after: int, limit: int) -> Page[Sent]:
    """Packages, newest first."""
    query = select(packages.c.id).where(*([packages.c.id < min(after, MOST_ROWS)] if after else []))
    if not view.viewer.staff:
        query = query.where(packages.c.id.in_(select(lots.c.package_id).where(view.viewer.lots)))
    numbers = view.tx.sql.scalars(query.order_by(packages.c.id.desc()).limit(limit + 1)).all()
    return keyed_page([_sent(view, number) for number in numbers[:limit]], numbers, limit)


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
    query = select(receipts).where(receipts.c.id > min(after, MOST_ROWS))
    if not view.viewer.staff:
        own = receipts.c.package_id.in_(select(lots.c.package_id).where(view.viewer.lots))
        query = query.where(own, receipts.c.outcome == "applied")
    rows = view.tx.sql.execute(query.order_by(receipts.c.id).limit(limit + 1)).all()
    answers = [
        Answer(
            r.id,
            r.name,
            sha256_of(r.blob),
            r.received_at,
            r.outcome,
            _sent(view, r.package_id) if r.package_id else None,
        )
        for r in rows[:limit]
    ]
    return keyed_page(answers, [row.id for row in rows], limit)


def pieces(view: LedgerView, number: int, piece: Piece) -> list[tuple[str, bytes]]:
    """A package's file, signature or receipts by name; none where there is none yet, or it holds others' records."""
    report = view.report(number)
    row = view.tx.sql.execute(select(packages).where(packages.c.id == number)).one()
    if piece == "signature":
        return [(f"{report.name}.p7s", view.store.read(row.signature))] if row.signature else []
    if not report.whole:
        return []
    if piece == "report":
        return [(report.name, view.store.read(row.blob))]
    applied = select(receipts).where(receipts.c.package_id == number, receipts.c.outcome == "applied")
    found = view.tx.sql.execute(applied.order_by(receipts.c.id))
    return [(f"{report.name.removesuffix('.xml')}.receipt-{each.id}.xml", view.store.read(each.blob)) for each in found]


def latest_piece(view: LedgerView, number: int, piece: Piece) -> tuple[str, bytes]:
    """The last of them."""
    if not (found := pieces(view, number, piece)):
        raise NotFound
    return found[-1]


class Stuck(NamedTuple):
    """What has not gone its whole way."""

    unsent: list[Row[Any]]
    unanswered: list[Row[Any]]
    troubled: list[Row[Any]]
    """Receipts that decided nothing."""


def stuck(view: LedgerView) -> Stuck:
    """Packages that wait to be signed, delivered or answered, the most urgent first."""
    view.viewer.require("officer")
    waiting = select(packages).where(packages.c.state.in_(("packed", "signed", "delivered")))
    rows = view.tx.sql.execute(waiting.order_by(packages.c.due, packages.c.id)).all()
    unsent, unanswered = ([row for row in rows if (row.state == "delivered") is gone] for gone in (False, True))
    return Stuck(unsent, unanswered, troubled_receipts(view.tx))


def hand_back(workspace: Workspace, viewer: Viewer, number: int, signature: bytes) -> Text:
    """Keep an officer's signature of a package for the next pass, and say how far it was checked."""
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
