"""Looking up earlier records in the key index."""

from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import func, select, text

from remit_ua.ledger.batches import Stored, fetch_table
from remit_ua.ledger.database import Transaction, listed
from remit_ua.ledger.index_tables import likenesses
from remit_ua.ledger.lots import Ids, holding
from remit_ua.ledger.tables import OFFSET_BITS, batches, files, findings, rejections
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.states import STATES
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.ambiguous_rows import DOUBTS
from remit_ua.validators.lifecycle.current_state import present_terms
from remit_ua.validators.lifecycle.document_rules import WHOLE_WAITS
from remit_ua.validators.lifecycle.events import EVENT, Events, in_state
from remit_ua.validators.lifecycle.identity import Digests, Identity, locators

_STORED = ("id", "locator", "key", "content", "action", "at", "document", "version", "stated")
_SELECT = "SELECT " + ", ".join(f'coalesce("{name}", 0)' for name in _STORED) + " FROM records"
_MANY, _MOST_STEMS = 1000, 400
_STEM_SHIFT = 32
"""A locator's upper half is the digest of its id's stem."""


class Index:
    """The ledger as the history that a batch is held against."""

    complete = True

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx

    def last_id(self) -> int:
        """A number that no record so far is above, and every later one will be."""
        return ((self._tx.sql.scalar(select(func.max(batches.c.id))) or 0) + 1 << OFFSET_BITS) - 1

    def near(self, annex: int, places: Digests) -> Events:
        """Every event whose id is that of a record with one of these locators or likenesses."""
        found = self._events(annex, "locator", np.concatenate([places, self._alike(places)]))
        return self._with_people(found)

    def _alike(self, places: Digests) -> Digests:
        if self._tx.sql.scalar(select(likenesses.c.digest).limit(1)) is None:
            return places[:0]
        query = f"SELECT locator FROM likenesses JOIN records ON id = record_id WHERE digest IN {_sorted(places)}"
        return np.array(self._tx.sql.exec_driver_sql(query).scalars().all(), np.int64)

    def records(self, annex: int, ids: Ids) -> Records:
        """These records, in the order given."""
        return Stored(annex, 0, "", "", self._table(ids)).records()

    def of_keys(self, annex: int, identity: Identity) -> Events:
        """Every event of these records' keys."""
        events = self._events(annex, "locator", identity.locator)
        return events[np.isin(events["key"], identity.key)]

    def of_documents(self, annex: int, documents: Digests) -> Events:
        """Every event of these documents."""
        return self._with_people(self._events(annex, "document", documents))

    def of_idents(self, annex: int | None, idents: Column) -> Events:
        """Every event that may have one of these ids, in one annex or in all. Two ids can share a place."""
        return self._events(annex, "locator", locators(idents)[idents.filled])

    def of_records(self, ids: list[int]) -> Events:
        """Every event that may have the id of one of these records, in any annex."""
        places = self._tx.sql.exec_driver_sql(f"SELECT locator FROM records WHERE id IN {listed(ids)}").scalars()
        return self._events(None, "locator", np.array(places.all(), np.int64))

    def around(self, annex: int, ids: Ids) -> Events:
        """Every event of the deals or documents that these records belong to."""
        column = "locator" if layout(annex).lifecycle else "document"
        query = f"SELECT DISTINCT {column} FROM records WHERE id IN {_sorted(ids)} AND {column} IS NOT NULL"
        return self._events(annex, column, np.array(self._tx.sql.exec_driver_sql(query).scalars().all(), np.int64))

    def find(self, annex: int, idents: Column) -> Records:
        """The latest standing record of each key that has one of these ids."""
        table = self._table(latest(self.of_idents(annex, idents)))
        return Records.from_table(layout(annex), table, Context())

    def find_held(self, annex: int, idents: Column) -> Records:
        """Those of `find`'s records that are held."""
        events = self.of_idents(annex, idents)
        held = np.intersect1d(latest(events), events["id"][in_state(events, "held")])
        return Records.from_table(layout(annex), self._table(held), Context())

    def _table(self, ids: Ids) -> pa.Table:
        return fetch_table(self._tx, ids)

    def _events(self, annex: int | None, column: str, values: Digests) -> Events:
        if column == "locator" and len(values) > _MANY:
            values = self._with_known_stems(values)
        query = f"{_SELECT} WHERE {column} IN {_sorted(values)}"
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

    def _with_known_stems(self, places: Digests) -> Digests:
        """Leave out the locators whose stem no record has. Ids in sequence have few stems, and most of them are new."""
        stems = pc.unique(places >> _STEM_SHIFT).to_pylist()
        if len(stems) > _MOST_STEMS:
            return places
        bounds = ((stem, stem << _STEM_SHIFT, (stem + 1 << _STEM_SHIFT) - 1) for stem in stems)
        query = " UNION ALL ".join(
            f"SELECT {stem} WHERE EXISTS (SELECT 1 FROM records WHERE locator BETWEEN {first} AND {last})"
            for stem, first, last in bounds
        )
        return places[np.isin(places >> _STEM_SHIFT, self._tx.sql.exec_driver_sql(query).scalars().all())]

    def _with_people(self, events: Events) -> Events:
        """The events, with what people did about them and what was in doubt."""
        if not len(events):
            return events
        events["by_person"] = self._made_by("withdraw", events["id"])
        faulty = np.flatnonzero(in_state(events, "rejected", "resolved", "dismissed"))
        if not len(faulty):
            return events
        ids = events["id"][faulty].tolist()
        chosen, sql = text(f"record_id IN {listed(ids)}"), self._tx.sql
        linked = select(rejections.c.record_id, func.coalesce(rejections.c.successor_id, 0)).where(chosen)
        successors = dict(sql.execute(linked).all())
        doubted = select(findings.c.record_id, findings.c.rule).where(chosen, findings.c.rule.in_(DOUBTS))
        doubts = {record: DOUBTS[rule] for record, rule in sql.execute(doubted)}
        events["successor"][faulty] = [successors.get(record, 0) for record in ids]
        events["doubt"][faulty] = [doubts.get(record, 0) for record in ids]
        events["replayed"][faulty] = self._in_repeated_file(events["id"][faulty], [*doubts])
        waiting = select(findings.c.record_id).where(chosen, findings.c.rule == WHOLE_WAITS.id)
        events["whole_waits"][faulty] = np.isin(ids, sql.scalars(waiting).all())
        events["overruled"][faulty] = self._made_by("mend", events["successor"][faulty])
        return events

    def _in_repeated_file(self, ids: Ids, doubted: list[int]) -> Mask:
        """Which of these records are in doubt, and came in a file that had been handed in before."""
        if not doubted:
            return np.zeros(len(ids), np.bool_)
        first = files.alias()
        came_before = select(first.c.id).where(first.c.source == files.c.source, first.c.id < files.c.id).exists()
        chosen = text(f"batches.id IN {_sorted(np.array(doubted) >> OFFSET_BITS)}")
        numbers = self._tx.sql.scalars(select(batches.c.id).join(files).where(chosen, came_before)).all()
        return np.isin(ids, doubted) & np.isin(ids >> OFFSET_BITS, numbers)

    def _made_by(self, origin: str, ids: Ids) -> Mask:
        """Which of these records were made here in that way."""
        numbers = ids >> OFFSET_BITS
        query = (
            select(batches.c.id).join(files).where(text(f"batches.id IN {_sorted(numbers)}"), files.c.origin == origin)
        )
        return np.isin(numbers, self._tx.sql.scalars(query).all())


def _sorted(values: Digests) -> str:
    return listed(np.sort(pc.unique(np.ascontiguousarray(values)).to_numpy()).tolist())


def latest(events: Events) -> Ids:
    """The id of each key's last standing record, for the keys that are not cancelled or withdrawn."""
    return present_terms(events)
