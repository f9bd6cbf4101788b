"""The audit trail."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, PageRequest, Requested, download
from remit_ua.ledger.dismissals import dismissed_items
from remit_ua.review import open_items, trail
from remit_ua.review.filters import Days

router = APIRouter(route_class=PageRoute)


def _search(request: PageRequest) -> trail.Search:
    request.viewer.require("auditor")
    asked = dict(request.http.query_params)
    typed = {name: asked.get(name, "").replace("\0", "")[:200] for name in ("person", "deal", "subject")}
    return trail.Search(**typed, participant=request.selection().participant or "", days=Days.model_validate(asked))


@router.get("/audit")
def listed(request: Requested, after: After = 0) -> Response:
    search = _search(request)
    with request.looking() as view:
        found = trail.page_of(view, search, after, ROWS)
        return request.page("audit", found=found, people=trail.people(view), dismissed=dismissed_items(view.tx))


@router.get("/audit/csv")
def exported(request: Requested) -> Response:
    search = _search(request)
    with request.looking() as view:
        return download("audit.csv", lambda target: trail.write_csv(view, search, target, request.lang))


@router.post("/items/reopen")
def reopen_item(request: Requested) -> Response:
    done = open_items.reopen(request.workspace, request.viewer, [request.field("item")], request.field("reason"))
    return request.go("/", done)
