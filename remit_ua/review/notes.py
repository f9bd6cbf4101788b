"""An officer's notes on records, which the record's client reads too. The audit trail is their only store."""

import json
from collections.abc import Sequence

from remit_ua.ledger import audit
from remit_ua.review.access import Viewer
from remit_ua.review.decisions import require_visible
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.proposals import plain_reason
from remit_ua.review.records import NOTE
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

LONGEST_NOTE = 2000


def leave(workspace: Workspace, viewer: Viewer, ids: Sequence[int], text: str) -> Text:
    """Leave the same note on each of some records."""
    viewer.require("officer")
    if not 0 < len(text.strip()) <= LONGEST_NOTE:
        raise InputError(
            f"Write a note of up to {LONGEST_NOTE} characters.",
            f"Напишіть примітку, не довшу за {LONGEST_NOTE} знаків.",
        )
    with workspace.ledger.writing() as tx:
        require_visible(LedgerView(workspace, viewer, tx), ids)
        for record in sorted(set(ids)):
            audit.note(tx, viewer.actor, NOTE, f"record {record}", {"text": plain_reason(text)})
    return Text("The note is saved, and the client can read it.", "Примітку збережено, клієнт її бачить.")


def latest(view: LedgerView, ids: Sequence[int]) -> dict[int, str]:
    """The last note on each of these records that has one."""
    if ids:
        require_visible(view, ids)
    entries = audit.entries_about(view.tx, [f"record {record}" for record in ids])
    return {int(each.subject.split()[1]): json.loads(each.detail)["text"] for each in entries if each.action == NOTE}
