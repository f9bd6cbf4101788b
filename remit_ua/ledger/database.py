"""The ledger's database: opening, upgrading, transactions and locks, alike on SQLite and PostgreSQL."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zlib import crc32

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Table,
    create_engine,
    event,
    func,
    inspect,
    make_url,
    select,
    text,
    update,
)
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.pool import ConnectionPoolEntry

from remit_ua.ledger.store import Store
from remit_ua.ledger.tables import head
from remit_ua.schemas.errors import SettingsError

MIGRATIONS = Path(__file__).parent / "migrations"
SQLITE_FILE = "ledger.sqlite"
_WAIT_SECONDS = 3600
_POLL_SECONDS = 0.005
_NO_TIME_LIMITS = (
    "SELECT set_config(name, '0', {local}) FROM pg_settings "
    "WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout')"
)
"""A lock is a transaction that idles while its holder works, and a server that ended it would let a second one in."""


def revisions() -> list[str]:
    """The format versions that this release knows, oldest first."""
    return sorted(path.name[1:5] for path in (MIGRATIONS / "versions").glob("v*.py"))


def sqlite_with_wal_reset_bug() -> str | None:
    """The SQLite library's version, if it lacks the fix that came with 3.51.3, 3.50.7 and 3.44.6."""
    version = sqlite3.sqlite_version_info
    fixed = version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)
    return None if fixed else sqlite3.sqlite_version


class LostDatabase(SettingsError):
    """A ledger's files are there, and its tables are not."""


@dataclass(frozen=True)
class Transaction:
    """One look at the ledger, or one change to it. Other rooms only pass it to the functions of this one."""

    sql: Connection
    store: Store


class Ledger:
    """A workspace's database and stored files."""

    def __init__(self, folder: Path, url: str | None = None, used: bool = False) -> None:
        folder.mkdir(0o700, exist_ok=True)
        self.folder = folder
        self.store = Store(folder)
        self.engine = open_engine(url, folder)
        self._upgrade(used or (folder / "batches").exists())

    @property
    def is_sqlite(self) -> bool:
        """Whether the database is a local file."""
        return self.engine.dialect.name == "sqlite"

    def close(self) -> None:
        """Let go of the database."""
        self.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        """A view of the ledger as it stands now, which no writer disturbs or waits for."""
        with self.engine.connect() as connection:
            if not self.is_sqlite:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield Transaction(connection, self.store)

    @contextmanager
    def writing(self, before_lock: Callable[[Transaction], None] | None = None) -> Iterator[Transaction]:
        """A transaction that is the only writer until it ends, but for what it does in `before_lock`."""
        with self._changing() as connection:
            tx = Transaction(connection, self.store)
            if before_lock:
                before_lock(tx)
            connection.execute(update(head).values(id=head.c.id))
            yield tx

    @contextmanager
    def _changing(self) -> Iterator[Connection]:
        # SQLite checkpoints at the end of a commit, after it has let the next writer in. Its WAL-reset bug needs
        # just that overlap, so where the library has the bug, writers take turns by a lock of our own.
        take_turns = self.is_sqlite and sqlite_with_wal_reset_bug()
        with self.file_lock("writer") if take_turns else nullcontext(), self.engine.begin() as connection:
            yield connection

    @contextmanager
    def file_lock(self, name: str) -> Iterator[None]:
        """Wait for a lock that is held only briefly, and that needs no database."""
        from filelock import FileLock

        with FileLock(self.folder / "locks" / name).acquire(poll_interval=_POLL_SECONDS):
            yield

    @contextmanager
    def lock(self, name: str, wait: bool = True) -> Iterator[bool]:
        """Keep other processes from the work of this name; yields whether we got it. A killed holder lets go."""
        if self.is_sqlite:
            from filelock import FileLock, Timeout

            file_lock = FileLock(self.folder / "locks" / f"{crc32(name.encode()) % 4096:03x}-{name.split()[0]}")
            try:
                file_lock.acquire(blocking=wait)
            except Timeout:
                yield False
                return
            try:
                yield True
            finally:
                file_lock.release()
            return
        with self.engine.begin() as connection:
            # Again here, since a pooler may have given this transaction another of the server's connections.
            connection.exec_driver_sql(_NO_TIME_LIMITS.format(local=True))
            take = func.pg_advisory_xact_lock if wait else func.pg_try_advisory_xact_lock
            yield connection.scalar(select(take(crc32(name.encode())))) is not False

    def _upgrade(self, used: bool) -> None:
        with self.engine.connect() as connection:
            found, known = revision_of(connection), revisions()
        if found == known[-1]:
            return
        if found is None and used:
            # To start afresh would send everything again, under numbers that have been used.
            raise LostDatabase(
                f"{self.folder} holds records, but their database is missing or empty: "
                "check [ledger] url, or restore a backup.",
                f"У {self.folder} є записи, але їхня база даних відсутня або порожня: "
                "перевірте [ledger] url або відновіть резервну копію.",
            )
        if found is not None and found not in known:
            raise SettingsError(
                f"This workspace has ledger format {found}, from a later release. Upgrade remit-ua.",
                f"Цей робочий простір має формат журналу {found} з пізнішого випуску. Оновіть remit-ua.",
            )
        with self.lock("upgrade"), self._changing() as connection:
            migrate(connection)


def revision_of(connection: Connection) -> str | None:
    """A database's format version; none if it has no ledger."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


def migrate(connection: Connection, revision: str = "head") -> None:
    """Bring the tables up to a format version, inside the caller's transaction."""
    from alembic import command  # Slow to import, and rarely needed.
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)


def _set_up_session(connection: Any, _: object) -> None:
    connection.execute(_NO_TIME_LIMITS.format(local=False))
    # Left to itself, PostgreSQL would keep the locks of a machine that has lost its power for two hours.
    connection.execute("SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3")
    connection.commit()


def address_of(url: str | None, folder: Path) -> URL:
    """The database at a URL, else the SQLite file in a ledger's folder."""
    try:
        address = make_url(url) if url else URL.create("sqlite", database=str(folder / SQLITE_FILE))
    except ArgumentError:
        address = None
    if address is None or address.get_backend_name() not in ("sqlite", "postgresql"):
        raise SettingsError(
            "[ledger] url must look like postgresql://user@host/database.",
            "[ledger] url повинен мати вигляд postgresql://user@host/database.",
        )
    return address


def open_engine(url: str | None, folder: Path) -> Engine:
    """An engine for that database."""
    address = address_of(url, folder)
    # Parameters are trade data, and must not reach a log by way of an error's text.
    if address.get_backend_name() == "postgresql":
        address = address.set(drivername="postgresql+psycopg")
        engine = create_engine(address, hide_parameters=True, pool_pre_ping=True, max_overflow=-1)
        event.listen(engine, "connect", _set_up_session)
        return engine
    engine = create_engine(address, hide_parameters=True, connect_args={"timeout": _WAIT_SECONDS}, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def _set_up(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # Left to itself, the driver begins no transaction for reads or DDL.
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "cache_size=-65536"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "checkin")
    def _detach_draft(connection: sqlite3.Connection | None, pooled: ConnectionPoolEntry) -> None:
        if pooled.info.pop("has_draft", False) and connection:
            connection.execute("DETACH DATABASE draft")

    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
    return engine


def attach_draft(tx: Transaction, path: Path) -> None:
    """Let a SQLite transaction read another file's tables, as those of `draft`, until it ends."""
    tx.sql.exec_driver_sql("ATTACH DATABASE ? AS draft", (str(path),))
    tx.sql.info["has_draft"] = True


def insert_many(tx: Transaction, table: Table, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Add rows of plain values the fastest way that the driver has. A `Moment` is given as its seconds."""
    connection = tx.sql
    driver = connection.connection.driver_connection
    assert driver is not None
    listed = ", ".join(f'"{name}"' for name in names)
    try:
        if connection.dialect.name == "sqlite":
            driver.executemany(f"INSERT INTO {table.name} ({listed}) VALUES ({', '.join('?' * len(names))})", rows)
            return
        with driver.cursor() as cursor, cursor.copy(f"COPY {table.name} ({listed}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    except connection.dialect.loaded_dbapi.Error as error:
        raise DBAPIError(f"insert into {table.name}", None, error) from None


def listed(numbers: Iterable[int]) -> str:
    """Whole numbers as SQL's `IN` list. Binding tens of thousands of them one by one takes many times as long."""
    return "(" + (",".join(map(int.__str__, numbers)) or "NULL") + ")"
