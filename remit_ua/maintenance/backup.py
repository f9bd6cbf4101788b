"""A backup: one ZIP file with a snapshot of the tables, the stored files, and the settings. It holds no keys."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, get_args
from zipfile import ZIP_DEFLATED, ZipFile

from remit_ua.ledger import audit, dump, integrity
from remit_ua.ledger.database import SQLITE_FILE, Transaction
from remit_ua.ledger.durable_files import replacing
from remit_ua.ledger.store import Shelf
from remit_ua.pipeline import clocks, inbox, packing
from remit_ua.schemas.errors import InputError, StorageError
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
    # No fault may stop the backup, though: a damaged ledger is the one most in need of it.
    with suppress(Exception):
        clocks.require_right_clock(workspace)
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
    unreadable: list[str] = []
    # The inbox goes before the tables, and the stored files after them, so that nothing on its way falls between.
    for path in dict.fromkeys(_loose_files(workspace)):
        with suppress(FileNotFoundError):
            name, modified = path.relative_to(root).as_posix(), path.stat().st_mtime_ns
            if _copy(archive, path, f"files/{len(loose)}"):
                loose.append({"path": name, "modified": modified})
            else:
                unreadable.append(name)
    tables = dump.columns_by_table()
    with ledger.reading() as tx:
        revision, made_at = dump.format_version(tx), datetime.now(UTC).isoformat(timespec="seconds")
        damaged = [table for table in tables if not _dump(archive, tx, table)]
        end = None if "head" in damaged else audit.find_head(tx)
    unreadable += [f"table {table}" for table in damaged]
    # SQLite's own tools may yet get more out of a damaged file than a query can.
    for path in sorted(ledger.folder.glob(f"{SQLITE_FILE}*")) if damaged else ():
        _copy(archive, path, f"damaged/{path.name}")
    for path in (path for shelf in get_args(Shelf) for path in sorted((ledger.folder / shelf).glob("*/*"))):
        name = f"ledger/{path.relative_to(ledger.folder).as_posix()}"
        if not _copy(archive, path, name):
            unreadable.append(name)
    manifest = {
        "format": FORMAT,
        "revision": revision,
        "made_at": made_at,
        "audit_head": f"{end.audit_entries}:{end.audit_hash}" if end else "0:",
        "tables": tables,
        "files": loose,
        "unreadable": unreadable,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def _dump(archive: ZipFile, tx: Transaction, table: str) -> bool:
    """Write a table's rows, as far as they can be read. Returns whether that was all of them."""
    with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as member:
        try:
            with integrity.detecting_damage(), integrity.surviving_errors(tx):
                member.writelines(dump.lines_of(tx, table))
        except integrity.DamagedDatabase:
            return False
    return True


def _copy(archive: ZipFile, path: Path, name: str) -> bool:
    """Returns whether the file could be read to its end. A failure to write is raised."""
    try:
        source = path.open("rb")
    except FileNotFoundError:
        raise
    except OSError:
        return False
    with source, archive.open(name, "w", force_zip64=True) as member:
        while True:
            try:
                chunk = source.read(2**20)
            except OSError:
                return False
            if not chunk:
                return True
            member.write(chunk)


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
