"""The ledger's tables as lines of JSON that read alike on every database and in every later release."""

import json
import pkgutil
from collections.abc import Iterable, Iterator
from importlib import import_module

from sqlalchemy import Integer, MetaData, Table, column, delete, func, select, table

from remit_ua import ledger
from remit_ua.ledger.database import Transaction, insert_many
from remit_ua.ledger.tables import metadata

_ROWS_A_LINE = 2000


def declared() -> MetaData:
    """Every table of the ledger, whichever of its modules declares it."""
    for module in pkgutil.iter_modules(ledger.__path__):
        if module.name.endswith("_tables"):
            import_module(f"{ledger.__name__}.{module.name}")
    return metadata


def lines_of(tx: Transaction, source: Table) -> Iterator[bytes]:
    """A table's rows as the database holds them, a list of rows to a line."""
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


def load(tx: Transaction, target: Table, names: list[str], lines: Iterable[bytes]) -> None:
    """Put these rows in the place of what a migration left in a table."""
    tx.sql.execute(delete(target))
    columns = [target.c[name].name for name in names]
    insert_many(tx, target, columns, (row for line in lines for row in json.loads(line)))
    if tx.sql.dialect.name == "postgresql":
        for key in (key for key in target.primary_key if isinstance(key.type, Integer)):
            # Both calls do nothing where the key has no counter or the table no rows.
            tx.sql.execute(select(func.setval(func.pg_get_serial_sequence(target.name, key.name), func.max(key))))
