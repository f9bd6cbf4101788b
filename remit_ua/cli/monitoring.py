"""`alerts`, `quality` and `suite`: the watches, for those who run them from cron."""

import json
import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from remit_ua.cli import screen
from remit_ua.cli.check import Headers
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, ToOutput, lang, opened, say, written_to
from remit_ua.cli.reference import Annex
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import OutboxError, SettingsError

if TYPE_CHECKING:
    from remit_ua.monitoring.alerts.notifying import Sent
    from remit_ua.workspace.workspace import Workspace

app = typer.Typer()

_LISTED = 20


@app.command()
def alerts(
    trial: Annotated[bool, typer.Option("--test", help="Send a trial message to every channel instead.")] = False,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Send the alerts that are due now. With no channel set, print them."""
    from remit_ua.monitoring.alerts.notifying import raise_due

    with opened(root) as workspace:
        if trial:
            count, faults = _try_channels(workspace)
        else:
            raise_due(workspace)
            sent = _send(workspace)
            count, faults = len(sent.alerts), sent.faults
    if as_json:
        screen.print_json({"rehearsal": workspace.rehearsal, "sent": count, "failed_channels": len(faults)})
    else:
        screen.banner(workspace)
        what = say("Trials sent", "Надіслано проб") if trial else say("New alerts", "Нових сповіщень")
        screen.line(f"{what}: {count}.")
    _end(faults)


@app.command()
def quality(root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """Look for what no single record shows, and write the Data Docs. Exit status 1 means that something was found."""
    from remit_ua.monitoring.quality.daily_review import review_quality
    from remit_ua.monitoring.quality.data_docs import described, headings
    from remit_ua.monitoring.quality.folders import data_docs_folder

    with opened(root) as workspace:
        rows = [described(each, lang()) for each in review_quality(workspace)]
        faults = _send(workspace).faults
    page = data_docs_folder(workspace) / "index.html"
    if as_json:
        failures = [dict(zip(map(str.lower, headings("en")), row, strict=True)) for row in rows]
        screen.print_json({"rehearsal": workspace.rehearsal, "failures": failures, "data_docs": page})
    else:
        screen.banner(workspace)
        if rows:
            screen.table(headings(lang()), sorted(rows, reverse=True)[:_LISTED])
        screen.line(
            say(f"To look into: {len(rows)}. Data Docs: {page}", f"Потребує уваги: {len(rows)}. Data Docs: {page}")
        )
    _end(faults, 1 if rows else 0)


@app.command()
def suite(
    annex: Annex,
    headers: Annotated[Headers, typer.Option(help="How the client's table heads its columns.")] = Headers.name,
    output: ToOutput = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Print an annex's layout as a Great Expectations suite."""
    from remit_ua.monitoring.quality.expectation_suite import suite_of

    with written_to(output) as target:
        content = suite_of(layout(annex), cast(Any, headers.value), lang())
        target.write(json.dumps(content, ensure_ascii=False, indent=2).encode() + b"\n")


def _send(workspace: "Workspace") -> "Sent":
    from remit_ua.monitoring.alerts.notifying import log, send_waiting

    # Alerts with no channel go to standard error by way of the log. Faults are told once, at the end.
    log.addFilter(lambda record: record.levelno < logging.ERROR)
    return send_waiting(workspace)


def _try_channels(workspace: "Workspace") -> tuple[int, list[OutboxError]]:
    from remit_ua.monitoring.alerts.channels import channels_of
    from remit_ua.monitoring.alerts.notifying import send_trial

    if not (channels := channels_of(workspace)):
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


def _end(faults: Sequence[OutboxError], status: int = 0) -> None:
    for fault in faults:
        screen.complain(fault.text.say(lang()))
    raise typer.Exit(OutboxError.exit_status if faults else status)
