"""What needs a person, as far as it is the viewer's, and dismissing what cannot be settled any other way."""

from collections.abc import Sequence

from remit_ua.ledger.dismissals import dismiss_item
from remit_ua.monitoring.attention.files import refused_key
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.monitoring.attention.listing import as_lines, belongs_to, gather, open_items
from remit_ua.review.access import Viewer
from remit_ua.review.ledger_view import LedgerView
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
    """Close items on an officer's word, all of them or none."""
    viewer.require("officer")
    if not reason.strip():
        raise InputError("Give a reason: it goes into the audit trail.", "Вкажіть причину: вона потрапить до аудиту.")
    dismissible = {item.id: item for item in open_items(workspace) if item.dismissible}
    if not dismissible.keys() >= set(item_ids):
        raise InputError(
            "No such item is open, or it is not of a kind that can be dismissed.",
            "Такого відкритого питання немає, або його не можна закрити без розв'язання.",
        )
    with workspace.ledger.writing() as tx:
        for item_id in dict.fromkeys(item_ids):
            dismiss_item(tx, viewer.actor, item_id, dismissible[item_id].text.en, reason.strip())
    count = len(set(item_ids))
    return Text(f"Items dismissed: {count}.", f"Закрито питань: {count}.")
