"""One pass of the alerts: raise what is new, and send each channel what it has not had."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from remit_ua.ledger import audit
from remit_ua.ledger.alerts import Alert, alerts_after, last_alert_before, read_marks, set_mark
from remit_ua.monitoring.alerts.channels import Channel, channels_in
from remit_ua.monitoring.alerts.raising import raise_new
from remit_ua.monitoring.attention.item import KINDS, Look
from remit_ua.monitoring.attention.listing import gather
from remit_ua.monitoring.attention.records import delivered_late
from remit_ua.schemas.errors import OutboxError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

log = logging.getLogger("remit_ua.alerts")

_LISTED = 5
"""Alerts of one kind that a message spells out, so that it fits a chat's limit."""
_CATCH_UP = timedelta(days=7)
_LOG = "log"
_FOOT = Text(
    "Times are Kyiv's. See the desk, or run remit-ua status.",
    "Час київський. Подробиці — на робочому столі або в remit-ua status.",
)


@dataclass
class Sent:
    """What a pass sent."""

    alerts: set[int] = field(default_factory=set)
    """Those that a channel took, or that were logged for want of one."""
    faults: list[OutboxError] = field(default_factory=list)


def raise_due(workspace: Workspace, now: datetime | None = None) -> None:
    """Raise an alert for each open item that is new, and for each late delivery."""
    with workspace.ledger.lock("alerts raise"):
        now = now or datetime.now(UTC)
        with workspace.ledger.reading() as tx:
            look = Look(workspace, tx, now)
            items = [*gather(look), *delivered_late(look)]
        raise_new(workspace.ledger, "ledger", [item for item in items if item.alert], now)


def send_waiting(workspace: Workspace, now: datetime | None = None) -> Sent:
    """Send each channel one message with the alerts that it has not had."""
    ledger, sent, channels = workspace.ledger, Sent(), channels_in(workspace.settings.alerts, workspace.root)
    with ledger.lock("alerts send"):
        had = _last_had(workspace, channels, now or datetime.now(UTC))
        for channel in channels or (None,):
            mark = channel.mark if channel else _LOG
            with ledger.reading() as tx:
                waiting = alerts_after(tx, had[mark])
            if not waiting:
                continue
            title, body = _message(workspace, waiting)
            try:
                if channel:
                    channel.send(title, body)
                else:
                    log.warning("%s\n%s", title, body)
            except OutboxError as fault:
                log.error("%s", fault.text.say(workspace.settings.workspace.language))
                sent.faults.append(fault)
                continue
            # Stored after the sending: a crash in between repeats a message, where the other order would lose it.
            with ledger.writing() as tx:
                set_mark(tx, mark, waiting[-1].id)
                audit.note(tx, "remit-ua", "notify", "alerts", {"to": mark, "through": waiting[-1].id})
            sent.alerts.update(alert.id for alert in waiting)
    return sent


def has_waiting(workspace: Workspace) -> bool:
    """Whether there is an alert that some channel has not had."""
    channels = channels_in(workspace.settings.alerts, workspace.root)
    with workspace.ledger.lock("alerts send"):
        had = _last_had(workspace, channels, datetime.now(UTC))
    marks = [channel.mark for channel in channels] or [_LOG]
    with workspace.ledger.reading() as tx:
        return bool(alerts_after(tx, min(had[mark] for mark in marks)))


def send_trial(workspace: Workspace, channel: Channel) -> None:
    """Send a message that only shows that a channel works."""
    words = Text("This is a trial. Alerts will come here.", "Це пробне повідомлення. Сповіщення надходитимуть сюди.")
    lang = workspace.settings.workspace.language
    channel.send(_title(workspace, Text("Trial", "Проба").say(lang)), words.say(lang))


def _last_had(workspace: Workspace, channels: Sequence[Channel], now: datetime) -> dict[str, int]:
    """The last alert that each channel had. A new one starts with the recent alerts that no channel has had."""
    ledger = workspace.ledger
    with ledger.reading() as tx:
        marks = read_marks(tx)
    had = {name: int(value) for name, value in marks.items() if name.startswith(("channel", _LOG))}
    if new := [mark for mark in [channel.mark for channel in channels] or [_LOG] if mark not in had]:
        with ledger.writing() as tx:
            old = last_alert_before(tx, now - _CATCH_UP)
            start = max([old, *(last for mark, last in had.items() if mark != _LOG)])
            for mark in new:
                set_mark(tx, mark, start)
                had[mark] = start
    return had


def _title(workspace: Workspace, subject: str) -> str:
    rehearsal = Text(" (rehearsal)", " (тестовий режим, rehearsal)").say(workspace.settings.workspace.language)
    return f"remit-ua {workspace.code}{rehearsal if workspace.rehearsal else ''}: {subject}"


def _message(workspace: Workspace, waiting: Sequence[Alert]) -> tuple[str, str]:
    lang = workspace.settings.workspace.language
    headings, parts = [], []
    for kind, heading in KINDS.items():
        if lines := [alert.text.say(lang) for alert in waiting if alert.kind == kind]:
            if (more := len(lines) - _LISTED) > 0:
                lines[_LISTED:] = [Text(f"And {more} more.", f"І ще {more}.").say(lang)]
            headings.append(heading.say(lang))
            parts.append("\n- ".join([heading.say(lang), *lines]))
    return _title(workspace, "; ".join(headings)), "\n\n".join([*parts, _FOOT.say(lang)])
