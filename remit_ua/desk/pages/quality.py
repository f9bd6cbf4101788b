"""The quality watch's Data Docs. They show every participant's figures, so they are for staff."""

import re

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import PageRequest, Requested
from remit_ua.monitoring.quality.folders import data_docs_folder
from remit_ua.review.access import NotFound

router = APIRouter(route_class=PageRoute)

_DATED = re.compile(r"\d{4}-\d\d-\d\d\.html")


def _names(request: PageRequest) -> list[str]:
    request.viewer.require("auditor")
    names = (path.name for path in data_docs_folder(request.workspace).glob("*"))
    return [name for name in names if name in ("index.html", "style.css") or _DATED.fullmatch(name)]


@router.get("/quality")
def reviews(request: Requested) -> Response:
    names = _names(request)
    return request.page(
        "quality", latest="index.html" in names, dated=sorted(filter(_DATED.match, names), reverse=True)
    )


@router.get("/quality/{name}")
def data_docs(request: Requested, name: str) -> Response:
    if name not in _names(request):
        raise NotFound
    content = (data_docs_folder(request.workspace) / name).read_bytes()
    return Response(content, media_type="text/css" if name.endswith(".css") else "text/html")
