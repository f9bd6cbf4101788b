"""The end of the signing certificate. It is looked up once a day, since that may mean logging in to a token."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from remit_ua.ledger.durable_files import replace_file
from remit_ua.ledger.reports import Report, last_signed_report
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.schemas.calendar import when
from remit_ua.schemas.errors import RemitError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace


def near_its_end(look: Look) -> Iterator[Item]:
    """An item for the nearest of `certificate_days` that has been reached, and one more when it has ended."""
    if (end := _remembered_end(look)) is None:
        return
    days_left = (end - look.now) / timedelta(days=1)
    reached = [days for days in look.workspace.settings.alerts.certificate_days if days_left <= days]
    if days_left < 0:
        words = Text(
            f"It expired at {when(end)}. No report can be signed with it.",
            f"Строк його дії сплив {when(end)}. Підписувати ним звіти неможливо.",
        )
        yield Item("certificate", f"{when(end)} ended", words, due=end, command="doctor")
    elif reached:
        words = Text(f"It expires at {when(end)}. Renew it.", f"Строк його дії спливає {when(end)}. Отримайте новий.")
        yield Item("certificate", f"{when(end)} {min(reached)}", words, due=end, command="doctor")


def _remembered_end(look: Look) -> datetime | None:
    """It is remembered in a file, so that a look never waits for the ledger's writer."""
    root, signing = look.workspace.root, look.workspace.settings.signing
    memo, latest = root / "service" / "certificate.json", last_signed_report(look.tx)
    paths = [root / path for path in (signing.key, signing.certificate) if path]
    # A renewed key is noticed at once where it is a file.
    changed = [[path.name, os.path.getmtime(path)] for path in paths if os.path.exists(path)]
    stamp = [str(look.now.date()), signing.method, bool(latest), changed]
    try:
        known_stamp, seconds = json.loads(memo.read_bytes())
    except (OSError, ValueError):
        known_stamp = seconds = None
    if stamp != known_stamp:
        end = _look_up(look.workspace, latest)
        seconds = end.timestamp() if end else seconds
        with suppress(OSError):
            memo.parent.mkdir(exist_ok=True)
            replace_file(memo, json.dumps([stamp, seconds]).encode())
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


def _look_up(workspace: Workspace, latest: Report | None) -> datetime | None:
    # A key that cannot be opened fails at signing, which has its own item.
    with (
        suppress(RemitError, OSError),
        open_signer(workspace.settings.signing, workspace.root, not workspace.rehearsal) as signer,
    ):
        if end := signer.expires():
            return end
    if latest and latest.signature:
        from remit_ua.outbox.signing.verify import verify  # Slow to import.

        store = workspace.ledger.store
        with suppress(RemitError, OSError):
            return verify(store.read(latest.blob), store.read(latest.signature)).not_after
    return None
