"""One viewer's look at the ledger: a transaction, their scope, and findings with what is about others withheld."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.visible.files import SeenFile, find_file
from remit_ua.ledger.visible.findings import SeenFinding
from remit_ua.ledger.visible.reports import SeenReport, find_report
from remit_ua.review.access import NotFound, Viewer
from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED, UNWRITABLE
from remit_ua.workspace.workspace import Workspace

WITHHELD = "[…]"
_VENUE_RULES = ("guarantee.", "replay.", "support.", "venue.")
"""The rules of readers whose one source row tells of several participants."""


class LedgerView:
    """One look at the ledger."""

    def __init__(self, workspace: Workspace, viewer: Viewer, tx: Transaction) -> None:
        self.workspace, self.viewer, self.tx = workspace, viewer, tx
        self.scope, self.now = viewer.scope, datetime.now(UTC)
        self._files: dict[int, SeenFile] = {}
        self._reports: dict[int | str, SeenReport] = {}

    def file(self, number: int) -> SeenFile:
        """A file that the viewer sent, or that has a row of theirs."""
        if number not in self._files:
            if (file := find_file(self.tx, self.scope, number)) is None:
                raise NotFound
            self._files[number] = file
        return self._files[number]

    def report(self, key: int | str) -> SeenReport:
        """A report that has a record of the viewer's, by its number or its name."""
        if key not in self._reports:
            if (report := find_report(self.tx, self.scope, key)) is None:
                raise NotFound
            self._reports[key] = report
        return self._reports[key]

    def finding(self, seen: SeenFinding) -> Finding:
        """A finding, with what may be about others withheld."""
        found = seen.finding
        if self.viewer.staff:
            return found
        file, values = self.file(seen.file_id), dict(found.values)
        if found.rule == UNWRITABLE.id or (found.rule == REFUSED.id and not self.report(values["report"] or "").whole):
            values["cause"] = WITHHELD
        if not file.own and found.rule.startswith(_VENUE_RULES):
            values = {name: v if name in layout(found.annex).by_key else WITHHELD for name, v in values.items()}
        return found._replace(file=file.name, part=found.part if file.own else "", values=values)


@contextmanager
def looking(workspace: Workspace, viewer: Viewer) -> Iterator[LedgerView]:
    """The ledger as it stands now."""
    with workspace.ledger.reading() as tx:
        yield LedgerView(workspace, viewer, tx)
