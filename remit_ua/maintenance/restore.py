"""Making a workspace from a backup. Nothing is replaced, and nothing is kept unless it verifies."""

import json
import os
import shutil
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile

from remit_ua.ledger import binding, dump, restore_hold
from remit_ua.ledger.database import Transaction, address_of, revisions
from remit_ua.ledger.durable_files import new_file, sync_folder
from remit_ua.ledger.mark import Mark, hash_of_entry, place_of, read_mark, write_mark
from remit_ua.maintenance.backup import FORMAT, MANIFEST
from remit_ua.maintenance.verify import Verifier
from remit_ua.maintenance.verify_result import Proof
from remit_ua.outbox.signing.testkey import make_test_key
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.settings import Settings, load_settings
from remit_ua.workspace.workspace import SETTINGS_FILE


class Restored(NamedTuple):
    """What came of a restore."""

    made_at: str
    """When the backup was made."""
    proof: Proof
    kept: bool


def restore(backup: Path, root: Path, actor: str, despite_faults: bool = False) -> Restored:
    """Restore into a folder that has no ledger. Files that are there already, such as keys and settings, stay.

    The workspace sends nothing until `resume` has found out what went after the backup.
    """
    if (root / "ledger").exists() and any((root / "ledger").iterdir()):
        raise InputError(
            f"{root} has a ledger, which is never overwritten: name another folder, or move {root / 'ledger'} away.",
            f"У {root} вже є журнал, і його не буде замінено: вкажіть іншу теку або перемістіть {root / 'ledger'}.",
        )
    try:
        with ZipFile(backup) as archive:
            manifest = _manifest(archive)
            root.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(prefix=".restoring-", dir=root) as folder:
                return _restore(archive, manifest, Path(folder), root, actor, despite_faults)
    except (BadZipFile, zlib.error, EOFError, KeyError, ValueError, NotImplementedError, IsADirectoryError):
        raise InputError(
            f"{backup} is damaged, or is not a backup of remit-ua. Nothing was restored.",
            f"{backup} пошкоджено, або це не резервна копія remit-ua. Нічого не відновлено.",
        ) from None
    except FileNotFoundError:
        if backup.exists():
            raise
        raise InputError(f"There is no file {backup}.", f"Файлу {backup} немає.") from None


def _manifest(archive: ZipFile) -> dict[str, Any]:
    manifest = json.loads(archive.read(MANIFEST))
    if not isinstance(manifest, dict):
        raise ValueError(MANIFEST)
    if manifest["format"] != FORMAT or manifest["revision"] not in revisions():
        raise InputError(
            "This backup was made by a later release. Upgrade remit-ua.",
            "Цю резервну копію створено пізнішим випуском. Оновіть remit-ua.",
        )
    return manifest


def _restore(
    archive: ZipFile, manifest: dict[str, Any], stage: Path, root: Path, actor: str, despite_faults: bool
) -> Restored:
    (stage / "ledger").mkdir(0o700)
    for name in (name for name in archive.namelist() if name.startswith("ledger/")):
        _extract(archive, name, stage, name)
    loose = [file["path"] for file in manifest["files"]]
    for number, file in enumerate(manifest["files"]):
        # The inbox is read oldest first.
        os.utime(_extract(archive, f"files/{number}", stage, file["path"]), ns=(file["modified"],) * 2)
    settings = load_settings((root if (root / SETTINGS_FILE).exists() else stage) / SETTINGS_FILE)
    url, proof = settings.ledger.url.get_secret_value() if settings.ledger.url else None, Proof()
    with dump.restoring(stage / "ledger", url) as tx:
        _load(tx, archive, manifest)
        binding.require_mode(binding.mode_of(tx), settings.workspace.mode)
        Verifier(tx, settings, stage, proof, alone=True).run(manifest["audit_head"])
        if not (proof.whole or despite_faults):
            return Restored(manifest["made_at"], proof, False)
        # Where the old workspace's mark has survived, it knows which report numbers were used after the backup.
        old = read_mark(root)
        used = old.sequence if old and hash_of_entry(tx, 1) in (old.origin, "") else 0
        restore_hold.begin(tx, actor, used, made_at=manifest["made_at"], faults=proof.counts["faults"])
        mark = Mark(place_of(address_of(url, root / "ledger"), root / "ledger"))
        if used or binding.has_files(tx):
            mark = binding.mark_of(tx, mark, settings.workspace.mode)
        dump.commit_restore(tx)
    write_mark(root, mark)
    for folder, _, _ in os.walk(stage / "ledger"):
        sync_folder(Path(folder))
    (stage / "ledger").replace(root / "ledger")
    # The settings go last, since it is they that make a folder a workspace.
    for name in sorted(loose, key=lambda name: name == SETTINGS_FILE):
        if not os.path.lexists(root / name):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(stage / name, root / name)
            sync_folder((root / name).parent)
    _make_folders_and_test_key(root, settings)
    sync_folder(root)
    return Restored(manifest["made_at"], proof, True)


def _extract(archive: ZipFile, member: str, stage: Path, name: str) -> Path:
    if not (target := stage / PurePosixPath(name)).resolve().is_relative_to(stage.resolve()):
        raise ValueError(name)
    target.parent.mkdir(parents=True, exist_ok=True)
    # The settings may hold passwords.
    mode = 0o600 if name == SETTINGS_FILE else 0o666
    target.unlink(missing_ok=True)  # An archive may hold a file twice.
    with archive.open(member) as source, new_file(target, mode) as file:
        shutil.copyfileobj(source, file, 2**20)
    return target


def _load(tx: Transaction, archive: ZipFile, manifest: dict[str, Any]) -> None:
    if dump.format_version(tx) is not None:
        raise InputError(
            "The database of [ledger] url has a ledger, which is never overwritten: "
            "name an empty one in REMIT_UA_LEDGER__URL.",
            "У базі даних із [ledger] url вже є журнал, і його не буде замінено: "
            "вкажіть порожню базу в REMIT_UA_LEDGER__URL.",
        )
    dump.load(tx, manifest["revision"], _dumped_tables(archive, manifest))


def _dumped_tables(archive: ZipFile, manifest: dict[str, Any]) -> Iterator[dump.DumpedTable]:
    for name, columns in manifest["tables"].items():
        with archive.open(f"tables/{name}.jsonl") as lines:
            yield dump.DumpedTable(name, columns, lines)


def _make_folders_and_test_key(root: Path, settings: Settings) -> None:
    for folder in ("inbox", "profiles", *(f"inbox/{tied}" for tied in settings.inbox.profiles)):
        (root / folder).mkdir(parents=True, exist_ok=True)
    if settings.workspace.mode != "rehearsal":
        return
    if settings.delivery.method == "folder":
        for folder in filter(None, (settings.delivery.folder, settings.delivery.receipts)):
            if not Path(folder).is_absolute():
                (root / folder).mkdir(parents=True, exist_ok=True)
    if settings.signing.key == Path("keys/signer.p12") and not any((root / "keys").glob("signer.*")):
        (root / "keys").mkdir(0o700, exist_ok=True)
        make_test_key(root / "keys")
