"""Books in the ledger that wait for their sender's answers, and the questions on deals that have changed or gone."""

from collections.abc import Iterator
from contextlib import contextmanager

from remit_ua.ledger.books import open_questions
from remit_ua.ledger.dismissals import dismiss_item, dismissed_items
from remit_ua.ledger.durable_files import draft_in
from remit_ua.ledger.files import File, file_by_id
from remit_ua.mappers.profiles.book.questions import TOPICS
from remit_ua.monitoring.attention.files import refused, refused_key
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.files import Upload
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

ANSWERABLE = frozenset(topic.rule.id for topic in TOPICS.values())
"""The rules that reject a book's row for want of an answer."""


def _open_items(view: LedgerView) -> dict[str, Item]:
    dismissed = dismissed_items(view.tx)
    items = refused(Look(view.workspace, view.tx, view.now))
    return {item.key: item for item in items if item.kind == "waiting" and item.id not in dismissed}


def still_waiting(view: LedgerView, numbers: list[int]) -> set[int]:
    """Those of these files that wait for a confirmation, and that nothing has replaced."""
    waiting = _open_items(view)
    return {number for number in numbers if refused_key(number) in waiting}


def _own(view: LedgerView, number: int) -> File:
    if not view.file(number).own:
        raise NotFound
    file = file_by_id(view.tx, number)
    if file.origin != "file" or not file.source:
        raise NotFound
    return file


@contextmanager
def stored(workspace: Workspace, viewer: Viewer, number: int) -> Iterator[tuple[Upload, bool]]:
    """A copy of a file that the viewer handed in, to be read again; and whether the file waits."""
    with looking(workspace, viewer) as view:
        file, waits = _own(view, number), bool(still_waiting(view, [number]))
    with draft_in(workspace.ledger.store.scratch) as path:
        path.write_bytes(workspace.ledger.store.read(file.source))
        yield Upload(path, file.name), waits


def close(workspace: Workspace, viewer: Viewer, number: int, reason: Text) -> None:
    """Close a file's wait on the word of its sender or of an officer, unless it has ended."""
    with looking(workspace, viewer) as view:
        _own(view, number)
        item = _open_items(view).get(refused_key(number))
    if item:
        with workspace.ledger.writing() as tx:
            dismiss_item(tx, viewer.actor, item.id, item.text, reason.en, reason_uk=reason.uk)


def count_questions(view: LedgerView) -> int:
    """How many questions on deals are open for the viewer."""
    return len(open_questions(view.tx, view.scope.participants))
