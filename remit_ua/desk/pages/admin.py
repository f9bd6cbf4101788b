"""The audit trail."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Requested
from remit_ua.review import records

router = APIRouter(route_class=PageRoute)


@router.get("/audit")
def trail(request: Requested, subject: str = "", after: After = 0) -> Response:
    with request.looking() as view:
        return request.page("audit", found=records.trail(view, subject.strip(), after, ROWS))
