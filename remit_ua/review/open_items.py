"""What needs a person, as far as it is the viewer's, and dismissing what cannot be settled any other way."""

from collections.abc import Mapping, Sequence
from typing import Any

from remit_ua.ledger.dismissals import dismiss_item, dismissed_items, reopen_item
from remit_ua.ledger.proposals import Deed
from remit_ua.monitoring.attention.files import refused_key
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.monitoring.attention.listing import as_lines, belongs_to, gather, open_items
from remit_ua.review import proposals
from remit_ua.review.access import Viewer
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.proposals import plain_reason
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace


def lines_for(view: LedgerView) -> list[Item]:
    """The viewer's part of the list, the most urgent first."""
    items = gather(Look(view.workspace, view.tx, view.now))
    return as_lines(item for item in items if belongs_to(item, view.scope))


def of_refused_file(workspace: Workspace, file_id: int | None) -> list[str]:
    """The id of a file's item, if the file was refused and is still open."""
    if file_id is None:
        return []
    return [item.id for item in open_items(workspace) if item.key == refused_key(file_id)]


def dismiss(workspace: Workspace, viewer: Viewer, item_ids: Sequence[str], reason: str) -> Text:
    """Close items on an officer's word, all of them or none; or with four eyes propose it."""
    viewer.require("officer")
    deed = Deed("dismiss-item", plain_reason(reason), terms={"items": list(dict.fromkeys(item_ids))})
    with workspace.ledger.writing() as tx:
        view = LedgerView(workspace, viewer, tx)
        if not proposals.needs_approval(workspace, deed.action):
            return close(view, deed, {})
        words = [item.text for item in _dismissible(view, item_ids)]
        return proposals.waits(proposals.propose(tx, viewer, deed._replace(terms={**deed.terms, "words": words})))


def close(view: LedgerView, deed: Deed, noted: Mapping[str, Any]) -> Text:
    """Carry out a dismissal of items in the viewer's name."""
    items = _dismissible(view, deed.terms["items"])
    for item in items:
        dismiss_item(view.tx, view.viewer.actor, item.id, item.text, deed.reason, **noted)
    return Text(f"Items dismissed: {len(items)}.", f"Закрито питань: {len(items)}.")


def _dismissible(view: LedgerView, item_ids: Sequence[str]) -> list[Item]:
    found = {item.id: item for item in gather(Look(view.workspace, view.tx, view.now)) if item.dismissible}
    if not found.keys() >= set(item_ids):
        raise InputError(
            "No such item is open, or it is not of a kind that can be dismissed.",
            "Такого відкритого питання немає, або його не можна закрити без розв'язання.",
        )
    return [found[item_id] for item_id in dict.fromkeys(item_ids)]


def reopen(workspace: Workspace, viewer: Viewer, item_ids: Sequence[str], reason: str) -> Text:
    """Undo the dismissal of items. Each is listed again for as long as its cause lasts."""
    viewer.require("officer")
    with workspace.ledger.writing() as tx:
        if not dismissed_items(tx) >= set(item_ids):
            raise InputError("No such item is dismissed.", "Такого закритого питання немає.")
        for item_id in dict.fromkeys(item_ids):
            reopen_item(tx, viewer.actor, item_id, plain_reason(reason))
    count = len(set(item_ids))
    return Text(f"Items reopened: {count}.", f"Знову відкрито питань: {count}.")
