"""Looking up earlier records in the key index."""

from itertools import chain

import numpy as np
import pyarrow.compute as pc

from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.lots import Ids, holding
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.states import STATES
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.deal_state import deal_states
from remit_ua.validators.lifecycle.events import CANCEL, ERROR, EVENT, Events, in_state, standing
from remit_ua.validators.lifecycle.identity import Digests, Identity, locators

_STORED = ("id", "key", "content", "action", "at", "document", "version", "stated")
_SELECT = "SELECT " + ", ".join(f'coalesce("{name}", 0)' for name in _STORED) + " FROM records"


class Index:
    """The ledger as the history that a batch is held against."""

    complete = True

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx

    def of_keys(self, annex: int, identity: Identity) -> Events:
        """Every event of these records' keys."""
        events = self._events(annex, "locator", identity.locator)
        return events[np.isin(events["key"], identity.key)]

    def of_documents(self, annex: int, documents: Digests) -> Events:
        """Every event of these documents."""
        return self._events(annex, "document", documents)

    def of_idents(self, annex: int | None, idents: Column) -> Events:
        """Every event that may have one of these ids, in one annex or in all. Two ids can share a place."""
        return self._events(annex, "locator", locators(idents)[idents.filled])

    def around(self, annex: int, ids: Ids) -> Events:
        """Every event of the deals or documents that these records of one batch belong to."""
        document = layout(annex).document
        column = "document" if document and document.version and not layout(annex).lifecycle else "locator"
        query = f"SELECT {column} FROM records WHERE id BETWEEN {ids[0]} AND {ids[-1]} AND {column} IS NOT NULL"
        return self._events(annex, column, np.array(self._tx.sql.exec_driver_sql(query).scalars().all(), np.int64))

    def find(self, annex: int, idents: Column) -> Records:
        """The latest standing record of each key that has one of these ids."""
        table = fetch_table(self._tx, latest(self.of_idents(annex, idents)))
        return Records.from_table(layout(annex), table, Context())

    def find_held(self, annex: int, idents: Column) -> Records:
        """Those of `find`'s records that are held."""
        events = self.of_idents(annex, idents)
        held = np.intersect1d(latest(events), events["id"][in_state(events, "held")])
        return Records.from_table(layout(annex), fetch_table(self._tx, held), Context())

    def _events(self, annex: int | None, column: str, values: Digests) -> Events:
        query = f"{_SELECT} WHERE {column} IN {listed(np.sort(pc.unique(values).to_numpy()).tolist())}"
        rows = self._tx.sql.exec_driver_sql(query).fetchall()
        stored = np.fromiter(chain.from_iterable(rows), np.int64).reshape(len(rows), len(_STORED))
        stored = stored[np.argsort(stored[:, 0])]
        events = np.zeros(len(rows), EVENT)
        if not rows:
            return events
        for place, name in enumerate(_STORED):
            events[name] = stored[:, place]
        found, places = holding(self._tx, events["id"])
        events["state"] = np.array([STATES.index(lot["state"]) for lot in found])[places]
        events["sent"] = np.array([lot["package_id"] is not None for lot in found])[places]
        events["send_by"] = np.array([lot["send_by"] for lot in found])[places]
        return events[np.array([annex in (None, lot["annex"]) for lot in found])[places]]


def latest(events: Events) -> Ids:
    """The id of each key's last standing record, for the keys that are not cancelled or withdrawn."""
    events = standing(events)
    withdrawing = np.isin(events["key"], events["key"][events["action"] == ERROR])
    plain = events[~withdrawing & ~np.isin(events["key"], events["key"][events["action"] == CANCEL])][::-1]
    replayed = [
        state.live[-1].id for state in deal_states(events[withdrawing]).values() if state.live and not state.cancelled
    ]
    return np.union1d(plain["id"][np.unique(plain["key"], return_index=True)[1]], np.array(replayed, np.int64))
