"""Any deal by its id, and evidence packs."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Requested, download
from remit_ua.review import evidence, records
from remit_ua.review.filters import Selection

router = APIRouter(route_class=PageRoute)


@router.get("/deals")
def deal(request: Requested, id: str = "", after: After = 0) -> Response:
    sides: dict[tuple[str, int], list[records.Record]] = {}
    with request.looking() as view:
        found = records.page_of(view, Selection(), after, ROWS, id) if id else None
    for record in found.items if found else ():
        sides.setdefault((record.participant, record.annex), []).append(record)
    return request.page("deal", ident=id.strip(), found=found, sides=sorted(sides.items()))


@router.get("/evidence")
def pack(request: Requested, deal: str | None = None) -> Response:
    chosen = request.selection()
    with request.looking() as view:
        return download(
            "evidence.zip",
            lambda target: evidence.write_pack(view, chosen.participant or "", deal, chosen.file, target, request.lang),
        )
