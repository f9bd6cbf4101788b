"""Gathering the list. To add to it, write a function from a `Look` to `Item`s and name it in `SOURCES`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC, datetime

from remit_ua.ledger.dismissals import dismissed_items
from remit_ua.ledger.visible.scope import Scope
from remit_ua.monitoring.attention import books, certificate, desk, files, neurc_requests, records, reports, service
from remit_ua.monitoring.attention.item import KINDS, Item, Look
from remit_ua.workspace.workspace import Workspace

Source = Callable[[Look], Iterable[Item]]

SOURCES: tuple[Source, ...] = (
    service.hold,
    service.paused,
    service.unserved,
    service.wrong_clock,
    service.full_disk,
    service.no_pass,
    records.deadlines,
    records.rejections,
    records.not_packed,
    records.duties,
    books.unanswered,
    files.refused,
    files.left_in_inbox,
    reports.unsent,
    reports.resends,
    reports.resent_late_or_out_of_order,
    reports.unanswered,
    reports.contradictory_receipts,
    reports.unusable_receipts,
    neurc_requests.unanswered,
    desk.approvals,
    desk.refused_mail,
    certificate.near_its_end,
)

_NEVER = datetime.max.replace(tzinfo=UTC)


def open_items(workspace: Workspace, now: datetime | None = None) -> list[Item]:
    """All that needs a person now, the most urgent first."""
    with workspace.ledger.reading() as tx:
        return gather(Look(workspace, tx, now or datetime.now(UTC)))


def gather(look: Look, sources: Iterable[Source] | None = None) -> list[Item]:
    """The same, within a look at the ledger that has begun; or only what some sources have."""
    dismissed = dismissed_items(look.tx)
    found = (item for source in sources or SOURCES for item in source(look))
    still_open = [item for item in found if not (item.dismissible and item.id in dismissed)]
    return sorted(still_open, key=lambda item: (list(KINDS).index(item.kind), item.due or _NEVER))


def belongs_to(item: Item, scope: Scope) -> bool:
    """Whether a viewer may see an item."""
    if scope.participants is None:
        return True
    if item.participant:
        return item.participant in scope.participants
    return item.sender == scope.actor


def as_lines(items: Iterable[Item]) -> list[Item]:
    """The list as people read it: items that are worded and settled alike make one line."""
    lines: dict[object, Item] = {}
    for item in items:
        alike = (item.kind, item.words, item.detail, item.page, item.dismissible and item.id)
        if first := lines.get(alike):
            shared = item.participant if item.participant == first.participant else None
            item = replace(first, count=first.count + item.count, participant=shared)
        lines[alike] = item
    return list(lines.values())
