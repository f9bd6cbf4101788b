"""The records behind a count, what was never corrected, acknowledgements, and NEURC's requests."""

from datetime import date

from fastapi import APIRouter, Response
from pydantic import TypeAdapter

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Number, PageRequest, Requested, download
from remit_ua.review import acknowledgements, counted_records, neurc_requests
from remit_ua.review.counted_records import RecordFilter
from remit_ua.review.filters import Day, counted_page, today
from remit_ua.review.neurc_requests import NewRequest
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_DAY = TypeAdapter[date](Day)


@router.get("/records")
def counted(request: Requested, after: After = 0) -> Response:
    asked = request.selected(RecordFilter)
    with request.looking() as view:
        return request.page("records", asked=asked, found=counted_records.page_of(view, asked, after, ROWS))


@router.get("/records.csv")
def counted_file(request: Requested) -> Response:
    asked, name = request.selected(RecordFilter), f"records{'-rehearsal' * request.workspace.rehearsal}.csv"
    with request.looking() as view:
        return download(name, lambda target: counted_records.write_csv(view, asked, target, request.lang))


@router.get("/uncorrected")
def uncorrected(request: Requested, after: After = 0) -> Response:
    with request.looking() as view:
        lines = counted_records.uncorrected(view, request.selected(RecordFilter, dated="handed_in"))
    return request.page("uncorrected", lines=lines, found=counted_page(lines[after:], after, ROWS))


@router.get("/files/{number}/acknowledgement")
def acknowledgement(request: Requested, number: Number) -> Response:
    with request.looking() as view:
        return download(f"acknowledgement-{number}.zip", acknowledgements.of_file(view, number).write_zip)


def _log_page(request: PageRequest, after: int = 0, error: InputError | None = None) -> Response:
    with request.looking() as view:
        found = counted_page(neurc_requests.listed(view)[after:], after, ROWS)
    typed = {name: request.field(name) if error else "" for name in NewRequest.model_fields}
    notices = [("bad", error.text)] if error else []
    shown = {"found": found, "today": today(view.now), "typed": typed, "notices": notices}
    return request.page("requests", 422 if error else 200, **shown)


@router.get("/requests")
def requests(request: Requested, after: After = 0) -> Response:
    return _log_page(request, after)


@router.post("/requests")
def log_request(request: Requested) -> Response:
    request.viewer.require("officer")
    new = NewRequest.model_validate({name: request.field(name) for name in NewRequest.model_fields})
    try:
        number = neurc_requests.log(request.workspace, request.viewer, new)
    except InputError as error:
        return _log_page(request, error=error)
    return request.go("/requests", Text(f"Request {number} is logged.", f"Запит {number} зареєстровано."))


@router.post("/requests/{number}/answer")
def answer_request(request: Requested, number: Number) -> Response:
    request.viewer.require("officer")
    day = _DAY.validate_python(request.field("day"))
    neurc_requests.answer(request.workspace, request.viewer, number, day, request.field("reason"))
    return request.go("/requests", Text(f"Request {number} is closed.", f"Запит {number} закрито."))


@router.post("/requests/{number}/deadline")
def move_request(request: Requested, number: Number) -> Response:
    request.viewer.require("officer")
    day = _DAY.validate_python(request.field("day"))
    neurc_requests.move(request.workspace, request.viewer, number, day, request.field("reason"))
    return request.go("/requests", Text("The deadline is changed.", "Строк змінено."))
