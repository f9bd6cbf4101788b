"""The ledger's tables as lines of JSON that read alike on every database and in every later release."""

import json
import pkgutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Integer, MetaData, Table, column, delete, func, select, table

from remit_ua import ledger
from remit_ua.ledger.database import Transaction, insert_many, migrate, open_engine, revision_of
from remit_ua.ledger.store import Store
from remit_ua.ledger.tables import metadata

_ROWS_A_LINE = 2000


class DumpedTable(NamedTuple):
    """A table's lines, as `lines_of` gave them."""

    name: str
    columns: list[str]
    lines: Iterable[bytes]


def declared() -> MetaData:
    """Every table of the ledger, whichever of its modules declares it."""
    for module in pkgutil.iter_modules(ledger.__path__):
        if module.name.endswith("_tables"):
            import_module(f"{ledger.__name__}.{module.name}")
    return metadata


def columns_by_table() -> dict[str, list[str]]:
    """The names of each table's columns. The tables are in an order in which they can be loaded."""
    return {each.name: each.columns.keys() for each in declared().sorted_tables}


def format_version(tx: Transaction) -> str | None:
    """The format version of the tables; none if the database has no ledger."""
    return revision_of(tx.sql)


def lines_of(tx: Transaction, table_name: str) -> Iterator[bytes]:
    """A table's rows as the database holds them, a list of rows to a line."""
    source = declared().tables[table_name]
    bare = table(source.name, *(column(each.name) for each in source.columns))
    query = select(bare).order_by(*(bare.c[each.name] for each in source.primary_key))
    with tx.sql.execute(query.execution_options(yield_per=_ROWS_A_LINE)) as result:
        for rows in result.partitions():
            yield json.dumps(list(map(tuple, rows)), default=str, separators=(",", ":")).encode() + b"\n"


def existing(tx: Transaction) -> dict[str, Table]:
    """The tables that a database has."""
    found = MetaData()
    found.reflect(tx.sql)
    return dict(found.tables)


@contextmanager
def restoring(folder: Path, url: str | None) -> Iterator[Transaction]:
    """A transaction on a database that need have no tables yet. It is undone unless `commit_restore` is called."""
    engine = open_engine(url, folder)
    try:
        with engine.connect() as connection:
            yield Transaction(connection, Store(folder))
    finally:
        engine.dispose()


def commit_restore(tx: Transaction) -> None:
    """Keep what was done in the transaction of `restoring`."""
    tx.sql.commit()


def load(tx: Transaction, version: str, dumped: Iterable[DumpedTable]) -> None:
    """Rebuild the tables as their format version had them, and then upgrade them as any old workspace's are."""
    migrate(tx.sql, version)
    tables = existing(tx)
    for name, columns, lines in dumped:
        _replace_rows(tx, tables[name], columns, lines)
    migrate(tx.sql)


def _replace_rows(tx: Transaction, target: Table, names: list[str], lines: Iterable[bytes]) -> None:
    """Put these rows in the place of what a migration left in a table."""
    tx.sql.execute(delete(target))
    columns = [target.c[name].name for name in names]
    insert_many(tx, target, columns, (row for line in lines for row in json.loads(line)))
    if tx.sql.dialect.name == "postgresql":
        for key in (key for key in target.primary_key if isinstance(key.type, Integer)):
            # Both calls do nothing where the key has no counter or the table no rows.
            tx.sql.execute(select(func.setval(func.pg_get_serial_sequence(target.name, key.name), func.max(key))))
