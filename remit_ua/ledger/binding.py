"""A ledger that belongs to one workspace: from its first file on, it refuses any other database and any other mode."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.exc import DBAPIError

from remit_ua.ledger import audit, restore_hold
from remit_ua.ledger.database import SQLITE_FILE, Ledger, LostDatabase, Transaction, address_of
from remit_ua.ledger.mark import (
    MARK_FILE,
    Mark,
    has_reached,
    hash_of_entry,
    marks_elsewhere,
    place_of,
    read_mark,
    write_mark,
)
from remit_ua.ledger.reports import last_signed_report
from remit_ua.ledger.seals import seal_new_batches
from remit_ua.ledger.tables import files
from remit_ua.schemas.errors import SettingsError

_BIND = "bind"
_MOST_FOLDERS = 8
_TEST_KEY = "remit-ua rehearsal test key"
"""How the audit trail of a release that noted no mode names the rehearsal's signer."""


class BoundLedger(Ledger):
    """A ledger that keeps its workspace's mark, and is held to it."""

    def __init__(self, root: Path, url: str | None, mode: str, sends_away: bool) -> None:
        """`sends_away` is false where reports stay in the workspace, so that a copy of it has a receiver of its own."""
        folder, self._sends_away = root / "ledger", sends_away
        self._root, self._mode, self._place = root, mode, place_of(address_of(url, folder), folder)
        # In this order, since another process may be taking the first file: it leaves its mark before its records.
        has_records = (folder / "batches").exists()
        mark = read_mark(root)
        bound = mark is not None and mark.mode is not None
        if mark and bound:
            require_mode(mark.mode, mode)
            self._require_same_kind(mark)
        super().__init__(folder, url, used=bound)
        # A damaged database must still open, to be verified and backed up. Each write asks again.
        with suppress(DBAPIError), self.reading() as tx:
            if mark and bound:
                self._require_own(tx, mark)
            elif has_files(tx):
                require_mode(mode_of(tx), mode)
            elif has_records and not (mark and mark.database == self._place):
                raise self._not_its_own(mark)

    def _require_same_kind(self, mark: Mark) -> None:
        if mark.database.partition(":")[0] != self._place.partition(":")[0]:
            raise self._not_its_own(mark)
        # To connect would leave an empty file, which would then stand in the way of a restore.
        if self._place == f"sqlite:ledger/{SQLITE_FILE}" and not (self._root / "ledger" / SQLITE_FILE).exists():
            raise LostDatabase(
                f"This workspace has taken files, but its database, ledger/{SQLITE_FILE}, is missing: "
                "restore a backup. To begin afresh, make a new workspace.",
                f"Цей робочий простір уже приймав файли, але його бази даних, ledger/{SQLITE_FILE}, немає: "
                "відновіть резервну копію. Щоб почати спочатку, створіть новий робочий простір.",
            )

    def _require_own(self, tx: Transaction, mark: Mark) -> None:
        """An older copy of its own database is its own still, and so is one that has moved to another server."""
        origin = hash_of_entry(tx, 1)
        emptied = not origin and self._place == mark.database
        if not (origin == mark.origin or emptied or has_reached(tx, mark)):
            raise self._not_its_own(mark)

    def _not_its_own(self, mark: Mark | None) -> LostDatabase:
        known = f" ({mark.database})" if mark else ""
        return LostDatabase(
            f"This workspace's records are in another database{known}, and {self._place} is not it. "
            "Check [ledger] url and REMIT_UA_LEDGER__URL. To move a ledger, run backup with the old setting, "
            "and restore into a new folder with the new one.",
            f"Записи цього робочого простору зберігаються в іншій базі даних{known}, а не в {self._place}. "
            "Перевірте [ledger] url і REMIT_UA_LEDGER__URL. Щоб перенести журнал, виконайте backup зі старим "
            "налаштуванням, а тоді restore у нову теку з новим.",
        )

    @contextmanager
    def writing(self, before_lock: Callable[[Transaction], None] | None = None) -> Iterator[Transaction]:
        """A transaction that holds sending if the database is behind, seals what it enters, and moves the mark."""
        with super().writing(before_lock) as tx:
            mark = self._held_to_mark(tx)
            seal_new_batches(tx, inherited=True)
            yield tx
            seal_new_batches(tx, inherited=False)
            if mark.mode or has_files(tx):
                mark = mark_of(tx, self._as_here(mark), self._mode)
        # The change is made, so its caller must not hear of a failure. `keep_mark` insists before anything is sent.
        with suppress(OSError):
            self._advance(mark)

    def _as_here(self, mark: Mark) -> Mark:
        here = str(self._root)
        folders = [*(folder for folder in mark.folders if folder != here), here] if self._sends_away else []
        return mark._replace(database=self._place, folders=folders[-_MOST_FOLDERS:])

    def _hold_if_copied(self, mark: Mark) -> None:
        """A workspace that has moved, or that shares its database, lacks nothing of what its other places know."""
        for folder, other in marks_elsewhere(self._root, mark).items():
            with self.reading() as tx:
                if not restore_hold.is_behind(tx, other):
                    continue
            with self.writing() as tx:
                restore_hold.hold_after_rollback(tx, other, twin=folder)

    def _held_to_mark(self, tx: Transaction) -> Mark:
        mark = read_mark(self._root)
        if mark is None or mark.mode is None:
            unbound = Mark(self._place)
            if mark != unbound:
                self._advance(unbound)
            return unbound
        require_mode(mark.mode, self._mode)
        if has_reached(tx, mark):
            return mark
        self._require_own(tx, mark)
        restore_hold.hold_after_rollback(tx, mark)
        return mark._replace(rollbacks=mark.rollbacks + 1, origin="")

    def _advance(self, mark: Mark) -> None:
        with self.file_lock(MARK_FILE):
            known = read_mark(self._root)
            if known is None or known.mode is None or known.progress < mark.progress:
                write_mark(self._root, mark)

    def keep_mark(self) -> None:
        """Bring the mark up to the database, or raise. No report may leave that the mark does not know of."""
        if mark := read_mark(self._root):
            self._hold_if_copied(mark)
        with self.reading() as tx:
            if mark and mark.mode and has_reached(tx, mark) and mark.sequence >= audit.read_head(tx).sequence:
                return
            if not (mark and mark.mode) and not has_files(tx):
                return
        with super().writing() as tx:
            mark = mark_of(tx, self._as_here(self._held_to_mark(tx)), self._mode)
        self._advance(mark)


def has_files(tx: Transaction) -> bool:
    """Whether a ledger has taken a file."""
    return tx.sql.scalar(select(files.c.id).limit(1)) is not None


def mark_of(tx: Transaction, last: Mark, mode: str) -> Mark:
    """The mark of a database as this transaction leaves it. If it was not bound to a mode, it now is."""
    if not last.origin and _noted_mode(tx) is None:
        audit.note(tx, "remit-ua", _BIND, restore_hold.SUBJECT, {"mode": mode})
    head = audit.read_head(tx)
    return last._replace(
        mode=mode,
        origin=last.origin or hash_of_entry(tx, 1),
        entries=head.audit_entries,
        hash=head.audit_hash,
        sequence=max(last.sequence, head.sequence),
    )


def _noted_mode(tx: Transaction) -> str | None:
    entries = audit.entries_about(tx, [restore_hold.SUBJECT])
    return next((str(json.loads(entry.detail)["mode"]) for entry in entries if entry.action == _BIND), None)


def mode_of(tx: Transaction) -> str | None:
    """The mode in which a ledger has been used, where that can be told."""
    if noted := _noted_mode(tx):
        return noted
    # Production has never signed with the test key.
    report = last_signed_report(tx)
    entries = audit.entries_about(tx, [f"package {report.id}"]) if report else []
    return "rehearsal" if any(entry.action == "sign" and _TEST_KEY in entry.detail for entry in entries) else None


def require_mode(used_in: str | None, mode: str) -> None:
    """Refuse a mode other than the one in which a ledger has taken files."""
    if used_in in (None, mode):
        return
    if used_in == "rehearsal":
        raise SettingsError(
            "This workspace has taken files as a rehearsal, so it cannot become production: it would count records "
            "as sent that NEURC never got. Make a new workspace with init, and copy profiles/ and codes.csv to it.",
            "Цей робочий простір приймав файли в тестовому режимі, тож не може стати робочим: він вважав би поданими "
            "записи, яких НКРЕКП не отримувала. Створіть новий через init і скопіюйте туди profiles/ та codes.csv.",
        )
    raise SettingsError(
        'This workspace has taken files in production, so it cannot rehearse. Set [workspace] mode = "production", '
        "or make a new workspace with init.",
        "Цей робочий простір приймав файли в робочому режимі, тож не може перейти в тестовий. Вкажіть "
        '[workspace] mode = "production" або створіть новий через init.',
    )
