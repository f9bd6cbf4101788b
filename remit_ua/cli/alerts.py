"""`alerts`: send what is due, for those who run it from cron."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, lang, opened, say, watched
from remit_ua.schemas.errors import OutboxError, SettingsError

if TYPE_CHECKING:
    from remit_ua.monitoring.alerts.notifying import Sent
    from remit_ua.workspace.workspace import Workspace

app = typer.Typer()


@app.command()
def alerts(
    trial: Annotated[bool, typer.Option("--test", help="Send a trial message to every channel instead.")] = False,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Send the alerts that are due now, and clients' e-mail. With no channel set, print the alerts."""
    from remit_ua.monitoring.alerts.notifying import raise_due

    with watched(root, "deadlines"), opened(root) as workspace:
        if trial:
            mailed, (count, faults) = 0, _try_channels(workspace)
        else:
            raise_due(workspace)
            sent = send_alerts(workspace)
            mailed, mail_faults = _tell_clients(workspace)
            count, faults = len(sent.alerts), [*sent.faults, *mail_faults]
    if as_json:
        told = {"mailed": mailed} if workspace.settings.mail.host else {}
        screen.print_json({"rehearsal": workspace.rehearsal, "sent": count, "failed_channels": len(faults)} | told)
    else:
        screen.banner(workspace)
        what = say("Trials sent", "Надіслано проб") if trial else say("New alerts", "Нових сповіщень")
        screen.line(f"{what}: {count}.")
        if mailed:
            screen.line(say(f"Messages to clients: {mailed}.", f"Листів до клієнтів: {mailed}."))
    exit_with(faults)


def send_alerts(workspace: "Workspace") -> "Sent":
    """Send the alerts that wait."""
    from remit_ua.monitoring.alerts.notifying import log, send_waiting

    def is_an_alert(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    # Alerts with no channel go to standard error by way of the log. Faults are told once, at the end.
    log.addFilter(is_an_alert)
    try:
        return send_waiting(workspace)
    finally:
        log.removeFilter(is_an_alert)


def _tell_clients(workspace: "Workspace") -> tuple[int, list[OutboxError]]:
    from remit_ua.monitoring.client_mail.sending import tell_clients

    try:
        return tell_clients(workspace), []
    except OutboxError as fault:
        return 0, [fault]


def _try_channels(workspace: "Workspace") -> tuple[int, list[OutboxError]]:
    from remit_ua.monitoring.alerts.channels import channels_in
    from remit_ua.monitoring.alerts.notifying import send_trial

    if not (channels := channels_in(workspace.settings.alerts, workspace.root)):
        raise SettingsError(
            "No alert channel is set: give REMIT_UA_ALERTS__URLS or [alerts] urls_file.",
            "Канал сповіщень не задано: вкажіть REMIT_UA_ALERTS__URLS або [alerts] urls_file.",
        )
    faults = []
    for channel in channels:
        try:
            send_trial(workspace, channel)
        except OutboxError as fault:
            faults.append(fault)
    return len(channels) - len(faults), faults


def exit_with(faults: Sequence[OutboxError], status: int = 0) -> None:
    """Name the channels that failed, and end the command."""
    for fault in faults:
        screen.complain(fault.text.say(lang()))
    raise typer.Exit(OutboxError.exit_status if faults else status)
