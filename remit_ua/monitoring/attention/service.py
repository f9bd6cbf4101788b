"""The workspace as a whole: sending is on hold, the clock or the disk is at fault, or passes have stopped."""

import shutil
from collections.abc import Iterator
from datetime import timedelta

from remit_ua.ledger import restore_hold
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.monitoring.pulse import has_service, last_pass
from remit_ua.pipeline.clocks import clock_fault
from remit_ua.schemas.calendar import when
from remit_ua.schemas.text import Text

_USUAL_PATIENCE = timedelta(minutes=15)
_LEAST_ROOM = 100 * 2**20


def hold(look: Look) -> Iterator[Item]:
    """Nothing is sent after a restore until it is known what went since."""
    if restore_hold.is_on(look.workspace.ledger):
        words = Text(
            "Sending is on hold after a restore, and deadlines run.",
            "Після відновлення надсилання призупинено, а строки спливають.",
        )
        yield Item("hold", "restore", words, command="resume")


def wrong_clock(look: Look) -> Iterator[Item]:
    """Passes do nothing while the clock is in doubt."""
    if fault := clock_fault(look.tx):
        yield Item("service", "clock", fault, command="doctor")


def full_disk(look: Look) -> Iterator[Item]:
    """The ledger's disk is all but full."""
    if shutil.disk_usage(look.workspace.ledger.folder).free < _LEAST_ROOM:
        words = Text("The ledger's disk has less than 100 MiB free.", "На диску журналу вільно менше ніж 100 МіБ.")
        yield Item("service", "disk", words, command="doctor")


def no_pass(look: Look) -> Iterator[Item]:
    """Passes are expected where the service has run, or where the settings say how often."""
    root, settings = look.workspace.root, look.workspace.settings
    if settings.alerts.pass_minutes is not None:
        patience = timedelta(minutes=settings.alerts.pass_minutes)
    elif has_service(root):
        patience = max(_USUAL_PATIENCE, timedelta(seconds=3 * settings.service.pass_seconds))
    else:
        return
    last = last_pass(root)
    if not patience or (last and look.now - last <= patience):
        return
    if last:
        words = Text(f"No pass has run since {when(last)}.", f"Від {when(last)} не було жодного проходу.")
    else:
        words = Text("No pass has run yet.", "Ще не було жодного проходу.")
    yield Item("service", "no pass", words, command="serve")
