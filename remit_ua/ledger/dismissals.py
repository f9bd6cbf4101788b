"""Open items that an officer has closed by giving a reason. The audit trail is their only record."""

import json

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction

_SUBJECT = "open items"


def dismiss_item(tx: Transaction, actor: str, item_id: str, words: str, reason: str) -> None:
    """Record that an item needs nobody any more."""
    audit.note(tx, actor, "dismiss-item", _SUBJECT, {"item": item_id, "words": words, "reason": reason})


def dismissed_items(tx: Transaction) -> set[str]:
    """The ids of the items that were dismissed."""
    return {json.loads(entry.detail)["item"] for entry in audit.entries_about(tx, [_SUBJECT])}
