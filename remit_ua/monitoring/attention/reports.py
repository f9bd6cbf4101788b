"""Reports that do not leave or get no answer, and receipts that decided nothing."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from remit_ua.ledger.lots import lots_of_report
from remit_ua.ledger.receipts import contradictions, troubled_receipts
from remit_ua.ledger.reinstating import Aftermath, aftermaths
from remit_ua.ledger.reports import Report, all_unsent_reports, dismissed_reports, unanswered_reports
from remit_ua.ledger.sending import doubtful_resends, resent_at, waiting_resends
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.monitoring.status import RECEIPT_TROUBLES
from remit_ua.schemas.calendar import when
from remit_ua.schemas.states import STANDING
from remit_ua.schemas.text import Text


def unsent(look: Look) -> Iterator[Item]:
    """One item for each queue, known by the report at its head, so that an outage is not news at each new report."""
    settings = look.workspace.settings
    queues: dict[tuple[int, str], list[Report]] = {}
    for report in all_unsent_reports(look.tx):
        queues.setdefault((report.annex, report.state), []).append(report)
    for (_, state), queue in queues.items():
        first, worst = queue[0], max(queue, key=lambda report: report.failures)
        waited_long = look.now - first.packed_at >= timedelta(minutes=settings.alerts.unsent_minutes)
        by_hand = (settings.signing.method if state == "packed" else settings.delivery.method) == "manual"
        if not (worst.failures or waited_long or by_hand):
            continue
        step = Text("signed", "підписано") if state == "packed" else Text("delivered", "доставлено")
        yield Item(
            "unsent",
            f"{state} {first.name}",
            Text(
                f"{first.name}, packed at {when(first.packed_at)}, is still not {step.en}. "
                f"Failed attempts: {worst.failures}. Reports in its queue: {{count}}.",
                f"{first.name}, запакований {when(first.packed_at)}, досі не {step.uk}. "
                f"Невдалих спроб: {worst.failures}. Звітів у цій черзі: {{count}}.",
            ),
            len(queue),
            min(report.due for report in queue),
            detail=Text(worst.failure_en, worst.failure_uk or "") if worst.failure_en else None,
            page="/reports",
            command=f"report delivered {first.name} --reason …" if by_hand and state == "signed" else None,
            alert=waited_long or worst.failures >= settings.alerts.failures,
        )


def resends(look: Look) -> Iterator[Item]:
    """Reports that the receiver has lost, until they have gone again."""
    alerts = look.workspace.settings.alerts
    for report, asked_at in waiting_resends(look.tx):
        waited_long = look.now - asked_at >= timedelta(minutes=alerts.unsent_minutes)
        yield Item(
            "unsent",
            f"resend {report.name} {asked_at.isoformat()}",
            Text(
                f"{report.name} is to go again since {when(asked_at)}, and has not gone yet.",
                f"{report.name} від {when(asked_at)} має бути надіслано знову, але цього ще не зроблено.",
            ),
            due=report.due,
            detail=Text(report.failure_en, report.failure_uk or "") if report.failure_en else None,
            page=f"/reports/{report.id}",
            alert=waited_long or report.failures >= alerts.failures,
        )


def resent_late_or_out_of_order(look: Look) -> Iterator[Item]:
    """Only the receiver knows whether it had the first copy, and so which word it holds and since when."""
    for resend in doubtful_resends(look.tx):
        name, at, page = resend.report, when(datetime.fromisoformat(resend.at)), f"/reports/{resend.report_id}"
        if later := ", ".join(resend.overtaken_by):
            words = Text(
                f"{name} went again at {at}, after later reports of the same deals or documents. The regulator may "
                "now hold the older word. Ask it, and resend the later reports if so.",
                f"{name} повторно надіслано {at}, після пізніших звітів про ті самі угоди чи документи. Регулятор "
                "може тепер мати застарілі дані. З'ясуйте це й за потреби повторно надішліть пізніші звіти.",
            )
            key = f"overtaken {name} {resend.at}"
            yield Item("receipt", key, words, detail=Text(later, later), page=page, dismissible=True)
        if resend.late and resent_at(look.tx, resend.report_id):
            words = Text(
                f"{name} went again at {at}, after its deadline. Records that count as in time, but were late if the "
                "first copy never arrived: {count}.",
                f"{name} повторно надіслано {at}, після спливу строку. Записів, які вважаємо вчасними, але які "
                "запізнилися, якщо перший примірник не надійшов: {count}.",
            )
            key, command = f"resent late {name} {resend.at}", f"report never-arrived {name} --reason …"
            yield Item("receipt", key, words, resend.late, page=page, command=command, dismissible=True)


def contradictory_receipts(look: Look) -> Iterator[Item]:
    """Verdicts that say the opposite of an earlier one, so that we cannot tell what the regulator holds."""
    yield from (said_again(entry, aftermath) for entry, aftermath in aftermaths(look.tx))
    yield from _stopped_in_an_officers_hands(look)
    for found in contradictions(look.tx):
        if all(lot.state in STANDING for lot in lots_of_report(look.tx, found.report_id)):
            continue  # The rejections have been taken back.
        words = Text(
            f"A receipt for {found.report} contradicts an earlier verdict. Records in doubt, which count as rejected: "
            "{count}. Ask the receiver before they go again, and if it holds them, record their acceptance.",
            f"Квитанція до {found.report} суперечить попередньому рішенню. Сумнівних записів, які вважаємо "
            "відхиленими: {count}. Перш ніж надсилати їх знову, запитайте отримувача; якщо він їх має, запишіть "
            "їх прийняття.",
        )
        page = f"/reports/{found.report_id}"
        yield Item("receipt", f"contradictory {found.blob}", words, found.records, page=page, dismissible=True)


def _stopped_in_an_officers_hands(look: Look) -> Iterator[Item]:
    """Only the officer knows whether a signed report had been handed over, and not yet recorded."""
    if look.workspace.settings.delivery.method != "manual":
        return
    for report in (each for each in dismissed_reports(look.tx) if each.signature):
        words = Text(
            f"{report.name} only repeats accepted records: do not hand it over. If that was done already, ask the "
            "receiver to disregard it.",
            f"{report.name} лише повторює прийняті записи: не подавайте його. Якщо його вже подано, попросіть "
            "отримувача не враховувати його.",
        )
        yield Item("receipt", f"stopped {report.name}", words, page=f"/reports/{report.id}", dismissible=True)


def said_again(entry: int, found: Aftermath) -> Item:
    """A rejection was taken back too late."""
    if again := ", ".join(found.doubled_in):
        words = Text(
            f"{found.report} was accepted after all, but its records are also in {again}, which was made while they "
            "counted as rejected. Records that the regulator may hold twice: {count}. Agree with it which copy stands.",
            f"{found.report} усе ж прийнято, але його записи є також у {again}, створеному, доки їх вважали "
            "відхиленими. Записів, які регулятор може мати двічі: {count}. Узгодьте з ним, який примірник чинний.",
        )
    else:
        words = Text(
            f"{found.report} was accepted after all, but the sender said more while it counted as rejected. Records "
            "whose last word may not reach the regulator: {count}. Reconcile the sender's latest file.",
            f"{found.report} усе ж прийнято, але, доки його вважали відхиленим, відправник передав нові дані. Записів, "
            "останні дані яких можуть не дійти до регулятора: {count}. Звірте останній файл відправника.",
        )
    idents = ", ".join(found.idents)
    detail, page = Text(idents, idents) if idents else None, f"/reports/{found.report_id}"
    return Item("receipt", f"said again {entry}", words, found.records, detail=detail, page=page, dismissible=True)


def unanswered(look: Look) -> Iterator[Item]:
    """Delivered reports whose receipt is overdue."""
    if look.workspace.settings.delivery.receipts is None:
        return
    long_ago = look.now - timedelta(hours=look.workspace.settings.alerts.receipt_hours)
    for report in unanswered_reports(look.tx):
        if report.delivered_at and report.delivered_at <= long_ago:
            words = Text(
                f"{report.name}, delivered at {when(report.delivered_at)}, has no final receipt yet.",
                f"{report.name}, доставлений {when(report.delivered_at)}, досі не має остаточної квитанції.",
            )
            command = f"report accepted|rejected|resend {report.name} --reason …"
            yield Item("receipt", report.name, words, page=f"/reports/{report.id}", command=command)


def unusable_receipts(look: Look) -> Iterator[Item]:
    """Receipts that could not be acted on."""
    for receipt in troubled_receipts(look.tx):
        trouble, at = RECEIPT_TROUBLES[receipt.outcome], when(receipt.received_at)
        words = Text(
            f"Receipt {receipt.id}, collected at {at}, {trouble.en}.",
            f"Квитанція {receipt.id}, отримана {at}, {trouble.uk}.",
        )
        name = Text(receipt.name, receipt.name)
        yield Item("receipt", f"unusable {receipt.blob}", words, detail=name, page="/reports", dismissible=True)
