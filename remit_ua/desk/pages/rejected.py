"""The queue of rejected records, and what is done to many of them at once."""

from collections import Counter
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Response
from pydantic import Field, TypeAdapter

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, PageRequest, Requested, download, url
from remit_ua.exports.rejections_workbook import write_rejections
from remit_ua.ledger.proposals import proposed_among
from remit_ua.ledger.visible.records import MOST_RECORDS
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review import bulk, decisions, notes, records, rejections
from remit_ua.review.access import NotFound
from remit_ua.review.decisions import Cells, Outcome
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.text import Text
from remit_ua.validators.wording import suggested_value

router = APIRouter(route_class=PageRoute)

_NUMBERS = TypeAdapter(list[Annotated[int, Field(ge=0, le=MOST_RECORDS)]])
SHOWN = 20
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
        found = rejections.page_of(view, selection, rule, after, ROWS)
        return request.page(
            "rejected",
            total=rejections.total(view, selection),
            groups=groups,
            group=next((group for group in groups if group.rule == rule), None),
            found=found,
            notes=notes.latest(view, [each.id for each in found.items]),
            proposed=proposed_among(view.tx, [each.id for each in found.items]) if found.items else (),
            filters=request.filters(),
            values=rejections.wrong_values(view, selection, rule) if rule and request.viewer.staff else [],
        )


@router.get("/rejected/workbook")
def workbook(request: Requested, rule: str = "") -> Response:
    with request.looking() as view:
        rows = records.rejected_rows(view, rejections.ids_of(view, request.selection(), rule))
        return download("rejected.xlsx", lambda target: write_rejections(rows, target, request.lang))


def effects_of(request: PageRequest, every: list[int], cells: Cells) -> dict[str, Any]:
    """What a mend would do: the first records, those that stay wrong before the rest, and the rules still broken."""
    ids = every if request.http.query_params.get("all") else every[:_AT_ONCE]
    after = decisions.preview(request.workspace, request.viewer, ids, cells)
    faults = {record: [f for f in after[record] if f.severity == "error"] for record in ids}
    remaining = Counter(rule for found in faults.values() for rule in {finding.rule for finding in found})
    with request.looking() as view:
        sample = list(records.load(view, sorted(ids, key=lambda record: not faults[record])[:SHOWN]))
    counts = {"total": len(every), "size": len(ids), "still": sum(map(bool, faults.values()))}
    passed = decisions.passed_over(request.workspace, request.viewer, every, cells)
    return counts | {"passed": passed, "sample": sample, "after": after, "cells": cells, "remaining": remaining}


def _ticked(request: PageRequest) -> list[int]:
    """The records that the address names by their numbers."""
    return _NUMBERS.validate_python(request.http.query_params.get("ids", "").split())


@router.get("/rejected/ticked")
def ticked(request: Requested, do: Literal["mend", "dismiss", "note"]) -> Response:
    """On from the list's ticks to the page of what is to be done with them."""
    request.viewer.require("officer")
    ids = _NUMBERS.validate_python(request.http.query_params.getlist("id"))
    if not ids:
        return request.go(
            request.here("/rejected", do=None), Text("Tick some records first.", "Спершу позначте записи."), "warn"
        )
    field: dict[str, object] = {}
    if do == "mend":
        with request.looking() as view:
            first = records.one(view, ids[0])
        keys = layout(first.annex).by_key
        at_fault = (key for finding in first.findings for key in finding.fields if key in keys)
        field = {"annex": first.annex, "key": next(at_fault, next(iter(keys)))}
    return request.go(
        url(f"/rejected/{do}", ids=" ".join(map(str, ids)), lang=request.http.query_params.get("lang"), **field)
    )


def _alike(request: PageRequest, rule: str, key: str, value: str) -> list[int]:
    """The ticked records, or else those that hold a wrong value."""
    request.viewer.require("officer")
    selection = request.selection()
    if selection.annex is None or key not in layout(selection.annex).by_key:
        raise NotFound
    with request.looking() as view:
        return _ticked(request) or rejections.holding_value(view, selection, rule, key, value)


@router.get("/rejected/mend")
def many(request: Requested, rule: str = "", key: str = "", value: str = "", new: str | None = None) -> Response:
    ids, cells = _alike(request, rule, key, value), {key: (new or "").strip() or None}
    annex = request.selection().annex or 0
    with request.looking() as view:
        chosen = bulk.sort_out(view, ids, cells, True, annex) if ids and new is not None else None
        findings = [finding for first in records.load(view, ids[:1]) for finding in first.findings]
    return request.page(
        "mend_many",
        field=layout(annex).by_key[key],
        count=len(ids),
        suggested=next((suggested_value(finding) for finding in findings if finding.fields[:1] == (key,)), None),
        chosen=chosen,
        effects=effects_of(request, chosen.taken, cells) if chosen and chosen.taken else None,
        seal=decisions.seal(ids, cells),
    )


@router.post("/rejected/mend")
def mend_many(request: Requested, rule: str = "", key: str = "", value: str = "", new: str = "") -> Response:
    ids, cells = _alike(request, rule, key, value), {key: new.strip() or None}
    if decisions.seal(ids, cells) != request.field("seal"):
        raise _changed_since()
    reason, override = request.field("reason"), bool(request.field("override"))
    outcome, chosen = bulk.mend(
        request.workspace, request.viewer, ids, cells, reason, override, request.selection().annex
    )
    if chosen.skipped:
        request.notices.append(("warn", chosen.text))
    return request.go("/rejected", outcome.text, tone_of(outcome))


def _chosen(request: PageRequest, rule: str) -> list[int]:
    """The ticked records, or else all that the filters leave."""
    request.viewer.require("officer")
    with request.looking() as view:
        return _ticked(request) or rejections.ids_of(view, request.selection(), rule)


def _as_shown(request: PageRequest, rule: str) -> list[int]:
    if decisions.seal(ids := _chosen(request, rule), {}) != request.field("seal"):
        raise _changed_since()
    return ids


def _ask_for_words(request: PageRequest, rule: str, noting: bool) -> Response:
    ids = _chosen(request, rule)
    with request.looking() as view:
        sample = list(records.load(view, ids[:ROWS]))
    return request.page("dismiss_many", noting=noting, count=len(ids), seal=decisions.seal(ids, {}), sample=sample)


@router.get("/rejected/dismiss")
def to_dismiss(request: Requested, rule: str = "") -> Response:
    return _ask_for_words(request, rule, noting=False)


@router.post("/rejected/dismiss")
def dismiss_many(request: Requested, rule: str = "") -> Response:
    outcome = decisions.dismiss(request.workspace, request.viewer, _as_shown(request, rule), request.field("reason"))
    return request.go("/rejected", outcome.text)


@router.get("/rejected/note")
def to_note(request: Requested, rule: str = "") -> Response:
    return _ask_for_words(request, rule, noting=True)


@router.post("/rejected/note")
def note_many(request: Requested, rule: str = "") -> Response:
    done = notes.leave(request.workspace, request.viewer, _as_shown(request, rule), request.field("text"))
    return request.go("/rejected", done)
