"""Records that are near their deadline or past it, rejected, or not there at all."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from remit_ua.ledger.counts import late_records, rejected_records, stuck_records, waiting_records
from remit_ua.monitoring.attention.item import Item, Look, about
from remit_ua.monitoring.duties import missing_days
from remit_ua.schemas.calendar import when
from remit_ua.schemas.codes import latin
from remit_ua.schemas.text import Text

_ON_ITS_WAY = timedelta(minutes=5)
"""A valid record that came so lately is not stuck, however near its deadline."""
_NEWS = timedelta(days=30)
"""How long a late delivery is still worth telling of."""
_OUR_CHECKS = Text("our checks", "нашою перевіркою")


def _soon(look: Look) -> datetime:
    return look.now + timedelta(hours=look.workspace.settings.alerts.deadline_hours)


def deadlines(look: Look) -> Iterator[Item]:
    """Records that have not been delivered, and are due soon or overdue."""
    for group in stuck_records(look.tx, look.now, due_by=_soon(look), received_by=look.now - _ON_ITS_WAY):
        due = when(group.due)
        yield Item(
            "missed" if group.due < look.now else "near",
            f"{group.annex} {due} {group.file_id}",
            about(
                group.annex,
                f"records due by {due} and not delivered: {{count}}.",
                f"строк — {due}, не доставлено записів: {{count}}.",
            ),
            group.records,
            group.due,
            group.participant,
            group.sender,
            page=f"/deadlines?annex={group.annex}",
        )


def delivered_late(look: Look) -> Iterator[Item]:
    """News, and not open: nothing is left to do. A record that was seen overdue has had its alert, under this key."""
    for due, annex, file_id, count in late_records(look.tx, delivered_after=look.now - _NEWS):
        words = about(
            annex,
            f"records due by {when(due)} and delivered late: {{count}}.",
            f"строк — {when(due)}, із запізненням доставлено записів: {{count}}.",
        )
        yield Item("missed", f"{annex} {when(due)} {file_id}", words, count, due)


def rejections(look: Look) -> Iterator[Item]:
    """Rejected records that have been neither corrected nor dismissed."""
    for group, report in rejected_records(look.tx):
        by = Text(f"the receiver in {report}", f"отримувачем у звіті {report}") if report else _OUR_CHECKS
        yield Item(
            "rejected",
            f"{group.annex} {group.file_id} {report}",
            about(group.annex, f"records rejected by {by.en}: {{count}}.", f"записів, відхилених {by.uk}: {{count}}."),
            group.records,
            group.due,
            group.participant,
            group.sender,
            page=f"/rejected?annex={group.annex}",
            command=f"rejected --annex {group.annex}",
            grows=True,
        )


def not_packed(look: Look) -> Iterator[Item]:
    """Valid records that no pass has put in a report for too long."""
    patience = timedelta(minutes=look.workspace.settings.alerts.unsent_minutes)
    for group in waiting_records(look.tx, received_by=look.now - max(patience, _ON_ITS_WAY)):
        words = about(
            group.annex,
            "valid records that are in no report yet: {count}.",
            "правильних записів, яких досі немає в жодному звіті: {count}.",
        )
        key = f"ready {group.annex}"
        yield Item("unsent", key, words, group.records, group.due, page="/reports", command="run")


def duties(look: Look) -> Iterator[Item]:
    """Days for which a duty's figures have not come, and are due soon or overdue."""
    settings = look.workspace.settings
    for missing in missing_days(look.tx, settings.duties, settings.calendar.calendar(), look.now):
        duty, day, due = missing
        if due > _soon(look):
            continue
        of = duty.subject or duty.participant
        yield Item(
            "missed" if due < look.now else "no-data",
            f"{duty.annex} {duty.item or duty.kind} {duty.participant} {duty.subject} {day}",
            about(
                duty.annex,
                f"nothing came for {missing.what.en}, due by {when(due)}. Duties: {{count}}.",
                f"немає даних за {missing.what.uk}, строк — {when(due)}. Обов'язків: {{count}}.",
            ),
            due=due,
            participant=duty.participant and latin(duty.participant),
            detail=Text(of, of) if of else None,
            page="/hand-in",
            dismissible=True,
        )
