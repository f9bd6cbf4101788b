"""Deals: their list, one deal with its events, the forms that change it, and its proof."""

from datetime import UTC, datetime
from typing import Any

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, PageRequest, RecordNumber, Requested, download, url
from remit_ua.pipeline.revisions import NotTaken
from remit_ua.review import acknowledgements, deal_forms, deals, decisions, evidence, records
from remit_ua.review.deal_forms import Change, Form
from remit_ua.review.deals import TERMS, DealFilter
from remit_ua.review.filters import Selection, kyiv_time
from remit_ua.schemas.errors import InputError

router = APIRouter(route_class=PageRoute)


def _asked(request: PageRequest) -> DealFilter:
    return DealFilter.model_validate(dict(request.http.query_params))


@router.get("/deals")
def listed(request: Requested, id: str = "", after: After = 0) -> Response:
    if id.strip():
        return _with_id(request, id.strip(), after)
    asked = _asked(request)
    with request.looking() as view:
        rejected = deals.rejected_with(view, asked.q) if asked.q.strip() and not after else []
        return request.page("deals", found=deals.page_of(view, asked, after, ROWS), rejected=rejected, TERMS=TERMS)


def _with_id(request: PageRequest, ident: str, after: int) -> Response:
    with request.looking() as view:
        found = records.page_of(view, Selection(), after, ROWS, ident)
        standing = deals.of_records(view, [record.id for record in found.items])
    if not found.items:
        return request.go(url("/deals", q=ident[:200], lang=request.http.query_params.get("lang")))
    sides: dict[tuple[str, int], list[records.Record]] = {}
    for record in found.items:
        sides.setdefault((record.participant, record.annex), []).append(record)
    own = [deal for deal in standing if deal.ident == ident]
    return request.page("deal", ident=ident, deals=own, found=found, sides=sorted(sides.items()), TERMS=TERMS)


@router.get("/deals/csv")
def exported(request: Requested) -> Response:
    asked, name = _asked(request), f"deals{'-rehearsal' * request.workspace.rehearsal}.csv"
    with request.looking() as view:
        return download(name, lambda target: deals.write_csv(view, asked, target))


@router.get("/deals/{number}/proof")
def proof(request: Requested, number: RecordNumber) -> Response:
    with request.looking() as view:
        deal, events = deals.with_events(view, number)
    is_given = acknowledgements.is_given
    return request.page("deal_proof", deal=deal, events=events, now=view.now, is_acknowledged=is_given, TERMS=TERMS)


def _form_page(request: PageRequest, change: Change, form: Form, status: int = 200, **more: Any) -> Response:
    shown: dict[str, Any] = {
        "change": change,
        "form": form,
        "cells": form.cells,
        "findings": [],
        "reason": "",
        "at": "",
    }
    return request.page("deal_form", status, TERMS=TERMS, **shown | more)


@router.get("/deals/{number}/{change}")
def filled_form(request: Requested, number: RecordNumber, change: Change) -> Response:
    with request.looking() as view:
        return _form_page(request, change, deal_forms.form_of(view, number, change))


@router.post("/deals/{number}/{change}")
def revise(request: Requested, number: RecordNumber, change: Change) -> Response:
    with request.looking() as view:
        form = deal_forms.form_of(view, number, change)
    typed = {field.key: request.field(f"cell.{field.key}", form.cells.get(field.key, "")) for field in form.fields}
    reason, at = request.field("reason"), request.field("at")

    try:
        moment = kyiv_time(at) if at else datetime.now(UTC)
        outcome = decisions.revise(request.workspace, request.viewer, number, change, typed, moment, reason)
    except InputError as error:
        findings = error.findings if isinstance(error, NotTaken) else []
        kept = {"cells": typed, "reason": reason, "at": at, "notices": [("bad", error.text)]}
        return _form_page(request, change, form, 422, findings=findings, **kept)
    with request.looking() as view:
        ident = records.one(view, outcome.records[-1]).ident if outcome.records else form.deal.ident
    return request.go(url("/deals", id=ident), outcome.text)


@router.get("/evidence")
def pack(request: Requested, deal: str | None = None) -> Response:
    chosen = request.selection()
    with request.looking() as view:
        return download(
            "evidence.zip",
            lambda target: evidence.write_pack(view, chosen.participant or "", deal, chosen.file, target, request.lang),
        )
