"""Pages to confirm how a trader's own book is read, and to say what became of its deals."""

import secrets
from contextlib import AbstractContextManager, nullcontext
from datetime import date

from fastapi import APIRouter, Response
from pydantic import TypeAdapter

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Number, PageRequest, Requested
from remit_ua.pipeline import book_questions
from remit_ua.review import book_answers, book_review, checked_files, short_form, waiting_books
from remit_ua.review.files import Upload
from remit_ua.review.filters import counted_page, today
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_ANSWER, _OTHER = "answer.", "other."
_LOOK_AGAIN = Text(
    "Your answers change how the file is read. Look at the deals again, and then confirm.",
    "Ваші відповіді змінили те, як прочитано файл. Перегляньте угоди ще раз і підтвердьте.",
)
_TAKEN = Text(
    "Confirmed. The deals go to NEURC with the next sending.",
    "Підтверджено. Угоди буде подано до НКРЕКП із найближчим надсиланням.",
)


def _book(request: PageRequest, key: str) -> AbstractContextManager[tuple[Upload, bool]]:
    """A file of the ledger by its number, or a checked one by its key; and whether it is open until it is confirmed."""
    request.viewer.require_writer()
    if key.isascii() and key.isdigit() and len(key) < 10:
        return waiting_books.stored(request.workspace, request.viewer, int(key))
    return nullcontext((checked_files.find(request.workspace, request.viewer, key), False))


def _typed(request: PageRequest) -> dict[str, str]:
    """The answers in the form. One that was typed goes before one that was chosen from a list."""
    names = [name.removeprefix(_ANSWER) for name in request.http.state.form if name.startswith(_ANSWER)]
    return {name: request.field(_OTHER + name).strip() or request.field(_ANSWER + name).strip() for name in names}


def _page(
    request: PageRequest, key: str, upload: Upload, waits: bool, seen: book_review.Review, warning: Text | None = None
) -> Response:
    asks_for_firm = any(question.key.startswith(("counterparty", "participant")) for question, _ in seen.asked)
    return request.page(
        "book",
        key=key,
        file_name=upload.name,
        waits=waits,
        review=seen,
        firms=short_form.firms_to_pick(request.workspace) if asks_for_firm else [],
        click=secrets.token_hex(16),
        notices=[("warn", warning)] if warning else [],
    )


@router.get("/books/{key}")
def book(request: Requested, key: str) -> Response:
    with _book(request, key) as (upload, waits):
        seen = book_review.review(request.workspace, request.viewer, upload, {})
    return _page(request, key, upload, waits, seen)


@router.post("/books/{key}")
def confirm(request: Requested, key: str) -> Response:
    workspace, viewer, confirmed = request.workspace, request.viewer, request.field("do") == "confirm"
    with _book(request, key) as (upload, waits):
        seen = book_review.review(workspace, viewer, upload, _typed(request))
        if not (confirmed and seen.can_be_confirmed and request.field("seal") == seen.seal):
            return _page(request, key, upload, waits, seen, _LOOK_AGAIN if confirmed else None)
        number = book_review.confirm(workspace, viewer, upload, seen, f"{key} {request.field('click')}")
    if waits:
        waiting_books.close(
            workspace, viewer, int(key), Text(f"It was confirmed as file {number}.", f"Підтверджено як файл {number}.")
        )
    return request.go(f"/files/{number}", _TAKEN if seen.lines.fates["sent"] else None)


@router.post("/books/{number}/discard")
def discard(request: Requested, number: Number) -> Response:
    waiting_books.close(
        request.workspace, request.viewer, number, Text("It is not to be reported.", "Подавати не потрібно.")
    )
    return request.go(
        "/hand-in", Text("Nothing of that file will be reported.", "Нічого з цього файлу не буде подано.")
    )


@router.get("/questions")
def questions(request: Requested, after: After = 0) -> Response:
    found = book_questions.questions(request.workspace, request.viewer.participants)
    with request.looking() as view:
        day = today(view.now)
    return request.page(
        "questions", found=counted_page(found[after:], after, ROWS), today=day, dated=book_questions.DATED
    )


@router.post("/questions/{number}")
def answer(request: Requested, number: Number) -> Response:
    on = TypeAdapter(date).validate_python(request.field("on")) if request.field("on") else None
    outcome = book_answers.answer(request.workspace, request.viewer, number, request.field("choice"), on)
    return request.go("/questions", outcome.text)
