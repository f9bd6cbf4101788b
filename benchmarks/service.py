"""How soon the service sends a one-hour report: when idle, beside a large file, and behind a backlog.

Also how soon the first reports leave when many clients hand in their files at once.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from itertools import count, islice
from pathlib import Path

from benchmarks.exchange import PARTICIPANTS, day_rows
from benchmarks.workload import write_day, write_table
from remit_ua.monitoring.status import status_of
from remit_ua.schemas.annexes.operator_examples import EXAMPLES
from remit_ua.workspace.create import create_workspace
from remit_ua.workspace.sections.service import ServiceSettings
from remit_ua.workspace.workspace import Workspace

_NOTICES = count(1)
_CLIENT_RECORDS = 10
_TRADE_ID = re.compile(rb"<uniqueTransactionIdentifier>[^<]+</")


def _notice(root: Path) -> float:
    """Hand in an Annex 9 unavailability, and return the seconds until its report is in the regulator's folder."""
    number, started = next(_NOTICES), time.monotonic()
    row = {"annex": "9", **EXAMPLES[9]["unavailability"][0], "f6": f"OUTAGE-{number}"}
    with (root / "inbox" / f"notice-{number}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([row, row.values()])
    while len(list((root / "regulator/incoming").glob("*_Annex9_*.xml"))) < number:
        if time.monotonic() - started > 900:
            sys.exit("The notice was not sent.")
        time.sleep(0.5)
    return time.monotonic() - started


def _measure(title: str, root: Path, busy: Callable[[], bool]) -> None:
    started, seconds = time.monotonic(), [_notice(root), _notice(root)]
    while busy():
        seconds.append(_notice(root))
    print(
        f"{title}: {', '.join(f'{each:.0f}' for each in seconds)} s, over {time.monotonic() - started:.0f} s",
        flush=True,
    )


def _write_clients_files(folder: Path, clients: int) -> list[Path]:
    """A folder for each client, with one small file of its own trades."""
    trades = day_rows(clients * _CLIENT_RECORDS, faulty=0, trades_only=True)
    folders = []
    for client in PARTICIPANTS[:clients]:
        own = [
            trade | {"participant": client, "counterparty": _other_than(client)}
            for trade in islice(trades, _CLIENT_RECORDS)
        ]
        (folder / client).mkdir()
        write_table(folder / client / "trades.csv", own)
        folders.append(folder / client)
    return folders


def _other_than(client: str) -> str:
    return PARTICIPANTS[PARTICIPANTS.index(client) - 1]


def _measure_clients(root: Path, folders: list[Path], busy: Callable[[], bool]) -> None:
    """The files come to an idle service, and the time includes their rest in the inbox."""
    incoming = root / "regulator/incoming"
    time.sleep(ServiceSettings().pass_seconds)
    started = time.monotonic()
    for folder in folders:
        (folder / "trades.csv").touch()
        folder.rename(root / "inbox" / folder.name)
    while not any(incoming.glob("*_Annex1_*.xml")):
        if time.monotonic() - started > 900:
            sys.exit("No client's report was sent.")
        time.sleep(0.25)
    first = time.monotonic() - started
    while busy():
        time.sleep(1)
    sent = sum(len(_TRADE_ID.findall(report.read_bytes())) for report in incoming.glob("*_Annex1_*.xml"))
    print(
        f"{len(folders)} clients at once: the first report after {first:.0f} s, "
        f"all after {time.monotonic() - started:.0f} s, with {sent} of {len(folders) * _CLIENT_RECORDS} records",
        flush=True,
    )


def main() -> None:
    """Run a service with the default settings, and hand it one notice after another."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000, help="in the large file; 0 leaves it out")
    parser.add_argument("--files", type=int, default=500, help="in the backlog; 0 leaves it out")
    parser.add_argument("--clients", type=int, default=300, choices=range(1, 301), metavar="N", help="with a file each")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder, "workspace")
        large = [write_day(Path(folder, "large.csv"), given.records)] if given.records else []
        clients = _write_clients_files(Path(folder), given.clients)
        days = (date(2025, 1, 1) + timedelta(number) for number in range(given.files))
        backlog = [write_day(Path(folder, f"{day}.csv"), 100, day=day) for day in days]
        create_workspace(root)

        def busy() -> bool:
            with Workspace(root) as workspace:
                counts = status_of(workspace).counts
            return bool(any(workspace.inbox.rglob("*.csv")) or counts["ready"] or counts["packed"])

        command = [sys.executable, "-m", "remit_ua", "serve", "-w", str(root), "--port", "0"]
        with subprocess.Popen(command, stdout=sys.stderr) as service:
            try:
                print(f"At the first start: {_notice(root):.0f} s", flush=True)
                _measure("Idle", root, busy)
                _measure_clients(root, clients, busy)
                for title, files in (("Large file", large), ("Backlog", backlog)):
                    for file in files:
                        file.rename(root / "inbox" / file.name)
                    if files:
                        _measure(title, root, busy)
            finally:
                service.terminate()


if __name__ == "__main__":
    main()
