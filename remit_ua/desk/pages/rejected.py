"""The queue of rejected records, mends of many at once, and the proposals that wait for a second officer."""

from collections import Counter
from typing import Any

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Number, PageRequest, Requested, download
from remit_ua.exports.rejections_workbook import write_rejections
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review import decisions, records, rejections
from remit_ua.review.access import NotFound
from remit_ua.review.decisions import Cells, Outcome
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_SHOWN = 20
_AT_ONCE = 100
"""How many records a preview validates, until it is asked for all of them."""


def tone_of(outcome: Outcome) -> str:
    """How to colour the news of a decision."""
    return "warn" if outcome.rejected or outcome.duplicate else "good"


def _changed_since() -> Conflict:
    return Conflict(
        "These records have changed since you saw them. Look at them again; nothing was changed.",
        "Відколи ви їх переглядали, ці записи змінилися. Перегляньте їх знову; нічого не змінено.",
    )


@router.get("/rejected")
def rejected(request: Requested, rule: str = "", after: After = 0) -> Response:
    selection = request.selection()
    with request.looking() as view:
        groups = rejections.by_rule(view, selection)
        return request.page(
            "rejected",
            total=rejections.total(view, selection),
            groups=groups,
            group=next((group for group in groups if group.rule == rule), None),
            found=rejections.page_of(view, selection, rule, after, ROWS),
            values=rejections.wrong_values(view, selection, rule) if rule and request.viewer.staff else [],
        )


@router.get("/rejected/workbook")
def workbook(request: Requested, rule: str = "") -> Response:
    with request.looking() as view:
        rows = records.rejected_rows(view, rejections.ids_of(view, request.selection(), rule))
        return download("rejected.xlsx", lambda target: write_rejections(rows, target, request.lang))


def _effects(request: PageRequest, every: list[int], cells: Cells) -> dict[str, Any]:
    """What a mend would do: the first records, those that stay wrong before the rest, and the rules still broken."""
    ids = every if request.http.query_params.get("all") else every[:_AT_ONCE]
    after = decisions.preview(request.workspace, request.viewer, ids, cells)
    faults = {record: [f for f in after[record] if f.severity == "error"] for record in ids}
    remaining = Counter(rule for found in faults.values() for rule in {finding.rule for finding in found})
    with request.looking() as view:
        sample = list(records.load(view, sorted(ids, key=lambda record: not faults[record])[:_SHOWN]))
    counts = {"total": len(every), "size": len(ids), "still": sum(map(bool, faults.values()))}
    passed = decisions.passed_over(request.workspace, request.viewer, every, cells)
    return counts | {"passed": passed, "sample": sample, "after": after, "cells": cells, "remaining": remaining}


def _alike(request: PageRequest, rule: str, key: str, value: str) -> list[int]:
    request.viewer.require("officer")
    selection = request.selection()
    if selection.annex is None or key not in layout(selection.annex).by_key:
        raise NotFound
    with request.looking() as view:
        return rejections.holding_value(view, selection, rule, key, value)


@router.get("/rejected/mend")
def many(request: Requested, rule: str = "", key: str = "", value: str = "", new: str | None = None) -> Response:
    ids, cells = _alike(request, rule, key, value), {key: (new or "").strip() or None}
    return request.page(
        "mend_many",
        field=layout(request.selection().annex or 0).by_key[key],
        count=len(ids),
        effects=_effects(request, ids, cells) if ids and new is not None else None,
        seal=decisions.seal(ids, cells),
    )


@router.post("/rejected/mend")
def mend_many(request: Requested, rule: str = "", key: str = "", value: str = "", new: str = "") -> Response:
    ids, cells = _alike(request, rule, key, value), {key: new.strip() or None}
    if decisions.seal(ids, cells) != request.field("seal"):
        raise _changed_since()
    reason, override = request.field("reason"), bool(request.field("override"))
    outcome = decisions.mend(request.workspace, request.viewer, ids, cells, reason, override)
    return request.go("/rejected", outcome.text, tone_of(outcome))


def _chosen(request: PageRequest, rule: str) -> list[int]:
    request.viewer.require("officer")
    with request.looking() as view:
        return rejections.ids_of(view, request.selection(), rule)


@router.get("/rejected/dismiss")
def to_dismiss(request: Requested, rule: str = "") -> Response:
    ids = _chosen(request, rule)
    with request.looking() as view:
        found = rejections.page_of(view, request.selection(), rule, 0, _SHOWN)
    return request.page("dismiss_many", count=len(ids), seal=decisions.seal(ids, {}), found=found)


@router.post("/rejected/dismiss")
def dismiss_many(request: Requested, rule: str = "") -> Response:
    if decisions.seal(ids := _chosen(request, rule), {}) != request.field("seal"):
        raise _changed_since()
    count = len(decisions.dismiss(request.workspace, request.viewer, ids, request.field("reason")))
    return request.go("/rejected", Text(f"Records dismissed: {count}.", f"Закрито записів: {count}."))


@router.get("/proposals")
def proposals(request: Requested) -> Response:
    with request.looking() as view:
        return request.page("proposals", proposals=decisions.open_proposals(view))


@router.get("/proposals/{number}")
def proposal(request: Requested, number: Number) -> Response:
    with request.looking() as view:
        found, ids = decisions.open_proposal(view, number)
    try:
        return request.page("proposal", proposal=found, effects=_effects(request, ids, found.cells))
    except Conflict as overtaken:
        return request.page("proposal", proposal=found, effects=None, notices=[("warn", overtaken.text)])


@router.post("/proposals/{number}/approve")
def approve(request: Requested, number: Number) -> Response:
    outcome = decisions.approve(request.workspace, request.viewer, number)
    onward = f"/records/{outcome.records[0]}" if len(outcome.records) == 1 else "/proposals"
    return request.go(onward, outcome.text, tone_of(outcome))


@router.post("/proposals/{number}/decline")
def decline(request: Requested, number: Number) -> Response:
    decisions.decline(request.workspace, request.viewer, number, request.field("reason"))
    return request.go(
        "/proposals", Text("Declined. The records stay rejected.", "Не схвалено. Записи лишаються відхиленими.")
    )
