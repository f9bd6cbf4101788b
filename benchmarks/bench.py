"""What the rows share: cached inputs, fresh workspaces, and the product's commands as jobs."""

import os
import shutil
import sys
from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from zlib import crc32

from benchmarks import acer_xml
from benchmarks.exchange import DAY
from benchmarks.measure import Job, once

HERE = Path(__file__).parent
REMIT_UA = (sys.executable, "-m", "remit_ua")
LEDGER_URL = "REMIT_UA_LEDGER__URL"
NO_STAND_IN = {"REMIT_UA_WORKSPACE__STAND_IN": "false"}


def _stamp(*paths: Path) -> str:
    return f"{crc32(b''.join(path.read_bytes() for path in sorted(paths))):08x}"


_WORKLOAD = _stamp(*(HERE / name for name in ("exchange.py", "acer_xml.py", "workload.py")))


def emptied(folder: Path) -> Path:
    """A folder with nothing in it."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


@contextmanager
def postgres_server() -> Iterator[Callable[[], str]]:
    """A temporary PostgreSQL server with its default settings. Yields the way to get an empty database's URL."""
    with import_module("tests.support.postgres").postgres(durable=True) as new_database:
        yield new_database


@dataclass(frozen=True)
class Bench:
    """One run's options."""

    folder: Path
    peers: str
    """The Python that has the peers."""
    acer_xsd: Path | None
    repeats: int
    shrink: int
    """What every size is divided by."""
    new_database: Callable[[], str] | None = None
    """Gives each new workspace a PostgreSQL database. Without it they have SQLite."""
    database: dict[str, str] = field(default_factory=dict)
    """The environment that names the database of the workspace in hand."""

    @property
    def scratch(self) -> Path:
        """Where a row's own files go."""
        return self.folder / "scratch"

    @property
    def workspace(self) -> Path:
        """The workspace of the job in hand."""
        return self.scratch / "workspace"

    def size(self, records: int) -> int:
        """So many records, or fewer in a quick run."""
        return records // self.shrink

    def input(self, what: str, records: int, suffix: str = ".csv", *options: str) -> Path:
        """A file of the workload, written once for each version of its generator."""
        path = self.folder / f"inputs-{_WORKLOAD}" / f"{what}-{records}{''.join(options)}{suffix}"
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            draft = path.with_stem("draft")
            once(Job([sys.executable, "-m", "benchmarks.workload", what, records, draft, *options]))
            draft.rename(path)
        return path

    def fresh(self, like: Path | None = None) -> None:
        """Make the workspace anew: an empty one, or a copy of another."""
        shutil.rmtree(self.workspace, ignore_errors=True)
        if like:
            # Only the database changes in place.
            shutil.copytree(
                like, self.workspace, copy_function=lambda a, b: (shutil.copy if ".sqlite" in a else os.link)(a, b)
            )
        else:
            if self.new_database:
                self.database[LEDGER_URL] = self.new_database()
            once(Job([*REMIT_UA, "init", self.workspace], env=self.database))
            acer_xml.write_codes(self.workspace / "codes.csv")

    def schema(self) -> Path:
        """Our XSD of Annex 1."""
        once(Job([*REMIT_UA, "schema", "--annex", 1, "-o", path := self.scratch / "annex1.xsd"]))
        return path

    def run(self, *paths: Path) -> Job:
        """`run` on an empty ledger, up to the signed files in the destination."""
        command = [*REMIT_UA, "run", "-w", self.workspace, *paths]
        return Job(command, "Signed and delivered", self.fresh, (0, 1), ChainMap(self.database, NO_STAND_IN))

    def check(self, path: Path) -> Job:
        """`check` with no workspace."""
        return Job([*REMIT_UA, "check", path], "Duplicate", statuses=(0, 1))

    def take(self, path: Path, into: Path | None = None) -> Job:
        """Taking a file into an empty ledger, or into a copy of another."""
        command = [sys.executable, "-m", "benchmarks.take", self.workspace, path]
        return Job(command, prepare=lambda: self.fresh(into), env=self.database)

    def peer(self, script: str, *arguments: object) -> list[object]:
        """The command of a peer's script."""
        return [self.peers, HERE / "peers" / script, *arguments]

    def old_ledger(self, records: int) -> Path:
        """A workspace that has taken so many records in twenty earlier days. It is built once for each schema."""
        package = HERE.parent / "remit_ua"
        stamp = _stamp(package / "validators/lifecycle/identity.py", *package.glob("ledger/migrations/versions/*.py"))
        root = self.folder / f"ledger-{records}-{stamp}"
        if not root.exists():
            self.fresh()
            path = self.scratch / "day.csv"
            for ago in range(20, 0, -1):
                print(f"  building the old ledger: {ago} days to go", file=sys.stderr)
                day = DAY - timedelta(ago)
                once(Job([sys.executable, "-m", "benchmarks.workload", "day", records // 20, path, "--day", day]))
                once(Job(self.take(path).command))
            self.workspace.rename(root)
        return root
