"""The records behind any count at the desk, and what was rejected and never corrected."""

import csv
import io
from datetime import timedelta
from typing import Annotated, BinaryIO

from pydantic import AwareDatetime, Field

from remit_ua.exports.columns import defused_text
from remit_ua.ledger.visible import figures
from remit_ua.ledger.visible.figures import Counted, Dated, Figure, Uncorrected
from remit_ua.review import records
from remit_ua.review.filters import MOST_ROWS, Days, Page, Selection, keyed_page
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.names import Names
from remit_ua.schemas.calendar import when
from remit_ua.schemas.text import Lang
from remit_ua.validators import wording


class RecordFilter(Selection, Days):
    """Which records."""

    figure: Figure | None = None
    report: Annotated[int | None, Field(ge=1, le=MOST_ROWS)] = None
    dated: Dated = "due"
    """What the days are days of."""
    due_at: AwareDatetime | None = None
    """One deadline, in the place of the days."""


def _counted(view: LedgerView, asked: RecordFilter) -> Counted:
    counted = Counted(asked.at(view.now), asked.figure, asked.report, asked.dated, asked.period())
    if asked.due_at:
        return counted._replace(dated="due", period=(asked.due_at, asked.due_at + timedelta(seconds=1)))
    return counted


def page_of(view: LedgerView, asked: RecordFilter, after: int, limit: int) -> Page[records.Record]:
    """The records, oldest first."""
    ids = figures.records_after(view.tx, view.scope, _counted(view, asked), after, limit + 1)
    return keyed_page(list(records.load(view, ids[:limit])), ids, limit)


def uncorrected(view: LedgerView, asked: RecordFilter) -> list[Uncorrected]:
    """Each participant's rejections that are still open or were dismissed."""
    view.viewer.require("auditor")
    return figures.uncorrected(view.tx, view.scope, _counted(view, asked))


def write_csv(view: LedgerView, asked: RecordFilter, target: BinaryIO, lang: Lang) -> None:
    """All the records of a list, with their times in Kyiv and their errors."""
    names, text = Names(view.workspace, view.viewer), io.TextIOWrapper(target, "utf-8-sig", newline="")
    writer = csv.writer(text)
    writer.writerow(
        [
            "id",
            "record",
            "annex",
            "participant",
            "participant_name",
            "state",
            "handed_in",
            "due",
            "delivered",
            "file",
            "errors",
        ]
    )
    for record in records.load(view, figures.records_after(view.tx, view.scope, _counted(view, asked), 0, None)):
        delivered = record.report.delivered_at if record.report else None
        times = [when(at) if at else "" for at in (record.file.received_at, record.due, delivered)]
        errors = " ".join(wording.reason(each, lang) for each in record.findings if each.severity == "error")
        about = [record.id, record.ident or "", record.annex, record.participant, names.of(record.participant)]
        writer.writerow(defused_text(str(cell)) for cell in [*about, record.state, *times, record.file.name, errors])
    text.detach()
