"""How soon the service sends a one-hour report: when idle, beside a large file, and behind a backlog."""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from benchmarks.workload import write_day
from remit_ua.monitoring.status import status_of
from remit_ua.schemas.annexes.operator_examples import EXAMPLES
from remit_ua.workspace.create import create_workspace
from remit_ua.workspace.workspace import Workspace

_NOTICES = count(1)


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


def main() -> None:
    """Run a service with the default settings, and hand it one notice after another."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000, help="in the large file")
    parser.add_argument("--files", type=int, default=500, help="in the backlog")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        root, large = Path(folder, "workspace"), write_day(Path(folder, "large.csv"), given.records)
        days = (date(2025, 1, 1) + timedelta(number) for number in range(given.files))
        backlog = [write_day(Path(folder, f"{day}.csv"), 100, day=day) for day in days]
        create_workspace(root)

        def busy() -> bool:
            with Workspace(root) as workspace:
                counts = status_of(workspace).counts
            return bool(any(workspace.inbox.iterdir()) or counts["ready"] or counts["packed"])

        command = [sys.executable, "-m", "remit_ua", "serve", "-w", str(root), "--port", "0"]
        with subprocess.Popen(command, stdout=sys.stderr) as service:
            try:
                print(f"At the first start: {_notice(root):.0f} s", flush=True)
                for title, files in (("Idle", []), ("Large file", [large]), ("Backlog", backlog)):
                    for file in files:
                        file.rename(root / "inbox" / file.name)
                    _measure(title, root, busy)
            finally:
                service.terminate()


if __name__ == "__main__":
    main()
