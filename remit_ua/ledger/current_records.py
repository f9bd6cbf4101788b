"""Asking the ledger what stands. Nothing else keeps a view of its own."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
from sqlalchemy import ColumnElement, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import Ids, spread, valid_product_ids
from remit_ua.ledger.tables import OFFSET_BITS, files, lots, packages, receipts
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.states import STANDING, STATES
from remit_ua.validators.engine.column import Column
from remit_ua.validators.lifecycle import current_state
from remit_ua.validators.lifecycle.current_state import Deal
from remit_ua.validators.lifecycle.events import Events

_COUNTED_STATES = {"valid": STANDING, "delivered": ("delivered", "accepted"), "accepted": ("accepted",)}


@dataclass(frozen=True)
class Counted:
    """The records that the rule is asked of."""

    which: Literal["valid", "delivered", "accepted"] = "valid"
    """`valid` gives what the regulator will hold, held records included; `delivered` gives what it holds now;
    `accepted` gives what it has confirmed."""
    participants: Collection[str] | None = None
    """Only these participants' records; everyone's, if none."""
    as_of: datetime | None = None
    """Only what had been handed in, or delivered, by then. A receipt that came later has refused nothing yet."""


def standing_ids(tx: Transaction, annex: int, counted: Counted, every_report: bool = False) -> Iterator[Ids]:
    """The ids of what stands, in order, a stored batch at a time.

    A deal gives the report that has its present terms, and none if it was cancelled. With `every_report` it gives all
    its live reports, a cancellation too.
    """
    spans, index = _spans(tx, annex, counted), Index(tx)
    rule = current_state.what_stands if every_report else current_state.current
    for of_batch in np.split(spans, np.flatnonzero(np.diff(spans[:, 0] >> OFFSET_BITS)) + 1):
        ids = spread(*of_batch.T)
        if len(ids):
            events = _only(index.around(annex, ids), spans)
            if len(stand := np.intersect1d(ids, rule(layout(annex), events))):
                yield stand


def standing_products(tx: Transaction, counted: Counted) -> Ids:
    """The products on each venue's last list of standard contracts."""
    ids = valid_product_ids(tx)
    if not len(ids):
        return ids
    events = _only(Index(tx).around(5, ids), _spans(tx, 5, counted))
    return np.sort(current_state.what_stands(layout(5), events)) if len(events) else ids[:0]


def standing_with(tx: Transaction, annex: int, ids: Ids) -> Ids:
    """What will stand of the deals, documents or lists that these records belong to."""
    return current_state.what_stands(layout(annex), Index(tx).around(annex, ids))


def deals_named(tx: Transaction, annex: int, idents: Column, counted: Counted) -> list[Deal]:
    """The state of each deal that may have one of these ids. Two ids can share a place, so look at the records."""
    events = Index(tx).of_idents(annex, idents)
    return current_state.deals(_only(events, _spans(tx, annex, counted, events["id"])))


def _only(events: Events, spans: Ids) -> Events:
    """The events that lie in these spans, each as valid."""
    if not len(spans):
        return events[:0]
    places = np.searchsorted(spans[:, 0], events["id"], "right") - 1
    kept = events[(places >= 0) & (events["id"] <= spans[places, 1])]
    kept["state"] = STATES.index("ready")
    return kept


def _spans(tx: Transaction, annex: int, counted: Counted, near: Ids | None = None) -> Ids:
    """A row for each lot that counts, with its first and last id. `near` keeps to the batches of some records."""
    query = select(lots.c.first_id, lots.c.last_id).where(lots.c.annex == annex, _counts(counted))
    if counted.participants is not None:
        query = query.where(lots.c.participant.in_(counted.participants))
    if near is not None:
        first, last = (int(near.min()), int(near.max())) if len(near) else (0, 0)
        query = query.where(lots.c.first_id.between(first >> OFFSET_BITS << OFFSET_BITS, last))
    return np.array(tx.sql.execute(query.order_by(lots.c.first_id)).all(), np.int64).reshape(-1, 2)


def _counts(counted: Counted) -> ColumnElement[bool]:
    delivered = counted.which != "valid"
    not_refused = lots.c.state.in_(_COUNTED_STATES[counted.which])
    if counted.as_of is None:
        return not_refused
    answered = select(receipts.c.package_id).where(receipts.c.outcome == "applied")
    refused_later = lots.c.package_id.in_(answered.where(receipts.c.received_at > counted.as_of))
    if delivered:
        in_time = lots.c.package_id.in_(select(packages.c.id).where(packages.c.delivered_at <= counted.as_of))
    else:
        in_time = lots.c.file_id.in_(select(files.c.id).where(files.c.received_at <= counted.as_of))
    return in_time & (not_refused | refused_later)
