"""The short form and the short template, for an ordinary bilateral deal."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import PageRequest, Requested, download
from remit_ua.exports.short_template import write_short_template
from remit_ua.ledger.visible.records import MOST_RECORDS
from remit_ua.review import deals, short_form
from remit_ua.review.book_lines import Lines
from remit_ua.review.book_profiles import Keeper
from remit_ua.review.filters import today
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.reference_data import firms_of

router = APIRouter(route_class=PageRoute)

Commodity = Literal["EL", "NG"]


def _page(
    request: PageRequest,
    commodity: str,
    typed: Mapping[str, str],
    likely: Sequence[str] = (),
    lines: Lines | None = None,
    seal: str = "",
) -> Response:
    with request.looking() as view:
        recent = short_form.recent(view)
    return request.page(
        "short_form",
        commodity=commodity,
        typed=dict.fromkeys(short_form.FIELDS, "") | dict(typed),
        own_firms=Keeper(request.workspace, request.viewer).own_firms(),
        firms=short_form.firms_to_pick(request.workspace),
        recent=recent,
        likely=likely,
        lines=lines,
        seal=seal,
        click=secrets.token_hex(16),
    )


@router.get("/new-deal")
def form(
    request: Requested, commodity: Commodity = "EL", copy: Annotated[int, Query(ge=0, le=MOST_RECORDS)] = 0
) -> Response:
    with request.looking() as view:
        day, deal = today(view.now), deals.one(view, copy) if copy else None
    if deal is None:
        return _page(request, commodity, {"date": day.isoformat()})
    if not short_form.fits(deal):
        raise InputError("The short form cannot state this deal's terms.", "Коротка форма не вміщує умов цієї угоди.")
    return _page(request, deal.terms["commodity"], short_form.copy_of(deal, firms_of(request.workspace.root), day))


@router.post("/new-deal")
def enter(request: Requested, commodity: Commodity = "EL") -> Response:
    workspace, viewer = request.workspace, request.viewer
    typed = {name: " ".join(request.field(name).split()) for name in short_form.FIELDS}
    filled = short_form.Form(commodity, typed, request.lang)
    if request.field("do") == "submit" and request.field("seal") == filled.seal:
        number = short_form.submit(workspace, viewer, filled, request.field("click"))
        return request.go(f"/files/{number}")
    if likely := short_form.firms_like(workspace, typed["counterparty"]):
        return _page(request, commodity, typed, likely=likely)
    lines = short_form.look_at(workspace, viewer, filled)
    return _page(request, commodity, typed, lines=lines, seal=filled.seal)


@router.get("/short-template")
def template(request: Requested) -> Response:
    return download("deals.xlsx", lambda target: write_short_template(target, request.lang))
