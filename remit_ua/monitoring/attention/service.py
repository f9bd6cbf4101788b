"""The workspace as a whole: sending is on hold, the clock or the disk is at fault, or passes have stopped."""

import shutil
from collections.abc import Iterator
from datetime import timedelta

from remit_ua.ledger import restore_hold
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.monitoring.pulse import UNSERVED_SECONDS, has_service, is_paused, last_pass, seconds_waited
from remit_ua.pipeline.clocks import clock_fault
from remit_ua.schemas.calendar import when
from remit_ua.schemas.text import Text

_USUAL_PATIENCE = timedelta(minutes=15)
_LEAST_ROOM = 100 * 2**20
_PAUSED = {
    "pass": Text(
        "Sending is paused in Prefect, and deadlines run.", "Надсилання призупинено в Prefect, а строки спливають."
    ),
    "receipts": Text("Collecting receipts is paused in Prefect.", "Отримання квитанцій призупинено в Prefect."),
    "deadlines": Text("E-mail to clients is paused in Prefect.", "Листи клієнтам призупинено в Prefect."),
}
"""The jobs that a deadline hangs on, and what a pause of each holds back."""


def hold(look: Look) -> Iterator[Item]:
    """Nothing is sent after a restore until it is known what went since."""
    if restore_hold.is_on(look.workspace.ledger):
        words = Text(
            "Sending is on hold after a restore or a copy of the workspace, and deadlines run.",
            "Після відновлення або копіювання робочого простору надсилання призупинено, а строки спливають.",
        )
        yield Item("hold", "restore", words, command="resume")


def paused(look: Look) -> Iterator[Item]:
    """A pause in Prefect may be an accident, or be forgotten."""
    for job, words in _PAUSED.items():
        if is_paused(look.workspace.root, job):
            how = Text(
                f"Resume the deployment of remit-ua-{job}, its work queue or the pool. "
                f"If the service no longer runs, delete service/{job}.paused.",
                f"Відновіть розгортання remit-ua-{job}, його чергу або пул. "
                f"Якщо служба більше не працює, видаліть service/{job}.paused.",
            )
            yield Item("hold" if job == "pass" else "service", f"paused {job}", words, detail=how)


def unserved(look: Look) -> Iterator[Item]:
    """The service asks Prefect for runs that do not start."""
    if any(seconds_waited(look.workspace.root, job) > UNSERVED_SECONDS for job in _PAUSED):
        words = Text(
            "Prefect's runs do not start, so the service works without it. Check its server and the pool's workers.",
            "Запуски Prefect не починаються, тому служба працює без нього. Перевірте його сервер і виконавців пулу.",
        )
        yield Item("service", "unserved", words)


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
