"""Delivering signed reports. Each arrival is stored before the next report goes, so the step is safe to repeat."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import takewhile
from threading import Event

from remit_ua.ledger.database import Ledger
from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.reports import Report, mark_delivered
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.outbox.transports.transport import FileFault, Transport, open_transport
from remit_ua.pipeline.signing import sign_one
from remit_ua.pipeline.unsent_reports import keep_failure, unsent, waiting_annexes, with_bytes
from remit_ua.schemas.errors import DeliveryError, RemitError
from remit_ua.workspace.workspace import Workspace

_LOOK_SECONDS = 0.1


def deliver(workspace: Workspace, only: int | None = None) -> list[int]:
    """Deliver the signed reports, or those of only one annex, and return their numbers.

    An annex's reports go in the order in which they were packed, since a key's events may lie in several.
    """
    ledger = workspace.ledger
    delivered, faults = [], []
    with open_transport(workspace.settings.delivery, workspace.root) as transport:
        for annex in waiting_annexes(workspace, only):
            with ledger.lock(f"deliver {annex}"):
                signed = takewhile(lambda report: report.state == "signed", unsent(ledger, annex))
                for report, data in with_bytes(ledger, signed):
                    try:
                        _deliver(ledger, transport, report, data)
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


def _deliver(ledger: Ledger, transport: Transport, report: Report, data: bytes) -> None:
    assert report.signature
    # The signature goes first, so that a receiver who sees the report can check it.
    transport.put(f"{report.name}.p7s", ledger.store.read(report.signature))
    transport.put(report.name, data)
    with ledger.writing() as tx:
        mark_delivered(tx, report.id, datetime.now(UTC))


@contextmanager
def send_while_packing(workspace: Workspace, delivered: list[int]) -> Iterator[None]:
    """While the block packs a backlog, send the reports that it has finished, and add their numbers to the list.

    A fault only ends this head start: `sign` and `deliver` meet it again and tell of it. So it is not for a token or a
    signing program, where a second try has its cost.
    """
    packed = Event()

    def follow() -> None:
        with suppress(RemitError), storage_faults():
            while not packed.wait(_LOOK_SECONDS):
                if any(len(unsent(workspace.ledger, annex, 2)) > 1 for annex in waiting_annexes(workspace)):
                    _keep_up(workspace, packed, delivered)

    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(follow if workspace.settings.signing.method == "pkcs12" else packed.wait)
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
                    while not packed.is_set() and (queue := unsent(ledger, annex, 1)):
                        oldest = queue[0]
                        data = ledger.store.read(oldest.blob)
                        if oldest.state == "packed":
                            sign_one(ledger, signer, oldest, data)
                        for report in (signed for signed in unsent(ledger, annex, 1) if signed.id == oldest.id):
                            _deliver(ledger, transport, report, data)
                            delivered.append(report.id)
            if packed.wait(_LOOK_SECONDS):
                return
