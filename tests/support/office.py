"""A workspace as the tests drive it, and the fixtures that make one."""

import csv
import io
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, chdir
from unittest.mock import patch

import pytest
from lxml import etree
from sqlalchemy import select

from remit_ua.cli import common
from remit_ua.cli.main import main
from remit_ua.ledger.tables import lots
from remit_ua.monitoring.status import status_of
from remit_ua.pipeline import full_pass, stored_results
from remit_ua.pipeline.ingest import Submission
from remit_ua.workspace.create import create_workspace
from remit_ua.workspace.workspace import Workspace
from tests.support.postgres import postgres


def remit_ua(*arguments, cwd=".", input=""):
    """Run the command in this process, which spares the start of a new Python."""
    words = ["remit-ua", *map(str, arguments)]
    stdin, stdout, stderr = _stream(input), _stream(), _stream()
    with (
        chdir(cwd),
        patch.dict(os.environ),
        patch.multiple(sys, argv=words, stdin=stdin, stdout=stdout, stderr=stderr),
        patch.multiple(common._Speech, chosen=None, default="en"),
    ):
        status = _exit_status()
    return subprocess.CompletedProcess(words, status, _text_of(stdout), _text_of(stderr))


def remit_ua_process(*arguments, **options):
    """Run the command in a new Python. For what takes over a process: Prefect, the desk's server, signals."""
    command = [sys.executable, "-m", "remit_ua", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)


def _exit_status():
    try:
        main()
    except SystemExit as end:
        return end.code or 0
    return 0


def _stream(text=""):
    return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")


def _text_of(stream):
    stream.seek(0)
    return stream.read()


def write_csv(path, annex, rows):
    keys = dict.fromkeys(key for row in rows for key in row)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, ["annex", *keys])
        writer.writeheader()
        writer.writerows({"annex": annex, **row} for row in rows)
    return path


class Office:
    def __init__(self, root, monkeypatch, stack):
        self.root, self._monkeypatch, self._stack, self._files = root, monkeypatch, stack, 0
        self.incoming, self.receipts = root / "regulator/incoming", root / "regulator/receipts"
        self.set()

    def set(self, **settings):
        """Open the workspace afresh with settings such as `format__max_bytes=1000`, which child processes see too."""
        for name, value in settings.items():
            self._monkeypatch.setenv(f"REMIT_UA_{name.upper()}", str(value))
        self.workspace = self._stack.enter_context(Workspace(self.root))

    def file(self, annex, *rows):
        self._files += 1
        return write_csv(self.root.parent / f"file{self._files}.csv", annex, rows)

    def run(self, *paths, **submission):
        """One pass; over the inbox if no file is named."""
        self.done = full_pass.run_pass(self.workspace, full_pass.Request(Submission("test", **submission), paths))
        return stored_results.result_of(self.workspace.ledger, self.done.files)

    def hand_in(self, annex, *rows, **submission):
        """A pass over these rows that meets no trouble. Returns the counts but for zeros, and the rules fired."""
        result = self.run(self.file(annex, *rows), **submission)
        assert not self.done.problems and not result.files[0].refusal, (self.done.problems, result.files)
        counts = {name: count for name, count in result.counts().items() if count and name != "records"}
        return counts, sorted(finding.rule for finding in result.details.findings())

    def states(self):
        return {state: count for state, count in status_of(self.workspace).counts.items() if count}

    def ids(self, state):
        with self.workspace.ledger.reading() as tx:
            found = tx.sql.execute(select(lots).where(lots.c.state == state).order_by(lots.c.first_id))
            return [record for lot in found for record in range(lot.first_id, lot.last_id + 1)]

    def reports(self):
        """The delivered files, in the order of their sequence numbers."""
        return sorted(self.incoming.glob("*.xml"), key=lambda path: path.stem.rsplit("_", 1)[1])

    def sent(self, element, reports=None):
        """The text of every such element that was delivered, in order."""
        trees = (etree.parse(path) for path in reports or self.reports())
        return [found.text for tree in trees for found in tree.iter(f"{{*}}{element}") if not len(found)]


@pytest.fixture(scope="session")
def new_workspace(tmp_path_factory):
    """A workspace to copy, since making a key takes long."""
    root = tmp_path_factory.mktemp("new") / "workspace"
    create_workspace(root)
    return root


@pytest.fixture(scope="session")
def new_database():
    with postgres() as make:
        yield make


@pytest.fixture
def office(new_workspace, tmp_path, monkeypatch):
    """A rehearsal workspace on SQLite."""
    with ExitStack() as stack:
        yield Office(shutil.copytree(new_workspace, tmp_path / "workspace"), monkeypatch, stack)


@pytest.fixture(params=["sqlite", "postgresql"])
def any_office(request, office):
    """The same on each database in turn."""
    if request.param == "postgresql":
        office.set(ledger__url=request.getfixturevalue("new_database")())
    return office
