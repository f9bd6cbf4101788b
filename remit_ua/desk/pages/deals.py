"""Any deal by its id, and evidence packs."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.visit import ROWS, After, Visiting, download
from remit_ua.flows.review import evidence, records
from remit_ua.flows.review.selection import Selection

router = APIRouter(route_class=PageRoute)


@router.get("/deals")
def deal(visit: Visiting, id: str = "", after: After = 0) -> Response:
    sides: dict[tuple[str, int], list[records.Record]] = {}
    with visit.looking() as sight:
        found = records.page_of(sight, Selection(), after, ROWS, id) if id else None
    for record in found.items if found else ():
        sides.setdefault((record.participant, record.annex), []).append(record)
    return visit.page("deal", ident=id.strip(), found=found, sides=sorted(sides.items()))


@router.get("/evidence")
def pack(visit: Visiting, deal: str | None = None) -> Response:
    chosen = visit.selection()
    with visit.looking() as sight:
        return download(
            "evidence.zip",
            lambda target: evidence.write_pack(sight, chosen.participant or "", deal, chosen.file, target, visit.lang),
        )
