"""The part of a document's header that follows from the workspace and from the document's own rows."""

from hashlib import sha256

import numpy as np

from remit_ua.schemas.gas_codes import GAS_TSO
from remit_ua.schemas.layout import Document
from remit_ua.schemas.types import Eic
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, Times, groups
from remit_ua.validators.engine.deadlines import NEVER, moment
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.operators.periods import Period, runs_forward, written

_ELECTRICITY_TSO = "10X1001C--00001X"


def header(r: Records) -> Document:
    """The header of an annex that has one."""
    assert r.layout.document, "every operator's annex has documents"
    return r.layout.document


def stated_document(r: Records) -> dict[str, Column]:
    """What tells one document from another: its sender, and its id and version as the source gives them."""
    return {key: r.shown(key) for key in (header(r).sender, header(r).id, header(r).version) if key}


def first_rows(numbers: Indices, rows: Mask) -> Indices:
    """For each row, the first of the masked rows in its group; itself, where the group has none."""
    firsts = np.full(len(numbers), -1)
    masked = np.flatnonzero(rows)[::-1]
    firsts[numbers[masked]] = masked
    found = firsts[numbers]
    return np.where(found < 0, np.arange(len(numbers)), found)


def share(r: Records, key: str, numbers: Indices) -> None:
    """Fill in a field from another row of the same group, where only some of them state it."""
    if (column := r.peek(key)).filled.any() and column.blank.any():
        r.fill(key, column.take(first_rows(numbers, column.filled)))


def made_up_id(prefix: str, *parts: str | None) -> str:
    """An id that is the same whenever these values are."""
    return f"{prefix}-{sha256(repr(parts).encode()).hexdigest()[:20].upper()}"


def parties(annex: int, sender: str, receiver: str | None = None) -> None:
    """Declare that a blank sender is the workspace itself, and a blank receiver the one in its settings."""

    @derives(annex, *filter(None, (sender, receiver)), order=-1)
    def from_settings(r: Records) -> None:
        own = r.context.reporter_eic if isinstance(r.layout.by_key[sender].type, Eic) else r.context.reporter
        if own:
            r.fill(sender, own)
        if receiver and r.context.receiver_eic:
            r.fill(receiver, r.context.receiver_eic)


def sender_role(annex: int, key: str, ours: str, operators: str | None = None) -> None:
    """Declare a blank sender's role: `ours` where the sender is blank too, and `operators` for the gas operator.

    A system operator that reports through a workspace of its own may act in several roles, so it is asked.
    """

    @derives(annex, key, order=1)
    def role(r: Records) -> None:
        if r.peek(key).filled.all():
            return
        sender = header(r).sender
        if operators:
            r.fill(key, operators, r.peek(sender).is_(GAS_TSO))
        if r.context.reporter_eic not in (GAS_TSO, _ELECTRICITY_TSO):
            r.fill(key, ours, ~r.stated(sender))


def document_period(annex: int, document: Period, period: Period) -> None:
    """Declare that a document's period runs forward, and that a blank one is the hull of its records' periods."""
    runs_forward(annex, "document-period", document)

    @derives(annex, *document.keys, order=9)
    def hull(r: Records) -> None:
        if all(r.peek(key).filled.all() for key in document.keys):
            return
        unnamed = r.shown(header(r).id).blank
        series = [column.where(unnamed) for column in r.by_kind(header(r).series).values()]
        numbers, firsts = groups(*stated_document(r).values(), *series)
        for key in document.keys:
            share(r, key, numbers)
        start, end = (side.time for side in period.of(r))
        forward = start < end
        first, last = np.full(len(firsts), NEVER), np.full(len(firsts), NEVER)
        np.fmin.at(first, numbers[forward], start[forward])
        np.fmax.at(last, numbers[forward], end[forward])
        document.fill(r, written(first).take(numbers), written(last).take(numbers))
        for key in document.keys:
            # A period that runs backward has its own finding.
            r.set_aside(key, r.peek(key).blank & (end <= start))


def event_times(r: Records, delivery_start: Times) -> Times:
    """When the results or the confirmation came; else when the source made its document.

    With neither, it is the handing in or the start of delivery, since they cannot have come after either.
    """
    created = header(r).created
    times = np.where(r.stated(created), r.peek(created).time, NEVER)
    times = np.where(r.peek("event_time").filled, r.peek("event_time").time, times)
    return np.where(np.isnat(times), np.fmin(delivery_start, moment(r.context.now)), times)
