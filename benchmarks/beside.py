"""Small hand-ins and mends while a large file is taken: `python -m benchmarks.beside WORKSPACE FILE OUT`.

Writes the seconds that the slowest of them took to OUT.
"""

import subprocess
import sys
import time
from itertools import count
from pathlib import Path

from benchmarks.exchange import day_rows
from benchmarks.workload import write_table
from remit_ua.ledger.lots import record_ids_of_files
from remit_ua.pipeline.corrections import mend
from remit_ua.pipeline.ingest import Submission, take_file
from remit_ua.workspace.workspace import Workspace

_PAUSE_SECONDS = 0.2


def _hand_in_and_mend(workspace: Workspace, path: Path, number: int) -> float:
    """Hand in a trade with a wrong currency, and mend it. Returns the seconds of the slower step."""
    trade = next(day_rows(10, faulty=0, trades_only=True))
    write_table(path, [trade | {"uti": f"BESIDE{number}", "price_currency": "???"}])
    start = time.perf_counter()
    file = take_file(workspace, path, workspace.read_options(), Submission("bench"))
    taken = time.perf_counter()
    with workspace.ledger.writing() as tx:
        (record,) = record_ids_of_files(tx, [file]).tolist()
        mend(workspace, tx, {record: {"f37": "UAH"}}, "bench", "The currency was mistyped.")
    return max(taken - start, time.perf_counter() - taken)


def main() -> None:
    """Keep at it until the large file is in."""
    root, large, out = map(Path, sys.argv[1:])
    small, numbers, seconds = out.with_name("small.csv"), count(), []
    with Workspace(root) as workspace:
        _hand_in_and_mend(workspace, small, next(numbers))  # A desk or a worker has made its imports.
        with subprocess.Popen([sys.executable, "-m", "benchmarks.take", root, large]) as taking:
            while taking.poll() is None:
                seconds.append(_hand_in_and_mend(workspace, small, next(numbers)))
                time.sleep(_PAUSE_SECONDS)
    out.write_text(str(max(seconds)))
    sys.exit(taking.returncode)


if __name__ == "__main__":
    main()
