"""Signing packed reports. Each signature is stored before the next is made, so the step is safe to repeat."""

from contextlib import suppress
from datetime import UTC, datetime

from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.reports import Report, mark_delivered, mark_signed, retire_signature
from remit_ua.ledger.sending import retired_signatures, steps_of
from remit_ua.outbox.signing.signer import Signature, Signer, open_signer
from remit_ua.outbox.transports.transport import open_transport
from remit_ua.pipeline import delivery_by_hand
from remit_ua.pipeline.unsent_reports import AwaitingPerson, keep_failure, unsent, waiting_annexes, with_bytes
from remit_ua.schemas.errors import DeliveryError, SigningError
from remit_ua.workspace.workspace import Workspace


def sign(workspace: Workspace, only: int | None = None) -> list[int]:
    """Sign every report that has no signature or an expired one, or those of one annex. Returns their numbers."""
    ledger, settings = workspace.ledger, workspace.settings.signing
    signed, faults, waiting = [], [], 0
    annexes = waiting_annexes(workspace, only)
    # Every annex first, since the lack of a new key ends this step, and no expired signature may stay on offer.
    for annex in annexes:
        _retire_expired(workspace, annex)
    with open_signer(settings, workspace.root, not workspace.rehearsal) as signer:
        for annex in annexes:
            with ledger.lock(f"sign {annex}"):
                unsigned = [report for report in unsent(ledger, annex) if report.state == "packed"]
                for report, data in with_bytes(ledger, unsigned):
                    try:
                        if sign_one(ledger, signer, report, data):
                            signed.append(report.id)
                        else:
                            waiting += 1
                    except SigningError as fault:
                        keep_failure(ledger, report, fault)
                        # A key fails for every file alike, and a token locks itself after a few wrong PINs.
                        if settings.method != "manual":
                            raise
                        faults.append(fault)
    if faults:
        raise faults[0]
    if waiting:
        raise AwaitingPerson(
            f"Reports waiting for a signature in signing/to-sign: {waiting}. Put each .p7s in signing/signed.",
            f"Звітів, що чекають на підпис у signing/to-sign: {waiting}. Покладіть кожен .p7s у signing/signed.",
        )
    return signed


def sign_one(ledger: Ledger, signer: Signer, report: Report, data: bytes) -> bool:
    """Sign a report. Returns false if its signature has to come from a person, and has not yet."""
    signature = signer.sign(report.name, data)
    if signature is None:
        return False
    enter_signature(ledger, report.id, signature)
    signer.done(report.name)
    return True


def enter_signature(ledger: Ledger, report_id: int, signature: Signature) -> None:
    """Keep a report's signature, unless it has one already."""
    blob = ledger.store.put("signatures", [signature.der], ".p7s")
    with ledger.writing() as tx:
        mark_signed(tx, report_id, blob, signature.verification.checked, signature.verification.subject)


def has_expired(der: bytes, at: datetime | None = None) -> bool:
    """Whether a certificate in this signature has run out by a time; by default, by now."""
    from remit_ua.outbox.signing.verify import valid_until  # Slow to import.

    return valid_until(der) < (at or datetime.now(UTC))


def _retire_expired(workspace: Workspace, annex: int) -> None:
    """Take back the signatures that ran out while their reports waited, but for reports that have arrived after all."""
    ledger, delivery = workspace.ledger, workspace.settings.delivery

    def expired() -> list[Report]:
        queue = unsent(ledger, annex)
        return [report for report in queue if report.signature and has_expired(ledger.store.read(report.signature))]

    if not expired():
        return
    # While the destination cannot be asked nothing could go anyway, and delivery tells of it.
    with (
        ledger.lock(f"deliver {annex}"),
        suppress(DeliveryError),
        open_transport(delivery, workspace.root) as transport,
    ):
        for report, data in with_bytes(ledger, expired()):
            arrived = delivery.method != "manual" and transport.holds(report.name, data)
            with ledger.writing() as tx:
                if arrived:
                    mark_delivered(tx, report.id, datetime.now(UTC))
                else:
                    retire_signature(tx, report)
        delivery_by_hand.tidy(workspace)


def restore_signature(tx: Transaction, report: Report, handed_over: datetime) -> bool:
    """Give a report back the signature that it had when it was handed over, if that has been retired since."""
    steps = steps_of(tx, report.id)
    for blob in retired_signatures(steps):
        if not has_expired(tx.store.read(blob), handed_over):
            made = next(step.detail for step in steps if step.detail.get("signature") == blob)
            retire_signature(tx, report)
            mark_signed(tx, report.id, blob, made["signature_checked"], made["signer"])
            return True
    return False
