"""Giving the records of an earlier release today's keys, which can only be worked out from their stored batches."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
from sqlalchemy import bindparam, delete, select, update

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.index_tables import unindexed
from remit_ua.ledger.lots import Ids
from remit_ua.ledger.new_records import add_likenesses
from remit_ua.ledger.tables import OFFSET_BITS, records
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.headers import documents_of
from remit_ua.validators.lifecycle.identity import Identity, idents, is_time_series


def reindex(ledger: Ledger) -> None:
    """Do each batch that is still to do, in a transaction of its own. With none left, this is one query."""
    with ledger.reading() as tx:
        waiting = tx.sql.scalars(select(unindexed.c.batch_id).order_by(unindexed.c.batch_id)).all()
    for batch_id in waiting:
        # A damaged batch must not keep `verify` from opening the workspace and naming it. It stays on the list.
        with suppress(OSError, pa.ArrowException), ledger.writing() as tx:
            if tx.sql.execute(delete(unindexed).where(unindexed.c.batch_id == batch_id)).rowcount:
                _reindex_batch(tx, batch_id)


def _reindex_batch(tx: Transaction, batch_id: int) -> None:
    inside = records.c.id.between(batch_id << OFFSET_BITS, ((batch_id + 1) << OFFSET_BITS) - 1)
    query = select(records.c.id, records.c.key, records.c.content).where(inside).order_by(records.c.id)
    ids, keys, contents = np.array([*map(tuple, tx.sql.execute(query))], np.int64).reshape(-1, 3).T
    for stored in fetch(tx, ids):
        r = stored.records()
        for key, given in r.given.items():  # A key has the source's cell where that could not be read.
            r.unread[key] = given.filled & r.peek(key).blank
        add_likenesses(tx, r, idents(r), ids)
        if r.layout.document or not r.layout.lifecycle:
            _rekey(tx, r, ids, keys, contents)


def _rekey(tx: Transaction, r: Records, ids: Ids, keys: Ids, contents: Ids) -> None:
    identity = Identity.of(r)
    # A point's content is that of its whole series, plus its own key.
    changes = {"key": identity.key, "content": contents - keys + identity.key if is_time_series(r) else contents}
    changes["locator"] = identity.locator
    changed = identity.key != keys
    if not (r.layout.document and r.layout.document.version):
        stated = r.layout.succession.version
        changes["stated"] = r.peek(stated).compute(int, np.int64, 0) if stated else np.zeros_like(ids)
        changes |= {"document": documents_of(r, identity), "version": np.ones_like(ids)}
        changed[:] = True
    if changed.any():
        columns = {"record": ids} | changes
        rows = zip(*(values[changed].tolist() for values in columns.values()), strict=True)
        statement = update(records).where(records.c.id == bindparam("record"))
        tx.sql.execute(statement, [dict(zip(columns, row, strict=True)) for row in rows])
