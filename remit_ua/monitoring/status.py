"""How a workspace stands: counts by state, what is due, and what is stuck."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Row, func, select

from remit_ua.ledger import restore_hold
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.receipts import troubled_receipts
from remit_ua.ledger.tables import lots, packages
from remit_ua.monitoring.duties import MissingDay, missing_days
from remit_ua.schemas.states import OWED, STATES, State
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

RECEIPT_TROUBLES = {
    "unreadable": Text("is cut short or in an unknown format", "обірвана або має невідомий формат"),
    "unknown": Text("is for a report that this workspace did not send", "стосується звіту, якого тут не надсилали"),
    "mismatch": Text("does not match the report that it names", "не відповідає звіту, який у ній названо"),
}


class Owed(NamedTuple):
    """Records that have not arrived yet, and share a deadline."""

    due: datetime
    annex: int
    state: State
    records: int


@dataclass
class Status:
    """A workspace at one moment."""

    now: datetime
    by_annex: dict[int, dict[State, int]]
    owed: list[Owed]
    """The most urgent first."""
    late: int
    """Records that were delivered after their deadline."""
    unsent: list[Row[Any]]
    """Packages that wait to be signed or delivered."""
    unanswered: int
    """Delivered packages with no receipt yet."""
    unchecked_signatures: int
    troubled_receipts: list[Row[Any]]
    missing_days: list[MissingDay]
    on_hold: bool
    """Whether a restore keeps anything from being sent."""

    @property
    def counts(self) -> dict[State, int]:
        """Records by state."""
        return {state: sum(states.get(state, 0) for states in self.by_annex.values()) for state in STATES}

    @property
    def overdue(self) -> list[Owed]:
        """What is owed past its deadline."""
        return [owed for owed in self.owed if owed.due < self.now]

    @property
    def upcoming(self) -> list[Owed]:
        """What is owed and still in time."""
        return [owed for owed in self.owed if owed.due >= self.now]


def status_of(workspace: Workspace, now: datetime | None = None) -> Status:
    """How a workspace stands."""
    now, settings = now or datetime.now(UTC), workspace.settings
    counted = select(lots.c.annex, lots.c.state, COUNT).group_by(lots.c.annex, lots.c.state).order_by(lots.c.annex)
    alike = (lots.c.due, lots.c.annex, lots.c.state)
    owed = select(*alike, COUNT).where(lots.c.state.in_(OWED)).group_by(*alike).order_by(*alike)
    arrived = lots.c.state.in_(("delivered", "accepted"))
    late = select(COUNT).select_from(packages.join(lots)).where(arrived, packages.c.delivered_at > lots.c.due)
    unsent = select(packages).where(packages.c.state.in_(("packed", "signed"))).order_by(packages.c.id)
    how_many = select(func.count()).select_from(packages)
    with workspace.ledger.reading() as tx:
        by_annex: dict[int, dict[State, int]] = {}
        for annex, state, count in tx.sql.execute(counted):
            by_annex.setdefault(annex, {})[state] = count
        return Status(
            now,
            by_annex,
            [Owed(*row) for row in tx.sql.execute(owed)],
            tx.sql.execute(late).scalar_one(),
            list(tx.sql.execute(unsent)),
            tx.sql.execute(how_many.where(packages.c.state == "delivered")).scalar_one(),
            tx.sql.execute(how_many.where(packages.c.signature_checked.is_(False))).scalar_one(),
            troubled_receipts(tx),
            list(missing_days(tx, settings.duties, settings.calendar.calendar(), now)),
            restore_hold.is_on(workspace.ledger),
        )
