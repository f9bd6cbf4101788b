"""The queue of rejected records, mends of many at once, and the proposals that wait for a second officer."""

from collections import Counter
from typing import Any

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Number, Visit, Visiting, download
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
def rejected(visit: Visiting, rule: str = "", after: After = 0) -> Response:
    selection = visit.selection()
    with visit.looking() as view:
        groups = rejections.by_rule(view, selection)
        return visit.page(
            "rejected",
            total=rejections.total(view, selection),
            groups=groups,
            group=next((group for group in groups if group.rule == rule), None),
            found=rejections.page_of(view, selection, rule, after, ROWS),
            values=rejections.wrong_values(view, selection, rule) if rule and visit.viewer.staff else [],
        )


@router.get("/rejected/workbook")
def workbook(visit: Visiting, rule: str = "") -> Response:
    with visit.looking() as view:
        rows = records.rejected_rows(view, rejections.ids_of(view, visit.selection(), rule))
        return download("rejected.xlsx", lambda target: write_rejections(rows, target, visit.lang))


def _effects(visit: Visit, every: list[int], cells: Cells) -> dict[str, Any]:
    """What a mend would do: the first records, those that stay wrong before the rest, and the rules still broken."""
    ids = every if visit.request.query_params.get("all") else every[:_AT_ONCE]
    after = decisions.preview(visit.workspace, visit.viewer, ids, cells)
    faults = {record: [f for f in after[record] if f.severity == "error"] for record in ids}
    remaining = Counter(rule for found in faults.values() for rule in {finding.rule for finding in found})
    with visit.looking() as view:
        sample = list(records.load(view, sorted(ids, key=lambda record: not faults[record])[:_SHOWN]))
    counts = {"total": len(every), "size": len(ids), "still": sum(map(bool, faults.values()))}
    passed = decisions.passed_over(visit.workspace, visit.viewer, every, cells)
    return counts | {"passed": passed, "sample": sample, "after": after, "cells": cells, "remaining": remaining}


def _alike(visit: Visit, rule: str, key: str, value: str) -> list[int]:
    visit.viewer.require("officer")
    selection = visit.selection()
    if selection.annex is None or key not in layout(selection.annex).by_key:
        raise NotFound
    with visit.looking() as view:
        return rejections.holding_value(view, selection, rule, key, value)


@router.get("/rejected/mend")
def many(visit: Visiting, rule: str = "", key: str = "", value: str = "", new: str | None = None) -> Response:
    ids, cells = _alike(visit, rule, key, value), {key: (new or "").strip() or None}
    return visit.page(
        "mend_many",
        field=layout(visit.selection().annex or 0).by_key[key],
        count=len(ids),
        effects=_effects(visit, ids, cells) if ids and new is not None else None,
        seal=decisions.seal(ids, cells),
    )


@router.post("/rejected/mend")
def mend_many(visit: Visiting, rule: str = "", key: str = "", value: str = "", new: str = "") -> Response:
    ids, cells = _alike(visit, rule, key, value), {key: new.strip() or None}
    if decisions.seal(ids, cells) != visit.field("seal"):
        raise _changed_since()
    reason, override = visit.field("reason"), bool(visit.field("override"))
    outcome = decisions.mend(visit.workspace, visit.viewer, ids, cells, reason, override)
    return visit.go("/rejected", outcome.text, tone_of(outcome))


def _chosen(visit: Visit, rule: str) -> list[int]:
    visit.viewer.require("officer")
    with visit.looking() as view:
        return rejections.ids_of(view, visit.selection(), rule)


@router.get("/rejected/dismiss")
def to_dismiss(visit: Visiting, rule: str = "") -> Response:
    ids = _chosen(visit, rule)
    with visit.looking() as view:
        found = rejections.page_of(view, visit.selection(), rule, 0, _SHOWN)
    return visit.page("dismiss_many", count=len(ids), seal=decisions.seal(ids, {}), found=found)


@router.post("/rejected/dismiss")
def dismiss_many(visit: Visiting, rule: str = "") -> Response:
    if decisions.seal(ids := _chosen(visit, rule), {}) != visit.field("seal"):
        raise _changed_since()
    count = len(decisions.dismiss(visit.workspace, visit.viewer, ids, visit.field("reason")))
    return visit.go("/rejected", Text(f"Records dismissed: {count}.", f"Закрито записів: {count}."))


@router.get("/proposals")
def proposals(visit: Visiting) -> Response:
    with visit.looking() as view:
        return visit.page("proposals", proposals=decisions.open_proposals(view))


@router.get("/proposals/{number}")
def proposal(visit: Visiting, number: Number) -> Response:
    with visit.looking() as view:
        found, ids = decisions.open_proposal(view, number)
    try:
        return visit.page("proposal", proposal=found, effects=_effects(visit, ids, found.cells))
    except Conflict as overtaken:
        return visit.page("proposal", proposal=found, effects=None, notices=[("warn", overtaken.text)])


@router.post("/proposals/{number}/approve")
def approve(visit: Visiting, number: Number) -> Response:
    outcome = decisions.approve(visit.workspace, visit.viewer, number)
    onward = f"/records/{outcome.records[0]}" if len(outcome.records) == 1 else "/proposals"
    return visit.go(onward, outcome.text, tone_of(outcome))


@router.post("/proposals/{number}/decline")
def decline(visit: Visiting, number: Number) -> Response:
    decisions.decline(visit.workspace, visit.viewer, number, visit.field("reason"))
    return visit.go(
        "/proposals", Text("Declined. The records stay rejected.", "Не схвалено. Записи лишаються відхиленими.")
    )
