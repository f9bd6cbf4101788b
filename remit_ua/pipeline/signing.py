"""Signing packed reports. Each signature is stored before the next is made, so the step is safe to repeat."""

from remit_ua.ledger.database import Ledger
from remit_ua.ledger.reports import Report, mark_signed
from remit_ua.outbox.signing.signer import Signature, Signer, open_signer
from remit_ua.pipeline.unsent_reports import keep_failure, unsent, waiting_annexes, with_bytes
from remit_ua.schemas.errors import SigningError
from remit_ua.workspace.workspace import Workspace


class AwaitingSignature(SigningError):
    """Nothing is wrong, but a person has yet to sign."""


def sign(workspace: Workspace, only: int | None = None) -> list[int]:
    """Sign every report that has no signature, or those of only one annex, and return their numbers."""
    ledger, settings = workspace.ledger, workspace.settings.signing
    signed, faults, waiting = [], [], 0
    with open_signer(settings, workspace.root, not workspace.rehearsal) as signer:
        for annex in waiting_annexes(workspace, only):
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
        raise AwaitingSignature(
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
