"""The end of the signing certificate. It is looked up once a day, since that may mean logging in to a token."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from remit_ua.ledger.alerts import read_marks, set_mark
from remit_ua.ledger.reports import last_signed_report
from remit_ua.monitoring.alerts.raising import Case
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.schemas.calendar import when
from remit_ua.schemas.errors import RemitError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace


def certificate_cases(workspace: Workspace, now: datetime) -> Iterator[Case]:
    """A case for the nearest of `certificate_days` that has been reached, and one more when it has ended."""
    if (end := _remembered_end(workspace, now)) is None:
        return
    if end < now:
        words = Text(
            f"It expired at {when(end)}. No report can be signed with it.",
            f"Строк його дії сплив {when(end)}. Підписувати ним звіти неможливо.",
        )
        yield Case("certificate", f"{when(end)} ended", words)
    elif reached := [d for d in workspace.settings.alerts.certificate_days if (end - now) / timedelta(days=1) <= d]:
        words = Text(f"It expires at {when(end)}. Renew it.", f"Строк його дії спливає {when(end)}. Отримайте новий.")
        yield Case("certificate", f"{when(end)} {min(reached)}", words)


def _remembered_end(workspace: Workspace, now: datetime) -> datetime | None:
    ledger, signing = workspace.ledger, workspace.settings.signing
    with ledger.reading() as tx:
        latest, marks = last_signed_report(tx), read_marks(tx)
    paths = [workspace.root / path for path in (signing.key, signing.certificate) if path]
    # A renewed key is noticed at once where it is a file.
    stamp = [str(now.date()), signing.method, bool(latest), *(path.stat().st_mtime for path in paths if path.exists())]
    known_stamp, seconds = json.loads(marks.get("certificate", "[null, null]"))
    if stamp != known_stamp:
        end = None
        # A key that cannot be opened fails at signing, which has its own alert.
        with suppress(RemitError), open_signer(signing, workspace.root, not workspace.rehearsal) as signer:
            end = signer.expires()
        if end is None and latest and latest.signature:
            from remit_ua.outbox.signing.verify import verify  # Slow to import.

            with suppress(RemitError, OSError):
                end = verify(ledger.store.read(latest.blob), ledger.store.read(latest.signature)).not_after
        seconds = end.timestamp() if end else seconds
        with ledger.writing() as tx:
            set_mark(tx, "certificate", json.dumps([stamp, seconds]))
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)
