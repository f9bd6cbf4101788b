"""What an officer says became of a report: it was handed over, accepted or rejected, or has to go again."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from remit_ua.ledger import sending
from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import Lot, ids_in, lots_of_report
from remit_ua.ledger.proposals import Deed
from remit_ua.ledger.receipts import BY_HAND, add_receipt
from remit_ua.ledger.reinstating import Reinstated, reinstate
from remit_ua.ledger.reports import Report, mark_delivered, redate_delivery, report_by_id, report_by_name
from remit_ua.ledger.store import sha256_of
from remit_ua.monitoring.attention.reports import said_again
from remit_ua.outbox.dialects.dialect import open_dialect
from remit_ua.outbox.receipts import Receipt, Verdict, as_corrected, write_receipt
from remit_ua.pipeline import delivery_by_hand
from remit_ua.pipeline.receipts import applied_receipts, apply_receipt
from remit_ua.pipeline.signing import restore_signature
from remit_ua.review import proposals
from remit_ua.review.access import NotFound, Viewer
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.proposals import plain_reason
from remit_ua.schemas.calendar import KYIV, when
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.states import STANDING
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

LARGEST_LETTER = 50 * 2**20
_NOTHING_UNDONE = Reinstated([], [], None)


class Letter(NamedTuple):
    """A file that bears out what the officer says: the receiver's letter, an e-mail, a portal's confirmation."""

    name: str
    data: bytes


@dataclass(frozen=True)
class Statement:
    """What an officer gives with their word."""

    reason: str
    at: datetime | None = None
    """When it happened, if not just now."""
    reference: str = ""
    letter: Letter | None = None


def read_time(text: str) -> datetime | None:
    """A time as a person types it, in Kyiv unless it has a zone. None for a blank."""
    if not text.strip():
        return None
    day, _, clock = text.strip().replace("T", " ").partition(" ")
    try:
        moment = datetime.fromisoformat(f"{'-'.join(reversed(day.split('.')))}T{clock.strip()}")
    except ValueError:
        raise InputError(
            f'"{text}" is not a day and a time. Write it as 2026-03-31 18:00 or 31.03.2026 18:00.',
            f"«{text}» не є датою й часом. Зазначте так: 31.03.2026 18:00 або 2026-03-31 18:00.",
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=KYIV)


def record_delivery(workspace: Workspace, viewer: Viewer, key: int | str, statement: Statement) -> Text:
    """Record that a report, known by its number or name, was handed over."""
    with changing(workspace, viewer, key) as (tx, report):
        if report.delivered_at and not sending.is_to_be_resent(tx, report.id):
            raise InputError(
                f"{report.name} is already recorded as delivered at {when(report.delivered_at)}.",
                f"{report.name} уже записано як доставлений {when(report.delivered_at)}.",
            )
        at = _enter_arrival(tx, report, statement)
        _note(tx, viewer, "delivered-by-hand", report, statement, at=at.isoformat(timespec="seconds"))
    return Text(
        f"{report.name} is recorded as delivered at {when(at)}.", f"{report.name} записано як доставлений {when(at)}."
    )


def record_verdict(
    workspace: Workspace,
    viewer: Viewer,
    key: int | str,
    accepted: bool,
    statement: Statement,
    deals: Sequence[str] = (),
    numbers: Sequence[int] = (),
) -> Text:
    """Record the receiver's verdict on a report, or only on the records with these ids or these numbers in it.

    It is kept as a receipt of our own making, so whatever reads receipts knows it too. With four eyes it may only
    be proposed.
    """
    if not proposals.needs_approval(workspace, "verdict"):
        with changing(workspace, viewer, key) as (tx, report):
            return _enter_verdict(LedgerView(workspace, viewer, tx), report, accepted, statement, deals, numbers, {})

    viewer.require("officer")
    with proposals.trial(workspace) as tx:
        report = _not_stopped(_find(tx, key))
        _enter_verdict(LedgerView(workspace, viewer, tx), report, accepted, statement, deals, numbers, {})
    with workspace.ledger.writing() as tx:
        evidence, at = _evidence(tx, statement), statement.at or datetime.now(UTC)
        terms = {"report": report.id, "name": report.name, "accepted": accepted, "at": at.isoformat()}
        terms |= {"deals": list(deals), "numbers": list(numbers), **evidence}
        deed = Deed("verdict", plain_reason(statement.reason), terms=terms)
        return proposals.waits(proposals.propose(tx, viewer, deed, (), name=report.name, **evidence))


def letter_in(tx: Transaction, deed: Deed) -> Letter | None:
    """The letter that came with a proposed verdict."""
    blob = deed.terms.get("letter")
    return Letter(deed.terms["letter_name"], tx.store.read(blob)) if blob else None


def enter_proposed_verdict(view: LedgerView, deed: Deed, noted: Mapping[str, Any]) -> Text:
    """Record a verdict that has been approved, inside `changing`."""
    tx, terms = view.tx, deed.terms
    statement = Statement(
        deed.reason, datetime.fromisoformat(terms["at"]), terms.get("reference", ""), letter_in(tx, deed)
    )
    report = _not_stopped(_find(tx, terms["report"]))
    return _enter_verdict(view, report, terms["accepted"], statement, terms["deals"], terms["numbers"], noted)


def _enter_verdict(
    view: LedgerView,
    report: Report,
    accepted: bool,
    statement: Statement,
    deals: Sequence[str],
    numbers: Sequence[int],
    noted: Mapping[str, Any],
) -> Text:
    tx = view.tx
    lots = lots_of_report(tx, report.id)
    named = _numbers_of(tx, report, lots, deals, numbers)
    standing, refused = _by_number(lots, standing=True), _by_number(lots, standing=False)
    at, reason = _enter_arrival(tx, report, statement), plain_reason(statement.reason)
    undone = _take_back(view, report, refused, named, bool(standing)) if accepted and refused else _NOTHING_UNDONE
    stand_again = set(undone.ids)
    reinstated = {number for number, record in refused.items() if record in stand_again}
    decided = (named or standing.keys()) & standing.keys() | reinstated

    single = dict.fromkeys(named & decided | reinstated if accepted else named, Verdict(accepted, reason=reason))
    receipt = Receipt(report.name, sha256_of(report.blob), at, None if named else accepted, reason, single, True)
    apply_receipt(tx, _find(tx, report.id), receipt)
    blob = tx.store.put("receipts", [write_receipt(receipt)], ".xml")
    receipt_id = add_receipt(tx, f"{BY_HAND}/{report.name}", BY_HAND, blob, report.id, "applied")
    action = "accepted-by-hand" if accepted else "rejected-by-hand"
    told = {"at": at.isoformat(timespec="seconds"), "numbers": sorted(named), "receipt": receipt_id}
    _note(tx, view.viewer, action, report, statement, **told, **noted, taken_back=len(reinstated))
    if accepted:
        return _told_of_acceptance(report, len(decided), len(refused) - len(reinstated), undone)
    return Text(
        f"{report.name}: records rejected: {len(decided)}. They are open again, with their deadlines running.",
        f"{report.name}: відхилено записів: {len(decided)}. Вони знову відкриті, і їхні строки спливають.",
    )


def _by_number(lots: list[Lot], standing: bool) -> dict[int, int]:
    """The ids of a report's records that stand, or that do not, by their numbers in it."""
    chosen = [lot for lot in lots if (lot.state in STANDING) == standing]
    numbers = (number for lot in chosen for number in range(lot.numbers.start, lot.numbers.stop))
    return dict(zip(numbers, ids_in(chosen).tolist(), strict=True))


def _take_back(
    view: LedgerView, report: Report, refused: dict[int, int], named: set[int], anything_stands: bool
) -> Reinstated:
    """Undo the rejections that an acceptance speaks of."""
    workspace = view.workspace
    heard = applied_receipts(view.tx, open_dialect(workspace.settings.format, workspace.root), report.id)
    receipts = dict(zip(heard, as_corrected([*heard.values()]), strict=True))
    meant = named & refused.keys() if named else _meant_by_the_whole(receipts.values(), refused, anything_stands)
    theirs = [receipt for receipt in heard.values() if not receipt.by_hand]
    undisputed = {n for n in meant if any(r.rejects(n) for r in theirs) and not any(r.accepts(n) for r in theirs)}
    meant -= undisputed
    if undisputed and (named or not (meant or anything_stands)):
        raise InputError(
            f"The receiver's own receipt rejected record {min(undisputed)} of {report.name}, so it cannot be accepted "
            "by hand. Send it again with retry or mend, or ask the receiver for another receipt.",
            f"Запис {min(undisputed)} звіту {report.name} відхилено квитанцією самого отримувача, тож його не можна "
            "прийняти вручну. Надішліть його знову через retry або mend чи попросіть в отримувача іншу квитанцію.",
        )
    if not meant:
        return _NOTHING_UNDONE
    since = next(number for number, receipt in receipts.items() if any(map(receipt.rejects, meant)))
    return reinstate(view.tx, report, np.array(sorted(refused[number] for number in meant)), since)


def _meant_by_the_whole(receipts: Iterable[Receipt], refused: Iterable[int], anything_stands: bool) -> set[int]:
    """An acceptance of a whole report is of "the rest". It leaves what was rejected singly, unless that is all."""
    singly = {number for receipt in receipts for number, verdict in receipt.records.items() if not verdict.accepted}
    rest = set(refused) - singly
    return rest if rest or anything_stands else set(refused)


def _told_of_acceptance(report: Report, accepted: int, left: int, undone: Reinstated) -> Text:
    parts = [Text(f"{report.name}: records accepted: {accepted}.", f"{report.name}: прийнято записів: {accepted}.")]
    if reinstated := len(undone.ids):
        parts.append(Text(f"Rejections taken back: {reinstated}.", f"Скасовано відхилень: {reinstated}."))
    if names := ", ".join(each.name for each in undone.stopped):
        parts.append(Text(f"Their copies do not go: {names}.", f"Їхні копії не буде надіслано: {names}."))
    if undone.aftermath:
        parts.append(said_again(0, undone.aftermath).text)
    elif left:
        parts.append(
            Text(
                f"Earlier rejections that stay: {left}. To take one back, name its record.",
                f"Попередніх відхилень, що лишаються: {left}. Щоб скасувати таке, назвіть його запис.",
            )
        )
    return Text(*map(" ".join, zip(*parts, strict=True)))


def record_never_arrived(workspace: Workspace, viewer: Viewer, key: int | str, statement: Statement) -> Text:
    """Record that only the last copy of a report arrived, so that its time is the time of delivery."""
    with changing(workspace, viewer, key) as (tx, report):
        at = sending.resent_at(tx, report.id)
        if at is None:
            raise InputError(
                f"{report.name} has not gone again since its recorded delivery. Use report resend first, and record "
                "this once it has gone.",
                f"{report.name} не надсилали повторно після записаної доставки. Спершу виконайте report resend, а це "
                "запишіть, коли його буде надіслано.",
            )
        if sending.was_receipted_before(tx, report.id, at):
            raise InputError(
                f"The receiver gave a receipt for {report.name} before it went again, so the first copy did arrive.",
                f"Отримувач надав квитанцію до {report.name} до повторного надсилання, тож перший примірник надійшов.",
            )
        _note(tx, viewer, "never-arrived", report, statement)
        redate_delivery(tx, report.id, at)
    return Text(
        f"{report.name} now counts as delivered at {when(at)}.", f"{report.name} тепер вважаємо доставленим {when(at)}."
    )


def resend(workspace: Workspace, viewer: Viewer, key: int | str, statement: Statement) -> Text:
    """Have the next pass send a report's very bytes again. Its records keep their states."""
    with changing(workspace, viewer, key) as (tx, report):
        if report.signature is None:
            raise _unsigned(report)
        states = {lot.state for lot in lots_of_report(tx, report.id)}
        if "resolved" in states or (states and states.isdisjoint(STANDING)):
            raise InputError(
                f"{report.name} was rejected, or has records that were corrected since, so the same bytes cannot go "
                "again. Send its rejected records anew with retry or mend.",
                f"{report.name} відхилено, або його записи відтоді виправлено, тож той самий файл не можна надіслати "
                "знову. Надішліть відхилені записи заново через retry або mend.",
            )
        _note(tx, viewer, sending.RESEND, report, statement)
        if report.delivered_at:
            sending.queue_resend(tx, report.id)
    if workspace.settings.delivery.method == "manual":
        return Text(f"{report.name} waits to be handed over again.", f"{report.name} чекає на повторне подання.")
    return Text(
        f"{report.name} goes again with the next pass.",
        f"{report.name} буде надіслано знову під час наступного проходу.",
    )


@contextmanager
def changing(workspace: Workspace, viewer: Viewer, key: int | str) -> Iterator[tuple[Transaction, Report]]:
    """A report as it stands while no pass is delivering it."""
    viewer.require("officer")
    ledger = workspace.ledger
    with ledger.reading() as tx:
        annex = _find(tx, key).annex
    with ledger.lock(f"deliver {annex}"):
        with ledger.writing() as tx:
            yield tx, _not_stopped(_find(tx, key))
        delivery_by_hand.tidy(workspace)


def _not_stopped(report: Report) -> Report:
    if report.state == "dismissed":
        raise InputError(
            f"{report.name} was stopped, since it only repeated accepted records. If it was handed over all the same, "
            "ask the receiver to disregard it.",
            f"{report.name} зупинено, бо він лише повторював прийняті записи. Якщо його все ж подано, попросіть "
            "отримувача не враховувати його.",
        )
    return report


def _find(tx: Transaction, key: int | str) -> Report:
    if isinstance(key, int):
        if (report := report_by_id(tx, key)) is None:
            raise NotFound
        return report
    name = PurePath(key).name
    for ending in ("", ".xml", ".xlsx"):
        if report := report_by_name(tx, name + ending):
            return report
    raise InputError(
        f"There is no report named {key}. The command report list shows the names.",
        f"Звіту з назвою {key} немає. Назви показує команда report list.",
    )


def _enter_arrival(tx: Transaction, report: Report, statement: Statement) -> datetime:
    """Whatever the officer says of a report at the receiver, it has arrived there. Returns the time that they gave."""
    now = datetime.now(UTC)
    at = statement.at or now
    # People give times to the minute.
    if not report.packed_at - timedelta(minutes=1) < at <= now:
        raise InputError(
            f"The time must lie between {when(report.packed_at)}, when {report.name} was made, and now.",
            f"Час має бути між {when(report.packed_at)}, коли створено {report.name}, і теперішнім моментом.",
        )
    at = max(at, report.packed_at)
    if not report.delivered_at:
        signed = restore_signature(tx, report, at) or report.signature
        if not signed:
            raise _unsigned(report)
        mark_delivered(tx, report.id, at)
    sending.end_resend(tx, report, at)
    return at


def _unsigned(report: Report) -> InputError:
    return InputError(f"{report.name} has not been signed yet.", f"{report.name} ще не підписано.")


def _numbers_of(
    tx: Transaction, report: Report, lots: list[Lot], deals: Sequence[str], numbers: Sequence[int]
) -> set[int]:
    """The numbers in a report of the records that were named."""
    named = set(numbers)
    unknown = [str(number) for number in numbers if not 1 <= number <= report.records]
    if wanted := {deal.strip() for deal in deals}:
        idents = fetch_table(tx, ids_in(lots), ["ident"])["ident"].to_pylist() if lots else []
        places = (number for lot in lots for number in range(lot.numbers.start, lot.numbers.stop))
        named |= {number for number, ident in zip(places, idents, strict=True) if ident in wanted}
        unknown += sorted(wanted.difference(idents))
    if unknown:
        listed = ", ".join(unknown)
        raise InputError(f"{report.name} has no record {listed}.", f"У звіті {report.name} немає запису {listed}.")
    return named


def _note(tx: Transaction, viewer: Viewer, action: str, report: Report, statement: Statement, **more: Any) -> None:
    detail = {"reason": plain_reason(statement.reason), **more, **_evidence(tx, statement)}
    sending.note_step(tx, viewer.actor, action, report.id, detail)


def _evidence(tx: Transaction, statement: Statement) -> dict[str, str]:
    """A statement's reference and its letter, which is stored."""
    detail = {}
    if statement.reference.strip():
        detail["reference"] = plain_reason(statement.reference)
    if letter := statement.letter:
        if not 0 < len(letter.data) <= LARGEST_LETTER:
            most = LARGEST_LETTER // 2**20
            raise InputError(
                f"The letter is empty, or larger than {most} MiB.", f"Лист порожній або більший за {most} МіБ."
            )
        name = PurePath(plain_reason(letter.name))
        detail |= {"letter": tx.store.put("receipts", [letter.data], name.suffix.lower()), "letter_name": name.name}
    return detail
