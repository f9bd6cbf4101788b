"""Verifying that a ledger, its files and its audit trail are whole, as they stood at one moment."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow.parquet as pq

from remit_ua.ledger import acknowledgements, audit, integrity, restore_hold
from remit_ua.ledger.database import LostDatabase, Transaction
from remit_ua.ledger.files import File
from remit_ua.ledger.integrity import BatchEntry, DamagedDatabase
from remit_ua.ledger.mark import read_mark
from remit_ua.ledger.receipts import StoredReceipt
from remit_ua.ledger.reports import UNSIGN, Report
from remit_ua.ledger.store import sha256_of
from remit_ua.maintenance import verify_counts, verify_seals
from remit_ua.maintenance.verify_audit import check_chain, compare, recorded
from remit_ua.maintenance.verify_result import Kind, Proof
from remit_ua.outbox.dialects.dialect import Dialect, open_dialect
from remit_ua.outbox.receipts import Receipt, UnreadableReceipt, as_corrected
from remit_ua.pipeline.receipts import applied_receipts
from remit_ua.schemas.errors import SettingsError, SigningError
from remit_ua.schemas.text import Text
from remit_ua.workspace.reference_data import PRODUCTS, REGISTER
from remit_ua.workspace.settings import Settings
from remit_ua.workspace.workspace import Workspace

_NAMES: dict[Kind, Text] = {
    "source": Text("The source file", "Вихідний файл"),
    "batch": Text("A batch of", "Пакет записів із"),
    "package": Text("The report", "Звіт"),
    "signature": Text("The signature of", "Підпис звіту"),
    "acknowledgement": Text("The acknowledgement of", "Підтвердження передачі файлу"),
    "receipt": Text("The receipt", "Квитанція"),
}
_TALLY = ("name", "source", "valid", "rejected", "held", "duplicate", "carried", "refusal_en")


def verify(workspace: Workspace, noted: str | None = None) -> Proof:
    """Check a workspace, which may be at work. `noted` is an audit head that an earlier verification gave."""
    proof = Proof()
    if not (folder := workspace.root / "ledger").is_dir():  # To open it would make an empty one, which is whole.
        proof.fault("database", "ledger", f"The folder {folder} is missing.", f"Теки {folder} немає.")
        return proof
    mark = read_mark(workspace.root)
    try:
        with integrity.detecting_damage(), workspace.ledger.reading() as tx:
            Verifier(tx, workspace.settings, workspace.root, proof).run(noted)
            if mark and restore_hold.is_behind(tx, mark):
                proof.fault(
                    "audit",
                    "head",
                    f"The database lacks audit entry {mark.entries}, which it once had: it is an older copy.",
                    f"У базі даних немає запису аудиту {mark.entries}, який у ній був: це давніша копія.",
                )
    except LostDatabase as lost:
        proof.fault("database", "ledger", *lost.text)
    except DamagedDatabase as damage:
        _damaged(proof, str(damage))
    return proof


def _damaged(proof: Proof, cause: str) -> None:
    proof.fault("database", "ledger", f"The database is damaged: {cause}.", f"Базу даних пошкоджено: {cause}.")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass
class Verifier:
    """One walk through a snapshot. A stored file is written before its row, so every row seen must have its file."""

    tx: Transaction
    settings: Settings
    root: Path
    proof: Proof
    alone: bool = False
    """Use nothing from outside the workspace: neither the destination, nor a library that may not be installed."""

    def run(self, noted: str | None = None) -> None:
        """Add what is found to the proof."""
        tx = self.tx
        for cause in integrity.file_damage(tx):
            _damaged(self.proof, cause)
        check_chain(tx, self.proof, noted)
        for file in integrity.each_file(tx):
            self._file(file)
        for receipt in integrity.each_receipt(tx):
            self._receipt(receipt)
        for package in integrity.each_report(tx):
            self._package(package)
        verify_counts.check_strays(tx, self.proof)
        for name in (REGISTER, PRODUCTS):
            for entry in recorded(tx, name):
                self._stored("source", name, name, entry.get("source", ""))
        head = audit.find_head(tx)
        if (head.sequence if head else 0) < self.proof.counts["packages"]:
            en, uk = "The next report's number has been used before.", "Номер наступного звіту вже використано."
            self.proof.fault("count", "head", en, uk)

    def _stored(self, kind: Kind, subject: str, name: str, blob: str) -> bool:
        try:
            if self.tx.store.is_intact(blob):
                return True
            state = Text("has been changed", "змінено")
        except FileNotFoundError:
            state = Text("is missing", "не знайдено")
        except OSError as error:
            state = Text(f"cannot be read: {error.strerror}", f"не вдається прочитати: {error.strerror}")
        place = PurePosixPath(blob).parent / self.tx.store.path(blob).name
        en, uk = (f"{what} {name} (ledger/{place}) {how}." for what, how in zip(_NAMES[kind], state, strict=True))
        self.proof.fault(kind, subject, en, uk)
        return False

    def _file(self, file: File) -> None:
        self.proof.counts["files"] += 1
        subject = f"file {file.id}"
        own = integrity.batches_of_file(self.tx, file.id)
        stands = {name: getattr(file, name) for name in _TALLY} | {"batches": [batch.blob for batch in own]}
        stands |= {"actor": file.sender, "action": "refuse" if file.refusal_en else file.origin}
        said = next((entry for entry in recorded(self.tx, subject) if "batches" in entry), None)
        compare(self.proof, subject, stands, said)
        # A file that could not even be opened was refused with nothing to keep.
        if file.source or not file.refusal_en:
            self._stored("source", subject, file.name, file.source)
        for blob in filter(None, acknowledgements.kept_for(self.tx, file.id) or ()):
            self._stored("acknowledgement", subject, file.name, blob)
        for batch in own:
            self.proof.counts["batches"] += 1
            if self._stored("batch", f"batch {batch.id}", file.name, batch.blob):
                self._check_size(batch)
            verify_seals.check_batch(self.tx, self.proof, file, batch)
        verify_counts.check_file(self.tx, self.proof, file, own)

    def _check_size(self, batch: BatchEntry) -> None:
        if (rows := pq.read_metadata(self.tx.store.path(batch.blob)).num_rows) != batch.size:
            self.proof.fault(
                "count",
                f"batch {batch.id}",
                f"Batch {batch.id} has a count of {rows}, and the ledger says {batch.size}.",
                f"Пакет {batch.id} містить записів: {rows}, а за журналом: {batch.size}.",
            )

    def _receipt(self, receipt: StoredReceipt) -> None:
        self.proof.counts["receipts"] += 1
        subject = f"receipt {receipt.id}"
        stands = {name: getattr(receipt, name) for name in ("name", "blob", "package_id", "outcome")}
        compare(self.proof, subject, stands, next(iter(recorded(self.tx, subject)), None))
        self._stored("receipt", subject, receipt.name, receipt.blob)

    def _package(self, package: Report) -> None:
        self.proof.counts["packages"] += 1
        subject = f"package {package.id}"
        steps: dict[str, dict[str, Any]] = {}
        for entry in recorded(self.tx, subject):
            steps[entry["action"]] = entry
            if entry["action"] == UNSIGN:
                steps.pop("sign", None)
                self._stored("signature", subject, package.name, entry.get("signature", ""))
            if "letter" in entry:
                self._stored("source", subject, entry.get("letter_name", ""), entry["letter"])
        stands = {name: getattr(package, name) for name in ("annex", "name", "blob", "records", "signature", "state")}
        stands["delivered_at"] = package.delivered_at and int(package.delivered_at.timestamp())
        compare(self.proof, subject, stands, _package_as_recorded(steps, package.state))
        intact = self._stored("package", subject, package.name, package.blob)
        if package.signature and self._stored("signature", subject, package.name, package.signature) and intact:
            self._check_signature(subject, package, package.signature)
        if package.delivered_at and self.settings.delivery.method == "folder" and not self.alone:
            self._check_copy("package", subject, package.name, package.blob)
            self._check_copy("signature", subject, f"{package.name}.p7s", package.signature)
        verify_counts.check_package(self.tx, self.proof, package, self._answers(package), "adopt" in steps)

    def _check_signature(self, subject: str, package: Report, signature: str) -> None:
        from remit_ua.outbox.signing.acceptance import check

        data, der = (self.tx.store.read(blob) for blob in (package.blob, signature))
        signing = self.settings.signing.model_copy(update={"library": None} if self.alone else {})
        try:
            checked = check(signing, self.root, data, der).checked
        except SigningError as error:
            self.proof.fault("signature", subject, *(f"{package.name}: {words}" for words in error.text))
        else:
            self.proof.counts["signatures_verified" if checked else "signatures_not_checked"] += 1

    def _check_copy(self, kind: Kind, subject: str, name: str, blob: str | None) -> None:
        """The receiver may take a delivered file away, but one that is there must be the one that we sent."""
        copy = self.root / self.settings.delivery.folder / name
        try:
            if blob is None or _digest(copy) == sha256_of(blob):
                return
        except OSError:
            return
        en, uk = f"The delivered copy {copy} is not what was sent.", f"Доставлена копія {copy} не така, як надіслано."
        self.proof.fault(kind, subject, en, uk)

    @cached_property
    def _dialect(self) -> Dialect:
        return open_dialect(self.settings.format, self.root)

    def _answers(self, package: Report) -> list[Receipt] | None:
        try:
            return as_corrected([*applied_receipts(self.tx, self._dialect, package.id).values()])
        except (OSError, SettingsError, UnreadableReceipt):  # Damage is told already; or the format has changed since.
            self.proof.counts["verdicts_not_checked"] += 1
            return None


def _package_as_recorded(steps: dict[str, dict[str, Any]], state: str) -> dict[str, Any] | None:
    made = steps.get("pack") or steps.get("adopt")
    if made is None:
        return None
    said = made | {"signature": None, "delivered_at": None, "state": "packed"}
    if "sign" in steps:
        said |= {"signature": steps["sign"].get("signature"), "state": "signed"}
    if "stop" in steps:
        said["state"] = "dismissed"
    if "deliver" in steps:
        try:
            at = int(datetime.fromisoformat(steps["deliver"]["at"]).timestamp())
        except (KeyError, TypeError, ValueError):
            at = None
        said |= {"delivered_at": at, "state": "answered" if state == "answered" else "delivered"}
    return said
