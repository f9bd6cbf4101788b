"""A backup: one ZIP file with a snapshot of the tables, the stored files, and the settings. It holds no keys."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, get_args
from zipfile import ZIP_DEFLATED, ZipFile

from remit_ua.ledger import audit, dump
from remit_ua.ledger.durable_files import replacing
from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.store import Shelf
from remit_ua.pipeline import inbox, packing
from remit_ua.schemas.errors import InputError, RemitError, StorageError
from remit_ua.workspace.reference_data import CODES
from remit_ua.workspace.workspace import SETTINGS_FILE, Workspace

MANIFEST = "manifest.json"
FORMAT = "remit-ua backup 1"
_SCHEMAS = (".xsd", ".xsl", ".xslt")


def back_up(workspace: Workspace, target: Path) -> dict[str, Any]:
    """Write a backup of a workspace, which may be at work, and return its manifest."""
    if os.path.lexists(target):
        raise InputError(f"{target} exists, and was not replaced.", f"{target} уже існує, і його не замінено.")
    # What is packed now has its name and bytes in the backup, and so is known for certain after a restore.
    with suppress(RemitError), storage_faults():
        packing.pack(workspace)
    try:
        with replacing(target, 0o600) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            return _write(workspace, archive)
    except OSError as error:
        # The draft's random name would tell the reader nothing.
        named = error.filename and not str(error.filename).endswith(".part")
        where = f" ({error.filename})" if named else ""
        raise StorageError(
            f"The backup {target} was not made: {error.strerror}{where}.",
            f"Резервну копію {target} не створено: {error.strerror}{where}.",
        ) from None


def _write(workspace: Workspace, archive: ZipFile) -> dict[str, Any]:
    root, ledger = workspace.root, workspace.ledger
    loose: list[dict[str, object]] = []
    # The inbox goes before the tables, and the stored files after them, so that nothing on its way falls between.
    for path in dict.fromkeys(_loose_files(workspace)):
        with suppress(FileNotFoundError):
            modified = path.stat().st_mtime_ns
            _copy(archive, path, f"files/{len(loose)}")
            loose.append({"path": path.relative_to(root).as_posix(), "modified": modified})
    tables = dump.columns_by_table()
    with ledger.reading() as tx:
        end, revision = audit.read_head(tx), dump.format_version(tx)
        made_at = datetime.now(UTC).isoformat(timespec="seconds")
        for table in tables:
            with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as member:
                member.writelines(dump.lines_of(tx, table))
    for shelf in get_args(Shelf):
        for path in sorted((ledger.folder / shelf).glob("*/*")):
            _copy(archive, path, f"ledger/{path.relative_to(ledger.folder).as_posix()}")
    manifest = {
        "format": FORMAT,
        "revision": revision,
        "made_at": made_at,
        "audit_head": f"{end.audit_entries}:{end.audit_hash}",
        "tables": tables,
        "files": loose,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def _copy(archive: ZipFile, path: Path, name: str) -> None:
    with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as member:
        shutil.copyfileobj(source, member, 2**20)


def _loose_files(workspace: Workspace) -> Iterator[Path]:
    """What a workspace needs beside its ledger. Only what is known to be no key or password file is included."""
    root, settings = workspace.root, workspace.settings
    yield from (root / SETTINGS_FILE, root / CODES)
    for pattern in ("reference/*.json", "profiles/**/*", "signing/signed/*.p7s"):
        yield from filter(Path.is_file, sorted(root.glob(pattern)))
    form = settings.format
    for named in (*form.xsd.values(), *form.xslt.values(), form.receipt_xslt, *settings.reporting.transparency_xsd):
        if named and (path := Path(os.path.normpath(root / named))).is_relative_to(root):
            # Schemas and stylesheets include their neighbours.
            yield from (path, *(near for near in path.parent.rglob("*.xs*") if near.suffix in _SCHEMAS))
    yield from inbox.complete_files(workspace, unattended=False)
