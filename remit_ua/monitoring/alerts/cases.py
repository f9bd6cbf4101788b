"""What in a workspace needs a person now. The words hold counts, annexes, times and report names, and nothing else."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from sqlalchemy import or_, select

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.receipts import troubled_receipts
from remit_ua.ledger.tables import files, lots, packages
from remit_ua.monitoring.alerts.raising import Case
from remit_ua.monitoring.duties import missing_days
from remit_ua.monitoring.status import RECEIPT_TROUBLES
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.calendar import when
from remit_ua.schemas.states import OWED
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
    alike = (lots.c.due, lots.c.annex, lots.c.file_id)
    stuck = or_(lots.c.state == "rejected", lots.c.due < now, files.c.received_at <= now - _ON_ITS_WAY)
    owed = select(*alike, COUNT).join(files).where(lots.c.state.in_(OWED), lots.c.due <= soon, stuck)
    for due, annex, file_id, count in tx.sql.execute(owed.group_by(*alike).order_by(*alike)):
        words = about(
            annex,
            f"records due by {when(due)} and not delivered: {{size}}.",
            f"не доставлено записів зі строком {when(due)}: {{size}}.",
        )
        yield Case("missed" if due < now else "near", f"{annex} {when(due)} {file_id}", words, count)


def _late(tx: Transaction, now: datetime) -> Iterator[Case]:
    """A record that came late may leave before any pass sees it overdue. One that was seen keeps its case."""
    alike = (lots.c.due, lots.c.annex, lots.c.file_id)
    recent = select(*alike, COUNT).select_from(packages.join(lots)).where(packages.c.delivered_at > now - _NEWS)
    late = recent.where(lots.c.state.in_(("delivered", "accepted")), packages.c.delivered_at > lots.c.due)
    for due, annex, file_id, count in tx.sql.execute(late.group_by(*alike).order_by(*alike)):
        words = about(
            annex,
            f"records due by {when(due)} and delivered late: {{size}}.",
            f"із запізненням доставлено записів зі строком {when(due)}: {{size}}.",
        )
        yield Case("missed", f"{annex} {when(due)} {file_id}", words, count)


def _rejections(tx: Transaction) -> Iterator[Case]:
    alike = (lots.c.annex, lots.c.file_id, packages.c.name)
    rejected = select(*alike, COUNT).select_from(lots.outerjoin(packages)).where(lots.c.state == "rejected")
    for annex, file_id, report, count in tx.sql.execute(rejected.group_by(*alike).order_by(*alike)):
        by = Text(f"the receiver in {report}", f"отримувачем у звіті {report}") if report else _OUR_CHECKS
        words = about(annex, f"records rejected by {by.en}: {{size}}.", f"записів, відхилених {by.uk}: {{size}}.")
        yield Case("rejected", f"{annex} {file_id} {report}", words, count, grows=True)


_OUR_CHECKS = Text("our checks", "нашою перевіркою")


def _refused_files(tx: Transaction, now: datetime) -> Iterator[Case]:
    # A file's name and the cause of its refusal may both quote a deal.
    refused = select(files).where(files.c.refusal_en.is_not(None), files.c.received_at > now - _NEWS)
    for file in tx.sql.execute(refused.order_by(files.c.id)):
        words = Text(
            f"File {file.id}, handed in at {when(file.received_at)}, was refused whole.",
            f"Файл {file.id}, поданий {when(file.received_at)}, відхилено повністю.",
        )
        yield Case("rejected", f"file {file.id}", words)


def _unsent(tx: Transaction, settings: AlertSettings, now: datetime) -> Iterator[Case]:
    """One case for each queue, known by the report at its head, so that an outage is not news at each new report."""
    queues: dict[tuple[int, str], list[tuple[str, datetime, int]]] = {}
    unsent = select(packages).where(packages.c.state.in_(("packed", "signed")))
    for package in tx.sql.execute(unsent.order_by(packages.c.id)):
        queues.setdefault((package.annex, package.state), []).append(
            (package.name, package.packed_at, package.failures)
        )
    for (_, state), queue in queues.items():
        (name, since, _), failures = queue[0], max(failures for *_, failures in queue)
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
    long_ago = packages.c.delivered_at <= now - timedelta(hours=settings.receipt_hours)
    unanswered = select(packages).where(packages.c.state == "delivered", long_ago)
    for package in tx.sql.execute(unanswered.order_by(packages.c.id)):
        words = Text(
            f"{package.name}, delivered at {when(package.delivered_at)}, has no final receipt yet.",
            f"{package.name}, доставлений {when(package.delivered_at)}, досі не має остаточної квитанції.",
        )
        yield Case("receipt", package.name, words)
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
