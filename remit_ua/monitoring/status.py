"""How a workspace stands: counts by state, what is due, and what is stuck."""

from dataclasses import dataclass
from datetime import UTC, datetime

from remit_ua.ledger import counts, restore_hold
from remit_ua.ledger.counts import Owed
from remit_ua.ledger.receipts import StoredReceipt, troubled_receipts
from remit_ua.ledger.reports import Report, all_unsent_reports, unanswered_reports
from remit_ua.monitoring.duties import MissingDay, missing_days
from remit_ua.schemas.states import STATES, State
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

RECEIPT_TROUBLES = {
    "unreadable": Text("is cut short or in an unknown format", "обірвана або має невідомий формат"),
    "unknown": Text(
        "is for a report that this workspace did not send: a copy of the workspace may be at work",
        "стосується звіту, якого тут не надсилали: можливо, працює копія робочого простору",
    ),
    "mismatch": Text(
        "does not match the report that it names: the receiver may hold another file under that name",
        "не відповідає звіту, який у ній названо: отримувач може мати під цією назвою інший файл",
    ),
    "duplicate": Text(
        "says that its report had been received before, and no verdict on that has come",
        "повідомляє, що звіт уже було отримано, а рішення щодо нього не надійшло",
    ),
}


@dataclass
class Status:
    """A workspace at one moment."""

    now: datetime
    by_annex: dict[int, dict[State, int]]
    owed: list[Owed]
    """The most urgent first."""
    late: int
    """Records that were delivered after their deadline."""
    unsent: list[Report]
    """Reports that wait to be signed or delivered."""
    unanswered: int
    """Delivered reports with no receipt yet."""
    unchecked_signatures: int
    troubled_receipts: list[StoredReceipt]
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
    with workspace.ledger.reading() as tx:
        return Status(
            now=now,
            by_annex=counts.records_by_annex(tx),
            owed=counts.owed_records(tx),
            late=sum(group.records for group in counts.late_records(tx)),
            unsent=all_unsent_reports(tx),
            unanswered=len(unanswered_reports(tx)) if settings.delivery.receipts else 0,
            unchecked_signatures=counts.count_unchecked_signatures(tx),
            troubled_receipts=troubled_receipts(tx),
            missing_days=list(missing_days(tx, settings.duties, settings.calendar.calendar(), now)),
            on_hold=restore_hold.is_on(workspace.ledger),
        )
