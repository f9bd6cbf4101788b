"""A request that cannot be served gets one sentence: as a page, or as JSON under /api."""

import logging

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from remit_ua.desk.api.models import ErrorCode
from remit_ua.desk.page_request import PageRequest
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review.access import Forbidden, NotFound
from remit_ua.review.repeats import KeyReused
from remit_ua.schemas.errors import InputError, RemitError
from remit_ua.schemas.text import Text

KNOWN = (RemitError, HTTPException, RequestValidationError, ValidationError)
_STATUSES = ((NotFound, 404), (Forbidden, 403), (Conflict, 409), (InputError, 422))
_CODES: dict[int, ErrorCode] = {
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    413: "too_large",
    422: "invalid",
    500: "internal",
    503: "unavailable",
}
_UNAVAILABLE = Text(
    "The service cannot do this now. Try again later, or tell its administrator.",
    "Зараз сервіс не може цього зробити. Повторіть пізніше або повідомте адміністратора.",
)
_log = logging.getLogger(__name__)


def status_of(error: RemitError) -> int:
    """The HTTP status of a known fault."""
    return next((status for kind, status in _STATUSES if isinstance(error, kind)), 503)


def _of_status(request: PageRequest, status: int) -> Text:
    most = request.workspace.settings.desk.max_upload_mb
    return {
        401: Text("Give a valid token as Authorization: Bearer.", "Передайте чинний токен у Authorization: Bearer."),
        404: NotFound().text,
        413: Text(
            f"The request is too large: a file may have {most} MB. Nothing was taken.",
            f"Запит завеликий: файл може мати до {most} МБ. Нічого не прийнято.",
        ),
    }.get(status, Text("This request cannot be understood.", "Цей запит неможливо опрацювати."))


def _worded(request: PageRequest, error: Exception) -> tuple[int, Text]:
    if isinstance(error, HTTPException):
        return error.status_code, _of_status(request, error.status_code)
    if isinstance(error, RequestValidationError | ValidationError):
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        if place.startswith("path."):
            return 404, NotFound().text
        # The cause is the library's, in English: of use to a programmer, and to no reader of a Ukrainian page.
        cause = f": {first['msg']}" if request.http.url.path.startswith("/api/") else ""
        return 422, Text(f"{place} cannot be used: {first['msg']}.", f"Непридатне значення {place}{cause}.")
    if not isinstance(error, RemitError):
        return 500, _UNAVAILABLE
    viewer = getattr(request.http.state, "viewer", None)
    if isinstance(error, InputError) or (viewer and viewer.staff):
        return status_of(error), error.text
    # Such a text names the workspace's files and servers.
    _log.error("%s", error)
    return 503, _UNAVAILABLE


def answer(http: Request, error: Exception) -> Response:
    """The answer to a fault."""
    request = PageRequest(http)
    status, text = _worded(request, error)
    if http.url.path.startswith(("/api/", "/healthz")):
        code = "key_reused" if isinstance(error, KeyReused) else _CODES.get(status, "bad_request")
        return JSONResponse({"error": text.say(request.lang), "code": code}, status, getattr(error, "headers", None))
    return request.page("fault", status, code=status, text=text)
