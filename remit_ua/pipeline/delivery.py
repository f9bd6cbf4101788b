"""Delivering signed reports. Each arrival is stored before the next report goes, so the step is safe to repeat."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import takewhile
from threading import Event

from remit_ua.ledger import sending
from remit_ua.ledger.database import Ledger
from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.reports import UNSIGN, Report, mark_delivered
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.outbox.transports.transport import FileFault, Transport, open_transport
from remit_ua.outbox.transports.uploads import Uploads
from remit_ua.pipeline.delivery_by_hand import TO_DELIVER, lay_out
from remit_ua.pipeline.signing import has_expired, sign_one
from remit_ua.pipeline.unsent_reports import AwaitingPerson, keep_failure, unsent, waiting_annexes, with_bytes
from remit_ua.schemas.errors import DeliveryError, RemitError
from remit_ua.workspace.workspace import Workspace

_LOOK_SECONDS = 0.1


def deliver(workspace: Workspace, only: int | None = None) -> list[int]:
    """Deliver the signed reports, or those of only one annex, and return their numbers.

    An annex's reports go in the order in which they were packed, since a key's events may lie in several.
    """
    if workspace.settings.delivery.method == "manual":
        _offer_to_officer(workspace, only)
        return []
    ledger = workspace.ledger
    delivered, faults = [], []
    with open_transport(workspace.settings.delivery, workspace.root) as transport:
        for annex in waiting_annexes(workspace, only):
            with ledger.lock(f"deliver {annex}"):
                for report, data in with_bytes(ledger, _queue(ledger, annex)):
                    try:
                        _deliver(workspace, transport, report, data)
                    except DeliveryError as fault:
                        keep_failure(ledger, report, fault)
                        if not isinstance(fault, FileFault):
                            raise
                        faults.append(fault)
                        break
                    delivered.append(report.id)
    if faults:
        raise faults[0]
    return delivered


def _queue(ledger: Ledger, annex: int) -> list[Report]:
    """What may go now: the resends, which are older, and then the signed reports up to the first that is not."""
    with ledger.reading() as tx:
        again = [resend.report for resend in sending.waiting_resends(tx, annex)]
    return again + list(takewhile(lambda report: report.state == "signed", unsent(ledger, annex)))


def _offer_to_officer(workspace: Workspace, only: int | None) -> None:
    waiting = 0
    for annex in waiting_annexes(workspace, only):
        with workspace.ledger.lock(f"deliver {annex}"):
            for report in _queue(workspace.ledger, annex):
                lay_out(workspace, report)
                waiting += 1
    if waiting:
        raise AwaitingPerson(
            f"Reports waiting in {TO_DELIVER} to be handed over: {waiting}. Record each with report delivered.",
            f"Звітів, що чекають на подання в {TO_DELIVER}: {waiting}. Зазначте кожен командою report delivered.",
        )


def _deliver(workspace: Workspace, transport: Transport, report: Report, data: bytes) -> None:
    assert report.signature
    ledger, signature = workspace.ledger, workspace.ledger.store.read(report.signature)
    # A resend is the same bytes, whatever has become of the certificate.
    if not report.delivered_at and has_expired(signature):
        transport.holds(report.name, data)  # If the destination is away, that is the fault to tell of.
        raise FileFault(
            f"The certificate that signed {report.name} has run out, so the next pass signs it again.",
            f"Строк дії сертифіката, яким підписано {report.name}, сплив, тож наступний прохід підпише його знову.",
        )
    history = _History(workspace, report)
    # The signature goes first, so that a receiver who sees the report can check it.
    if not history.signature_has_gone:
        transport.put(f"{report.name}.p7s", signature, history.uploads("signature"))
        history.note_signature()
    transport.put(report.name, data, history.uploads("report"))
    with ledger.writing() as tx:
        if report.delivered_at:
            sending.note_step(tx, "remit-ua", "resent", report.id, {})
            sending.end_resend(tx, report, datetime.now(UTC))
        else:
            mark_delivered(tx, report.id, datetime.now(UTC))


class _History:
    """A report's earlier uploads. A resend or a new signature begins the count afresh."""

    def __init__(self, workspace: Workspace, report: Report) -> None:
        self._ledger, self._mode, self._report = workspace.ledger, workspace.settings.delivery.mode, report
        with self._ledger.reading() as tx:
            self._steps = sending.steps_of(tx, report.id)
        self._recent = list(takewhile(lambda step: step.action not in (sending.RESEND, UNSIGN), reversed(self._steps)))

    @property
    def signature_has_gone(self) -> bool:
        return any(step.action == sending.SIGNATURE_UPLOADED for step in self._recent)

    def note_signature(self) -> None:
        # In the other mode the destination itself shows what it has.
        if self._mode == "direct":
            self._note(sending.SIGNATURE_UPLOADED, {})

    def uploads(self, file: str) -> Uploads:
        this = {"file": file, "mode": self._mode}
        retired = sending.retired_signatures(self._steps) if file == "signature" else []
        uploaded = any(step.detail == this for step in self._steps)
        return Uploads(
            in_doubt=sum(step.detail == this for step in self._recent),
            sent_before=uploaded or self._report.delivered_at is not None,
            outdated=[self._ledger.store.read(blob) for blob in retired],
            keep=lambda: self._note(sending.UPLOAD, this),
            announce=self._note_publishing if file == "report" else lambda: None,
        )

    def _note_publishing(self) -> None:
        with self._ledger.writing() as tx:
            sending.note_publishing(tx, self._report)

    def _note(self, action: str, detail: dict[str, str]) -> None:
        with self._ledger.writing() as tx:
            sending.note_step(tx, "remit-ua", action, self._report.id, detail)


@contextmanager
def send_while_packing(workspace: Workspace, delivered: list[int]) -> Iterator[None]:
    """While the block packs a backlog, send the reports that it has finished, and add their numbers to the list.

    A fault only ends this head start: `sign` and `deliver` meet it again and tell of it. So it is not for a token or a
    signing program, where a second try has its cost.
    """
    packed, settings = Event(), workspace.settings
    unattended = settings.signing.method == "pkcs12" and settings.delivery.method != "manual"

    def follow() -> None:
        with suppress(RemitError), storage_faults():
            while not packed.wait(_LOOK_SECONDS):
                if any(len(unsent(workspace.ledger, annex, 2)) > 1 for annex in waiting_annexes(workspace)):
                    _keep_up(workspace, packed, delivered)

    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(follow if unattended else packed.wait)
        try:
            yield
        finally:
            packed.set()
    following.result()


def _keep_up(workspace: Workspace, packed: Event, delivered: list[int]) -> None:
    ledger, settings, root = workspace.ledger, workspace.settings, workspace.root
    with (
        open_signer(settings.signing, root, not workspace.rehearsal) as signer,
        open_transport(settings.delivery, root) as transport,
    ):
        while True:
            for annex in waiting_annexes(workspace):
                with ledger.lock(f"sign {annex}"), ledger.lock(f"deliver {annex}"):
                    with ledger.reading() as tx:
                        if sending.waiting_resends(tx, annex):  # Nothing may overtake those, and `deliver` has them.
                            continue
                    while not packed.is_set() and (queue := unsent(ledger, annex, 1)):
                        oldest = queue[0]
                        data = ledger.store.read(oldest.blob)
                        if oldest.state == "packed":
                            sign_one(ledger, signer, oldest, data)
                        for report in (signed for signed in unsent(ledger, annex, 1) if signed.id == oldest.id):
                            _deliver(workspace, transport, report, data)
                            delivered.append(report.id)
            if packed.wait(_LOOK_SECONDS):
                return
