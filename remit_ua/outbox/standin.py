"""The receiver of a rehearsal: it checks each delivered report's signature and schema, and writes a receipt."""

import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

from remit_ua.ledger.durable_files import (
    draft_in,
    new_file,
    rename_without_overwriting,
)
from remit_ua.outbox.dialects.dialect import ENDINGS, Dialect, InvalidReport
from remit_ua.outbox.receipts import SUFFIX, Receipt, write_receipt
from remit_ua.outbox.signing.files import read_certificate
from remit_ua.outbox.signing.verify import verify
from remit_ua.schemas.annexes import ANNEXES, FUNDAMENTALS, layout
from remit_ua.schemas.errors import DeliveryError, SigningError

_UNCHECKED = "The signature was not checked: its algorithm is not one that can be checked here."
_ENTSOE = (b"urn:iec62325", b"urn:entsoe")


def answer(incoming: Path, receipts: Path, dialect: Dialect, certificate: Path | None) -> int:
    """Answer each signed report that has no receipt yet, and say how many there were. The reports stay."""

    def one(name: str) -> bool:
        receipt = _judge(incoming / name, dialect, certificate)
        return _publish(receipts / _receipt_name(name), write_receipt(receipt))

    try:
        receipts.mkdir(parents=True, exist_ok=True)
        arrived, answered = set(os.listdir(incoming) if incoming.exists() else ()), set(os.listdir(receipts))
        signed = [name for name in arrived if name.endswith(ENDINGS) and f"{name}.p7s" in arrived]
        waiting = sorted(name for name in signed if _receipt_name(name) not in answered)
        if waiting and certificate:
            # A rejection is final, so a lost certificate must stop the stand-in, not fail every signature.
            read_certificate(certificate)
        with ThreadPoolExecutor(2) as pool:
            return sum(pool.map(one, waiting))
    except OSError as error:
        raise DeliveryError(
            f"The rehearsal's stand-in cannot use {error.filename or receipts}: {error.strerror}.",
            f"Навчальний отримувач не може використати {error.filename or receipts}: {error.strerror}.",
        ) from None


def _receipt_name(report: str) -> str:
    return Path(report).stem + SUFFIX


def _judge(report: Path, dialect: Dialect, certificate: Path | None) -> Receipt:
    data = report.read_bytes()
    try:
        checked = verify(data, Path(f"{report}.p7s").read_bytes(), certificate).checked
        _check(dialect, dialect.annex_named(report.stem), data)
        accepted, reason = True, "" if checked else _UNCHECKED
    except (SigningError, InvalidReport) as error:
        accepted, reason = False, str(error)
    return Receipt(report.name, hashlib.sha256(data).hexdigest(), datetime.now(UTC), accepted, reason)


def _check(dialect: Dialect, annex: int | None, data: bytes) -> None:
    """Check a file against its annex's schema; or, where its name tells none, against each until one fits."""
    if annex is None and any(mark in data[:4096] for mark in _ENTSOE):
        annex = FUNDAMENTALS
    faults = []
    for number in ANNEXES if annex is None else [annex]:
        try:
            return dialect.check(layout(number), data)
        except InvalidReport as fault:
            faults.append(fault)
    # The schemas of other annexes stop at the root, which says nothing.
    raise min(faults, key=lambda fault: "validation root" in str(fault))


def _publish(path: Path, data: bytes) -> bool:
    """Make a whole file appear at once, unless another stand-in was first."""
    with draft_in(path.parent) as draft:
        with new_file(draft) as file:
            file.write(data)
        try:
            rename_without_overwriting(draft, path)
        except OSError:
            if path.exists():
                return False
            raise
    return True
