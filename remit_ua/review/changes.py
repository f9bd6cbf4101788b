"""The feed of what has changed since a cursor, and the records of a file that was just handed in."""

from collections.abc import Sequence
from typing import NamedTuple

from remit_ua.ledger import audit, restore_hold
from remit_ua.ledger.batches import fetch
from remit_ua.ledger.visible.changes import Change, changes_after, was_given_out
from remit_ua.ledger.visible.criteria import Criteria
from remit_ua.ledger.visible.records import ids_after
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review.filters import Page, keyed_page
from remit_ua.review.ledger_view import LedgerView

START = "0"
CURSOR = r"^(0|[0-9]{1,18}-[0-9a-f]{1,16})$"
"""A place in the feed, and the restore that it follows, since a restored ledger uses its places again."""


class Told(NamedTuple):
    """A change as the feed gives it."""

    cursor: str
    change: Change
    ident: str | None
    """Its deal's own id."""


def page_of(view: LedgerView, cursor: str, limit: int) -> Page[Told]:
    """The changes after a cursor."""
    digits, _, era_of_cursor = cursor.partition("-")
    place, era = int(digits), _era(view)
    if cursor != START and (era_of_cursor != era or not was_given_out(view.tx, place)):
        raise Conflict(
            "This cursor is not of the feed as it is now: the ledger was restored. Read the feed again from 0.",
            "Цей курсор не належить нинішній стрічці змін: журнал відновлено з копії. Прочитайте її знову від 0.",
        )
    found = changes_after(view.tx, view.scope, place, limit + 1)
    idents = _idents(view, sorted({change.record_id for change in found}))
    named = [Told(f"{change.cursor}-{era}", change, idents.get(change.record_id)) for change in found]
    return keyed_page(named, [change.cursor for change in found], limit)


def _era(view: LedgerView) -> str:
    """0 for a ledger that was never restored. The hash covers the time, so two restores of one backup differ."""
    entries = audit.entries_about(view.tx, [restore_hold.SUBJECT])
    restores = [entry.hash for entry in entries if entry.action == restore_hold.BEGIN]
    return restores[-1][:16] if restores else "0"


def _idents(view: LedgerView, ids: Sequence[int]) -> dict[int, str | None]:
    stored = fetch(view.tx, ids, ["ident"])
    return {cells["id"]: cells["ident"] for each in stored for cells in each.table.to_pylist()}


def record_ids_by_row(view: LedgerView, file: int, limit: int) -> list[int]:
    """A file's records in the order of its rows. Rows carried over from an earlier version are not its own."""
    ids = ids_after(view.tx, view.scope, Criteria(file=file), 0, limit)
    parts: dict[str, int] = {}
    placed = []
    for stored in fetch(view.tx, ids, ["row"]):
        part = parts.setdefault(stored.part, len(parts))
        placed += [(part, cells["row"], cells["id"]) for cells in stored.table.to_pylist() if cells["row"]]
    return [record for _, _, record in sorted(placed)]
