"""What in a workspace needs a person now. The words hold counts, annexes, times and report names, and nothing else."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from remit_ua.ledger.counts import late_records, rejected_records, stuck_records
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import refused_files
from remit_ua.ledger.receipts import troubled_receipts
from remit_ua.ledger.reports import Report, all_unsent_reports, unanswered_reports
from remit_ua.monitoring.alerts.raising import Case
from remit_ua.monitoring.duties import missing_days
from remit_ua.monitoring.status import RECEIPT_TROUBLES
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.calendar import when
from remit_ua.schemas.text import Text
from remit_ua.workspace.sections.alerts import AlertSettings
from remit_ua.workspace.settings import Settings

_ON_ITS_WAY = timedelta(minutes=5)
"""A valid record that came so lately is not stuck, however near its deadline."""
_NEWS = timedelta(days=30)
"""How long a refused file or a late delivery is still worth telling of."""


def about(annex: int, en: str, uk: str) -> Text:
    """Words about an annex."""
    name = annex_name(annex)
    return Text(f"{name.en}: {en}", f"{name.uk}: {uk}")


def ledger_cases(tx: Transaction, settings: Settings, now: datetime) -> Iterator[Case]:
    """Every case that the ledger shows."""
    soon = now + timedelta(hours=settings.alerts.deadline_hours)
    yield from _deadlines(tx, now, soon)
    yield from _late(tx, now)
    yield from _rejections(tx)
    yield from _refused_files(tx, now)
    yield from _unsent(tx, settings.alerts, now)
    yield from _receipts(tx, settings.alerts, now)
    yield from _duties(tx, settings, now, soon)


def _deadlines(tx: Transaction, now: datetime, soon: datetime) -> Iterator[Case]:
    for due, annex, file_id, count in stuck_records(tx, now, due_by=soon, received_by=now - _ON_ITS_WAY):
        words = about(
            annex,
            f"records due by {when(due)} and not delivered: {{size}}.",
            f"не доставлено записів зі строком {when(due)}: {{size}}.",
        )
        yield Case("missed" if due < now else "near", f"{annex} {when(due)} {file_id}", words, count)


def _late(tx: Transaction, now: datetime) -> Iterator[Case]:
    """A record that came late may leave before any pass sees it overdue. One that was seen keeps its case."""
    for due, annex, file_id, count in late_records(tx, delivered_after=now - _NEWS):
        words = about(
            annex,
            f"records due by {when(due)} and delivered late: {{size}}.",
            f"із запізненням доставлено записів зі строком {when(due)}: {{size}}.",
        )
        yield Case("missed", f"{annex} {when(due)} {file_id}", words, count)


def _rejections(tx: Transaction) -> Iterator[Case]:
    for annex, file_id, report, count in rejected_records(tx):
        by = Text(f"the receiver in {report}", f"отримувачем у звіті {report}") if report else _OUR_CHECKS
        words = about(annex, f"records rejected by {by.en}: {{size}}.", f"записів, відхилених {by.uk}: {{size}}.")
        yield Case("rejected", f"{annex} {file_id} {report}", words, count, grows=True)


_OUR_CHECKS = Text("our checks", "нашою перевіркою")


def _refused_files(tx: Transaction, now: datetime) -> Iterator[Case]:
    # A file's name and the cause of its refusal may both quote a deal.
    for file in refused_files(tx, received_after=now - _NEWS):
        words = Text(
            f"File {file.id}, handed in at {when(file.received_at)}, was refused whole.",
            f"Файл {file.id}, поданий {when(file.received_at)}, відхилено повністю.",
        )
        yield Case("rejected", f"file {file.id}", words)


def _unsent(tx: Transaction, settings: AlertSettings, now: datetime) -> Iterator[Case]:
    """One case for each queue, known by the report at its head, so that an outage is not news at each new report."""
    queues: dict[tuple[int, str], list[Report]] = {}
    for report in all_unsent_reports(tx):
        queues.setdefault((report.annex, report.state), []).append(report)
    for (_, state), queue in queues.items():
        name, since = queue[0].name, queue[0].packed_at
        failures = max(report.failures for report in queue)
        if failures >= settings.failures or now - since >= timedelta(minutes=settings.unsent_minutes):
            step = Text("signed", "підписано") if state == "packed" else Text("delivered", "доставлено")
            words = Text(
                f"{name}, packed at {when(since)}, is still not {step.en}. "
                f"Failed attempts: {failures}. Reports in its queue: {len(queue)}.",
                f"{name}, запакований {when(since)}, досі не {step.uk}. "
                f"Невдалих спроб: {failures}. Звітів у цій черзі: {len(queue)}.",
            )
            yield Case("unsent", f"{state} {name}", words)


def _receipts(tx: Transaction, settings: AlertSettings, now: datetime) -> Iterator[Case]:
    long_ago = now - timedelta(hours=settings.receipt_hours)
    for report in unanswered_reports(tx):
        if report.delivered_at and report.delivered_at <= long_ago:
            words = Text(
                f"{report.name}, delivered at {when(report.delivered_at)}, has no final receipt yet.",
                f"{report.name}, доставлений {when(report.delivered_at)}, досі не має остаточної квитанції.",
            )
            yield Case("receipt", report.name, words)
    for receipt in troubled_receipts(tx):
        trouble, at = RECEIPT_TROUBLES[receipt.outcome], when(receipt.received_at)
        words = Text(
            f"Receipt {receipt.id}, collected at {at}, {trouble.en}.",
            f"Квитанція {receipt.id}, отримана {at}, {trouble.uk}.",
        )
        yield Case("receipt", f"unusable {receipt.blob}", words)


def _duties(tx: Transaction, settings: Settings, now: datetime, soon: datetime) -> Iterator[Case]:
    missing = missing_days(tx, settings.duties, settings.calendar.calendar(), now)
    for duty, day, due in sorted(missing, key=lambda missing: missing.day, reverse=True):
        if due <= soon:
            words = about(
                duty.annex,
                f"nothing came for gas day {day} ({duty.kind}), due by {when(due)}. Duties: {{size}}.",
                f"немає даних за газову добу {day} ({duty.kind}), строк — {when(due)}. Обов'язків: {{size}}.",
            )
            key = f"{duty.annex} {duty.kind} {duty.participant} {duty.subject} {day}"
            yield Case("missed" if due < now else "no-data", key, words)
