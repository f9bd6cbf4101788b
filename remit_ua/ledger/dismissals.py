"""Open items that an officer has closed by giving a reason. The audit trail is their only record."""

import json

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction
from remit_ua.schemas.text import Text

_SUBJECT = "open items"


def dismiss_item(tx: Transaction, actor: str, item_id: str, words: Text, reason: str, **noted: object) -> None:
    """Record that an item needs nobody any more."""
    detail = {"item": item_id, "words": words.en, "words_uk": words.uk, "reason": reason}
    audit.note(tx, actor, "dismiss-item", _SUBJECT, detail | noted)


def reopen_item(tx: Transaction, actor: str, item_id: str, reason: str) -> None:
    """Record that it needs somebody after all."""
    audit.note(tx, actor, "reopen-item", _SUBJECT, {"item": item_id, "reason": reason})


def dismissed_items(tx: Transaction) -> set[str]:
    """The ids of the items that were dismissed, and not reopened since."""
    last = {json.loads(entry.detail)["item"]: entry.action for entry in audit.entries_about(tx, [_SUBJECT])}
    return {item for item, action in last.items() if action == "dismiss-item"}
