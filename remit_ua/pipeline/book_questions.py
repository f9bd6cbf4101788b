"""The questions that a book's changes raise, and their answers. An answer is all that makes such a change a report."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Literal

from remit_ua.ledger import audit, books
from remit_ua.ledger.books import Asked, BookRow, Cells
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import file_by_id, files_by_id
from remit_ua.pipeline import corrections
from remit_ua.pipeline.book_deals import (
    DISOWNED,
    KEYS,
    Difference,
    Reports,
    as_written,
    batch_of,
    checked_alone,
    differences,
    free_ident,
    last_terms,
    reports_of,
)
from remit_ua.pipeline.book_rows import may_be_no_deal
from remit_ua.pipeline.corrections import Conflict
from remit_ua.pipeline.ingest import Submission, take_again
from remit_ua.pipeline.reprocessing import Resubmission
from remit_ua.schemas.calendar import KYIV, Calendar, end_of
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.context import Context
from remit_ua.workspace.workspace import Workspace

Answer = Literal["amended", "wrong", "separate", "cancelled", "keep"]
DATED: tuple[Answer, ...] = ("amended", "cancelled")
"""The answers that take the day on which it happened. With none given, it is the day on which the book showed it."""

_ASKED = {
    "changed": Text("The row of deal {} has changed. What happened?", "Рядок угоди {} змінився. Що сталося?"),
    "gone": Text("Deal {} is no longer in the book. What happened?", "Угоди {} більше немає в реєстрі. Що сталося?"),
    "marked": Text("The book now marks deal {}. What happened?", "Угоду {} у реєстрі позначено. Що сталося?"),
}
_CHOICES: dict[str, dict[Answer, Text]] = {
    "changed": {
        "amended": Text("The contract was amended", "Договір змінили"),
        "wrong": Text("What was reported was wrong", "Раніше було подано помилкові дані"),
        "separate": Text("It is another deal, and the first stands", "Це інша угода, а перша залишається чинною"),
        "keep": Text("What was reported is right: send nothing", "Подані дані правильні: нічого не надсилати"),
    },
    "gone": {
        "keep": Text("The contract stands: send nothing", "Договір чинний: нічого не надсилати"),
        "cancelled": Text("The contract was terminated", "Договір розірвали"),
        "wrong": Text("There never was such a deal", "Такої угоди не було"),
    },
}


@dataclass(frozen=True)
class Question:
    """A deal whose row has changed or gone. It is open until it is answered, or a later file overtakes it."""

    id: int
    kind: books.Kind
    participant: str
    deal: str
    words: Text
    choices: dict[Answer, Text]
    differences: Sequence[Difference]
    faults: Sequence[Text]
    """Why the changed row cannot be sent as it is. It must be mended in the book."""
    file_id: int
    row: int
    """0 for a row that has gone."""
    record: int | None
    """The deal's last report."""
    due: datetime


def due_of(asked: Asked, calendar: Calendar) -> datetime:
    """The earliest deadline that an answer can bring: the next working day after the book showed the change."""
    return end_of(calendar.next_working_day(asked.asked_at.astimezone(KYIV).date()))


def questions(workspace: Workspace, participants: Collection[str] | None = None) -> list[Question]:
    """The open questions of these participants, or everyone's, oldest first."""
    context = workspace.context()
    with workspace.ledger.reading() as tx:
        return [_Case(tx, asked, context).question for asked in books.open_questions(tx, participants)]


def answer_within(
    workspace: Workspace,
    tx: Transaction,
    number: int,
    choice: str,
    actor: str,
    on: date | None,
    participants: Collection[str] | None,
) -> list[int]:
    """Answer a question of one of these participants. Returns the ledger's new entries, which the next pass sends."""
    context = workspace.context()
    asked = next((asked for asked in books.open_questions(tx, participants) if asked.id == number), None)
    if asked is None:
        raise Conflict(f"Question {number} is not open.", f"Запитання {number} не відкрите.")
    case = _Case(tx, asked, context)
    if choice not in case.question.choices:
        allowed = ", ".join(case.question.choices)
        raise InputError(f"Question {number} takes: {allowed}.", f"Запитання {number} має відповіді: {allowed}.")
    if on and on > context.now.astimezone(KYIV).date():
        raise InputError(f"{on} is still to come.", f"{on} ще не настало.")
    day = on or asked.asked_at.astimezone(KYIV).date()
    file_ids = case.carry_out(workspace, choice, day, actor)
    if any(file.rejected for file in files_by_id(tx, file_ids)):
        raise InputError(
            "The rules reject what this answer would send, so nothing was changed. Check the book and the day.",
            "Правила відхиляють те, що надіслала б ця відповідь, тож нічого не змінено. Перевірте реєстр і дату.",
        )
    books.close_question(tx, number, choice)
    detail = {"deal": asked.ident, "answer": choice, "on": day.isoformat(), "files": file_ids}
    audit.note(tx, actor, "answer", f"question {number}", detail)
    return file_ids


class _Case:
    """A question with the book's row and the reports that stand, as they are now."""

    def __init__(self, tx: Transaction, asked: Asked, context: Context) -> None:
        self._tx, self._asked = tx, asked
        self._rows = {row.ident: row for row in books.rows_of(tx, [asked.participant])}
        self._row = row = self._rows[asked.ident]
        self._reports = reports = reports_of(tx, asked.annex, asked.participant, asked.ident)
        self._is_marked = asked.kind == "changed" and may_be_no_deal(row)
        self._may_have_ended = asked.kind == "gone" or self._is_marked
        choices = _CHOICES["gone" if self._may_have_ended else "changed"]
        found: list[Difference] = []
        if reports and asked.kind == "changed" and not asked.faults:
            found = differences(reports, row.annex, as_written(checked_alone(batch_of(row.annex, row.events), context)))
        self.question = Question(
            asked.id,
            asked.kind,
            asked.participant,
            asked.ident,
            Text(*(words.format(asked.ident) for words in _ASKED["marked" if self._is_marked else asked.kind])),
            {name: words for name, words in choices.items() if self._is_possible(name, found)},
            found,
            asked.faults,
            asked.file_id,
            asked.row,
            reports.records[-1] if reports else None,
            due_of(asked, context.calendar),
        )

    def _is_possible(self, choice: Answer, found: Sequence[Difference]) -> bool:
        reports, keys = self._reports, KEYS[self._row.annex]
        if choice == "keep" or (self._asked.faults and not self._is_marked):
            return choice == "keep"
        is_live = reports is not None and not reports.cancelled
        changed = {difference.field.key for difference in found}
        match choice:
            case "amended":
                # An amendment can change neither the parties nor the day on which the contract was made.
                is_same_deal = self._row.annex == self._asked.annex and not changed & {keys.side, keys.counterparty}
                return is_live and is_same_deal and bool(changed - {keys.time})
            case "separate":
                return bool(changed & {keys.start, keys.counterparty, keys.side, keys.load})
            case "cancelled":
                return is_live
        return reports is not None or not self._may_have_ended

    def carry_out(self, workspace: Workspace, choice: str, day: date, actor: str) -> list[int]:
        """Enter the reports that an answer calls for."""
        row, reports, reason = self._row, self._reports, f"question {self._asked.id}: {choice}"
        file_ids: list[int] = []
        events: Sequence[Cells] = ()
        if choice == "separate":
            books.keep_row(
                self._tx, row._replace(annex=self._asked.annex, events=self._asked.before, asked_if_gone=True)
            )
            row = row._replace(ident=free_ident(row, self._rows))
            books.keep_row(self._tx, row)
            events = row.events
        elif choice == "amended" and reports:
            events = _as_change(row, _not_before(day, reports))
        elif choice == "cancelled" and reports:
            written = _not_before(day, reports)
            at = datetime.fromisoformat(written) if "T" in written else datetime.combine(day, time(), KYIV)
            file_ids = corrections.cancel(workspace, self._tx, reports.records[-1], actor, reason, at)
        elif choice == "wrong" and self._may_have_ended and reports:
            file_ids = corrections.withdraw(workspace, self._tx, reports.records[-1], actor, reason, whole_deal=True)
            if not self._is_marked:  # A marked row stays in the book, and must not be asked about again.
                books.keep_row(self._tx, row._replace(events=[{**row.events[0], DISOWNED: "Y"}]))
        elif choice == "wrong":
            only_the_change = reports is not None and self._corrects_a_change(reports)
            if reports:
                file_ids = corrections.withdraw(
                    workspace, self._tx, reports.records[-1], actor, reason, not only_the_change
                )
            events = _as_change(row, reports.terms[KEYS[row.annex].time]) if reports and only_the_change else row.events
        if events:
            named = [{**event, KEYS[row.annex].ident: row.ident} for event in events]
            name = file_by_id(self._tx, self._asked.file_id).name
            again = Resubmission(name, [], batch_of(row.annex, named, self._asked.row), {}, None)
            submission = Submission(actor, anew=True, origin="answer", detail={"reason": reason})
            file_ids += take_again(workspace, self._tx, [again], submission)
        return file_ids

    def _corrects_a_change(self, reports: Reports) -> bool:
        """Whether only the deal's last amendment was wrong: its first report holds what no amendment can change."""
        keys = KEYS[reports.annex]
        if self._row.annex != reports.annex or len(self._row.events) > 1:
            return False
        changed = {difference.field.key for difference in self.question.differences}
        # A row that names its agreement is dated by it, and not as the first report is.
        same_day = self._row.events[0].get(keys.time) == self._asked.before[0].get(keys.time)
        return reports.cells[-1][keys.action] == "M" and same_day and not changed & {keys.side, keys.counterparty}


def _not_before(day: date, reports: Reports) -> str:
    """The time of an event on a day. On the day of the deal's last report, it must not come before that."""
    last = reports.cells[-1][KEYS[reports.annex].time]
    last_day = date.fromisoformat(last) if len(last) == 10 else datetime.fromisoformat(last).astimezone(KYIV).date()
    if day < last_day:
        raise InputError(
            f"The deal's last report is dated {last_day}, and this cannot come before it.",
            f"Останній звіт про угоду датовано {last_day}, і ця подія не може йому передувати.",
        )
    return last if day == last_day else day.isoformat()


def _as_change(row: BookRow, when: str) -> list[Cells]:
    """A row's present terms as an amendment, and then its early end if it shows one."""
    keys = KEYS[row.annex]
    change = {**last_terms(row.annex, row.events), keys.action: "M", keys.time: when}
    return [change, *(event for event in row.events if event[keys.action] == "C")]
