"""Time the audit trail's searches on a million invented entries: python -m benchmarks.trail"""

import sqlite3
import statistics
import time
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from remit_ua.ledger.tables import OFFSET_BITS
from remit_ua.review import trail
from remit_ua.review.access import Viewer
from remit_ua.review.filters import Days
from remit_ua.review.ledger_view import looking
from remit_ua.workspace.create import create_workspace
from remit_ua.workspace.workspace import Workspace

ENTRIES, LOTS, FILES = 1_000_000, 100_000, 1000
START = int(datetime(2025, 1, 1, tzinfo=UTC).timestamp())

_NUMBERS = "WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {}) "
_RECORD = f"((i / 1000 + 1) << {OFFSET_BITS}) + i % 1000"
# A tenth of the lots are one firm's, and the rest are spread over 299. Each record has one entry.
_FILL = (
    _NUMBERS.format(FILES)
    + "INSERT INTO files (id, name, source, origin, sender, received_at, valid, rejected, held, duplicate, carried, "
    "assumed_zones) SELECT i + 1, 'day.csv', '', 'file', 'inbox', 0, 1000, 0, 0, 0, 0, '' FROM n",
    _NUMBERS.format(LOTS) + "INSERT INTO lots (first_id, last_id, file_id, annex, participant, state, due, send_by) "
    f"SELECT {_RECORD}, {_RECORD} + 9, i / 1000 + 1, 1, "
    "CASE WHEN i % 100 THEN 'FIRM-' || (i / 10 % 299 + 1) ELSE 'FIRM-0' END, 'dismissed', 0, 0 "
    "FROM (SELECT i * 10 AS i FROM n)",
    _NUMBERS.format(ENTRIES) + f"INSERT INTO audit SELECT i + 100, {START} + i * 30, 'user:officer' || (i % 200), "
    f"""'dismiss', 'record ' || ({_RECORD}), '{{"reason": "a test deal"}}', hex(randomblob(32)) FROM n""",
)


def _days(first: str, last: str) -> Days:
    return Days.model_validate({"from": first, "to": last})


SEARCHES = {
    "No filter": trail.Search(),
    "A person": trail.Search(person="officer7"),
    "Part of a name, which all have": trail.Search(person="offi"),
    "The first day": trail.Search(days=_days("2025-01-01", "2025-01-01")),
    "The whole year": trail.Search(days=_days("2025-01-01", "2025-12-31")),
    "A firm": trail.Search(participant="FIRM-7"),
    "The largest firm": trail.Search(participant="FIRM-0"),
    "… with a person and a month": trail.Search("officer3", "", "FIRM-0", days=_days("2025-02-01", "2025-02-28")),
}


def main() -> None:
    """Print the median of three first pages for each search, by the clock and in processor time."""
    with TemporaryDirectory() as folder:
        create_workspace(root := Path(folder) / "workspace")
        with Workspace(root) as workspace:
            with closing(sqlite3.connect(str(workspace.ledger.engine.url.database))) as database, database:
                for statement in _FILL:
                    database.execute(statement)
            for name, search in SEARCHES.items():
                clock, processor = [], []
                for _ in range(3):
                    began = time.perf_counter(), time.process_time()
                    with looking(workspace, Viewer("cli:benchmark", "admin")) as view:
                        trail.people(view)
                        found = trail.page_of(view, search, 0, 50)
                    clock.append(1000 * (time.perf_counter() - began[0]))
                    processor.append(1000 * (time.process_time() - began[1]))
                times = f"{statistics.median(clock):.0f} | {statistics.median(processor):.0f}"
                print(f"| {name} | {len(found.items)} | {times} |", flush=True)


if __name__ == "__main__":
    main()
