"""Signing and delivering packages. Each step is stored before the next begins, and is safe to repeat."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import takewhile
from threading import Event
from typing import Any

from sqlalchemy import Row, func, select, update

from remit_ua.ledger import audit, restore_hold
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.tables import lots, packages
from remit_ua.outbox.signing.signer import Signature, Signer, open_signer
from remit_ua.outbox.transports.transport import FileFault, Transport, open_transport
from remit_ua.pipeline.threads import mapped
from remit_ua.schemas.errors import DeliveryError, OutboxError, RemitError, SigningError
from remit_ua.workspace.workspace import Workspace, storage_faults

_UNSENT = packages.c.state.in_(("packed", "signed"))
_LOOK_SECONDS = 0.1
_NO_FAILURE = {"failures": 0, "failure_en": None, "failure_uk": None}


def waiting_annexes(workspace: Workspace, only: int | None = None) -> Sequence[int]:
    """The annexes that have packages to send, the most urgent first; none while a restore has sending on hold."""
    if restore_hold.is_on(workspace.ledger):
        return []
    with workspace.ledger.reading() as tx:
        waiting = select(packages.c.annex).where(_UNSENT).group_by(packages.c.annex)
        annexes = tx.sql.scalars(waiting.order_by(func.min(packages.c.due), packages.c.annex))
        return [annex for annex in annexes if only in (None, annex)]


def _unsent(ledger: Ledger, annex: int, most: int | None = None) -> Sequence[Row[Any]]:
    with ledger.reading() as tx:
        return tx.sql.execute(
            select(packages).where(_UNSENT, packages.c.annex == annex).order_by(packages.c.id).limit(most)
        ).all()


def _with_bytes(ledger: Ledger, rows: Iterable[Row[Any]]) -> Iterator[tuple[Row[Any], bytes]]:
    """Each package with its file, which is read and checked while the one before is worked on."""
    return mapped(lambda package: (package, ledger.store.read(package.blob)), rows, workers=1)


def _note_failure(ledger: Ledger, package: Row[Any], fault: OutboxError) -> None:
    with ledger.writing() as tx:
        failure = {"failures": packages.c.failures + 1, "failure_en": fault.text.en, "failure_uk": fault.text.uk}
        tx.sql.execute(update(packages).where(packages.c.id == package.id).values(failure))


def sign(workspace: Workspace, only: int | None = None) -> list[int]:
    """Sign every package that has no signature, or those of only one annex, and return their numbers."""
    ledger, settings = workspace.ledger, workspace.settings.signing
    signed, faults, waiting = [], [], 0
    with open_signer(settings, workspace.root, not workspace.rehearsal) as signer:
        for annex in waiting_annexes(workspace, only):
            with ledger.lock(f"sign {annex}"):
                unsigned = [package for package in _unsent(ledger, annex) if package.state == "packed"]
                for package, data in _with_bytes(ledger, unsigned):
                    try:
                        if _sign(ledger, signer, package, data):
                            signed.append(package.id)
                        else:
                            waiting += 1
                    except SigningError as fault:
                        _note_failure(ledger, package, fault)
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


class AwaitingSignature(SigningError):
    """Nothing is wrong, but a person has yet to sign."""


def _sign(ledger: Ledger, signer: Signer, package: Row[Any], data: bytes) -> bool:
    signature = signer.sign(package.name, data)
    if signature is None:
        return False
    enter_signature(ledger, package.id, signature)
    signer.done(package.name)
    return True


def enter_signature(ledger: Ledger, package_id: int, signature: Signature) -> None:
    """Keep a package's signature, unless it has one already."""
    found = signature.verification
    signed = {"signature": ledger.store.put("signatures", [signature.der], ".p7s"), "signature_checked": found.checked}
    with ledger.writing() as tx:
        unsigned = update(packages).where(packages.c.id == package_id, packages.c.state == "packed")
        if tx.sql.execute(unsigned.values(signed | _NO_FAILURE | {"state": "signed"})).rowcount:
            audit.note(tx, "remit-ua", "sign", f"package {package_id}", signed | {"signer": found.subject})


def deliver(workspace: Workspace, only: int | None = None) -> list[int]:
    """Deliver the signed packages, or those of only one annex, and return their numbers.

    An annex's packages go in the order in which they were packed, since a key's events may lie in several.
    """
    ledger = workspace.ledger
    delivered, faults = [], []
    with open_transport(workspace.settings.delivery, workspace.root) as transport:
        for annex in waiting_annexes(workspace, only):
            with ledger.lock(f"deliver {annex}"):
                signed = takewhile(lambda package: package.state == "signed", _unsent(ledger, annex))
                for package, data in _with_bytes(ledger, signed):
                    try:
                        _deliver(ledger, transport, package, data)
                    except DeliveryError as fault:
                        _note_failure(ledger, package, fault)
                        if not isinstance(fault, FileFault):
                            raise
                        faults.append(fault)
                        break
                    delivered.append(package.id)
    if faults:
        raise faults[0]
    return delivered


def _deliver(ledger: Ledger, transport: Transport, package: Row[Any], data: bytes) -> None:
    # The signature goes first, so that a receiver who sees the report can check it.
    transport.put(f"{package.name}.p7s", ledger.store.read(package.signature))
    transport.put(package.name, data)
    with ledger.writing() as tx:
        mark_delivered(tx, package.id, datetime.now(UTC))


@contextmanager
def meanwhile(workspace: Workspace, delivered: list[int]) -> Iterator[None]:
    """While the block packs a backlog, send the reports that it has finished, and add their numbers to the list.

    A fault only ends this head start: `sign` and `deliver` meet it again and tell of it. So it is not for a token or a
    signing program, where a second try has its cost.
    """
    packed = Event()

    def follow() -> None:
        with suppress(RemitError), storage_faults():
            while not packed.wait(_LOOK_SECONDS):
                if any(len(_unsent(workspace.ledger, annex, 2)) > 1 for annex in waiting_annexes(workspace)):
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
                    while not packed.is_set() and (unsent := _unsent(ledger, annex, 1)):
                        data = ledger.store.read(unsent[0].blob)
                        if unsent[0].state == "packed":
                            _sign(ledger, signer, unsent[0], data)
                        for package in (signed for signed in _unsent(ledger, annex, 1) if signed.id == unsent[0].id):
                            _deliver(ledger, transport, package, data)
                            delivered.append(package.id)
            if packed.wait(_LOOK_SECONDS):
                return


def mark_delivered(tx: Transaction, package_id: int, at: datetime) -> None:
    """Record that a package has arrived, unless that is known already."""
    arrived = update(packages).where(packages.c.id == package_id, _UNSENT)
    if tx.sql.execute(arrived.values(_NO_FAILURE | {"state": "delivered", "delivered_at": at})).rowcount:
        own = update(lots).where(lots.c.package_id == package_id, lots.c.state == "packed")
        tx.sql.execute(own.values(state="delivered"))
        audit.note(tx, "remit-ua", "deliver", f"package {package_id}", {"at": at.isoformat(timespec="seconds")})
