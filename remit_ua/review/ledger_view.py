"""The ledger as one viewer may see it. Files, packages and findings reach a client only through here."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, Row, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import finding_of
from remit_ua.ledger.store import sha256_of
from remit_ua.ledger.tables import files, lots, packages
from remit_ua.review.access import NotFound, Viewer
from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED, UNWRITABLE
from remit_ua.workspace.workspace import Workspace

WITHHELD = "[…]"
_VENUE_RULES = ("guarantee.", "replay.", "support.", "venue.")
"""The rules of readers whose one source row tells of several participants."""


@dataclass(frozen=True)
class SeenFile:
    """A handing-in."""

    id: int
    name: str
    """Only its number, where it holds others' rows too."""
    origin: str
    sender: str | None
    received_at: datetime
    sha256: str | None
    whole: bool
    """It holds no row that the viewer may not see."""
    own: bool
    """The viewer may see all that it says, beyond its records: its own columns and the findings about it."""


@dataclass(frozen=True)
class Report:
    """A package."""

    id: int
    name: str
    annex: int
    state: str
    sha256: str
    packed_at: datetime
    delivered_at: datetime | None
    answered_at: datetime | None
    signature_checked: bool | None
    """None while it has no signature."""
    whole: bool
    """It holds no record that the viewer may not see, so they may have the file itself and its receipt."""


class LedgerView:
    """One look at the ledger."""

    def __init__(self, workspace: Workspace, viewer: Viewer, tx: Transaction) -> None:
        self.workspace, self.viewer, self.tx = workspace, viewer, tx
        self.store, self.now = workspace.ledger.store, datetime.now(UTC)
        self._files: dict[int, SeenFile] = {}
        self._reports: dict[int | str, Report] = {}

    def _any_lot(self, *where: ColumnElement[bool]) -> bool:
        return self.tx.sql.scalar(select(lots.c.first_id).where(*where).limit(1)) is not None

    def _whole(self, among: ColumnElement[bool]) -> bool:
        if self.viewer.staff or not self._any_lot(among, ~self.viewer.lots):
            return self.viewer.staff or self._any_lot(among)
        # `IS TRUE` makes the planner walk this file's or package's lots rather than all of the client's.
        if not self._any_lot(among, self.viewer.lots.is_(True)):
            raise NotFound
        return False

    def file(self, number: int) -> SeenFile:
        """A file that the viewer sent, or that has a row of theirs."""
        if number not in self._files:
            if (row := self.tx.sql.execute(select(files).where(files.c.id == number)).first()) is None:
                raise NotFound
            known = self.viewer.staff or row.sender == self.viewer.actor
            own = self.viewer.staff or (known and row.origin == "file")
            among = lots.c.file_id == number
            if not (own or self._any_lot(among)):
                raise NotFound
            whole = own or self._whole(among)
            # Records made here carry the name of the file that their originals came in, which may be a shared one.
            named = own or (whole and row.origin == "file")
            self._files[number] = SeenFile(
                number,
                row.name if named else f"#{number}",
                row.origin,
                row.sender if known else None,
                row.received_at,
                sha256_of(row.source) if named and row.source else None,
                whole,
                own,
            )
        return self._files[number]

    def report(self, key: int | str) -> Report:
        """A package that has a record of the viewer's, by its number or its name."""
        if key not in self._reports:
            query = select(packages).where((packages.c.id if isinstance(key, int) else packages.c.name) == key)
            if (row := self.tx.sql.execute(query).first()) is None:
                raise NotFound
            times = (row.packed_at, row.delivered_at, row.answered_at)
            whole = self._whole(lots.c.package_id == row.id)
            self._reports[key] = Report(
                row.id, row.name, row.annex, row.state, sha256_of(row.blob), *times, row.signature_checked, whole
            )
        return self._reports[key]

    def finding(self, row: Row[Any]) -> Finding:
        """A row of `FINDINGS`, with what may be about others withheld."""
        found = finding_of(row)
        if self.viewer.staff:
            return found
        file, values = self.file(row.file_id), dict(found.values)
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
