"""The deals that stand, as a viewer lists, searches and exports them."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import islice
from typing import Annotated, BinaryIO, Literal, NamedTuple

from pydantic import Field

from remit_ua.exports.columns import defused_text
from remit_ua.ledger import catalogue
from remit_ua.ledger.batches import fetch
from remit_ua.ledger.catalogue import COUNTERPARTY, Sought
from remit_ua.ledger.visible import deals
from remit_ua.ledger.visible.deals import Narrowed, SeenDeal
from remit_ua.review import records
from remit_ua.review.access import NotFound
from remit_ua.review.filters import Days, Page, keyed_page, today
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.names import Names
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.codes import latin
from remit_ua.schemas.layout import SEPARATOR, Action
from remit_ua.schemas.states import State
from remit_ua.workspace.workspace import Workspace

DealState = Literal["live", "cancelled", "withdrawn"]

TERMS: dict[int, dict[str, str]] = {
    1: {
        "side": "f11",
        "commodity": "f24",
        "quantity": "f40",
        "quantity_unit": "f42",
        "total_quantity": "f41",
        "total_quantity_unit": "f42b",
        "price": "f35",
        "currency": "f37",
        "amount": "f38",
        "delivery_start": "f49",
        "delivery_end": "f50",
        "load": "f52",
    },
    2: {
        "side": "f10",
        "commodity": "f14",
        "quantity": "f19",
        "quantity_unit": "f20b",
        "total_quantity": "f18",
        "total_quantity_unit": "f20",
        "price": "f15",
        "currency": "f17",
        "amount": "f16",
        "delivery_start": "f42",
        "delivery_end": "f43",
        "load": "f44",
    },
    4: {
        "quantity": "f21",
        "quantity_unit": "f22",
        "price": "f24",
        "currency": "f23",
        "delivery_start": "f16",
        "delivery_end": "f17",
    },
}
"""What people say of a deal, and the field of each annex that has it."""

_ENDED_BY: dict[DealState | None, Action] = {"cancelled": "cancel", "withdrawn": "error"}
_MOST_REJECTED = 10
_EXPORTED_AT_ONCE = 10_000


class DealFilter(Days):
    """Which deals. What is left out does not narrow them. The days are those on which the deals were made."""

    q: Annotated[str, Field(max_length=200, description="Any part of the id, in any case or look-alike letters.")] = ""
    participant: Annotated[str | None, Field(description="A code, or words of a firm's name.")] = None
    counterparty: Annotated[str | None, Field(description="A code, or words of a firm's name.")] = None
    annex: Annotated[int | None, Field(ge=0, le=9, description="Deals are those of Annexes 1, 2 and 4.")] = None
    state: DealState | None = None
    late: Annotated[bool | None, Field(description="A report of it came after its deadline, or is overdue.")] = None


@dataclass(frozen=True)
class Deal:
    """One participant's side of a deal."""

    ident: str
    annex: int
    kind: str
    participant: str
    counterparty: str | None
    made_on: date
    state: DealState
    late: bool
    record_state: State
    """How far its last report has come."""
    records: list[int]
    """Its valid records, oldest first."""
    live: list[int]
    """Those that were not withdrawn."""
    terms: dict[str, str]
    """By the names in `TERMS`."""


class Line(NamedTuple):
    """A deal in a list."""

    place: int
    deal: Deal


def read_ahead(workspace: Workspace) -> None:
    """Prepare for the first search."""
    with workspace.ledger.reading() as tx:
        catalogue.read_ahead(tx)


def _described(view: LedgerView, found: Sequence[SeenDeal]) -> Iterator[Deal]:
    annexes = {seen.lots[seen.terms].annex for seen in found}
    columns = {key for annex in annexes for key in (*TERMS[annex].values(), COUNTERPARTY[annex], time_field(annex))}
    wanted = sorted({record for seen in found for record in (seen.first, seen.terms)})
    tables = fetch(view.tx, wanted, ["ident", "kind", *columns])
    cells = {row["id"]: row for stored in tables for row in stored.table.to_pylist()}

    for seen in found:
        lot, now = seen.lots[seen.terms], cells[seen.terms]
        yield Deal(
            ident=now["ident"],
            annex=lot.annex,
            kind=now["kind"],
            participant=lot.participant,
            counterparty=now.get(COUNTERPARTY[lot.annex]),
            made_on=day_of(cells[seen.first][time_field(lot.annex)]),
            state=seen.deal.state,
            late=bool(seen.late),
            record_state=seen.lots[seen.deal.records[-1]].state,
            records=seen.deal.records,
            live=seen.deal.live,
            terms={name: now[key] for name, key in TERMS[lot.annex].items() if now.get(key)},
        )


def time_field(annex: int) -> str:
    """The field that says when a deal was made or changed."""
    lifecycle = layout(annex).lifecycle
    assert lifecycle
    return lifecycle.time


def day_of(written: str) -> date:
    """The day in Kyiv of a stored date or time."""
    moment = datetime.fromisoformat(written.partition(SEPARATOR)[0])
    return today(moment if moment.tzinfo else moment.replace(tzinfo=UTC))


def _lines(view: LedgerView, asked: DealFilter, after: int, expected: int) -> Iterator[Line]:
    names = Names(view.workspace, view.viewer)
    participants = names.codes_for(asked.participant) if asked.participant else None
    others = names.codes_for(asked.counterparty) if asked.counterparty else None
    sought = Sought(asked.q, asked.period(), others, _ENDED_BY.get(asked.state))
    narrowed = Narrowed(participants, asked.annex, asked.late)

    # The catalogue finds too many, so each deal is held against the question once its state and terms are known.
    for found in deals.find_deals(view.tx, view.scope, sought, narrowed, view.now, after, expected):
        placed = [(place, seen) for place, seen in found if asked.state in (None, seen.deal.state)]
        # Reading the terms costs most, so it is done for no more than a page at a time.
        for start in range(0, len(placed), expected):
            places, some = zip(*placed[start : start + expected], strict=True)
            for place, deal in zip(places, _described(view, some), strict=True):
                if asked.includes(deal.made_on) and (others is None or latin(deal.counterparty or "") in others):
                    yield Line(place, deal)


def page_of(view: LedgerView, asked: DealFilter, after: int, limit: int) -> Page[Deal]:
    """The deals, those that were handed in last coming first."""
    lines = list(islice(_lines(view, asked, after, limit + 1), limit + 1))
    return keyed_page([line.deal for line in lines], [line.place for line in lines], limit)


def rejected_with(view: LedgerView, part: str) -> list[records.Record]:
    """The latest open rejections whose id has this part. They do not stand, but whoever searches must not miss them."""
    return list(records.load(view, deals.rejected_with(view.tx, view.scope, part, _MOST_REJECTED)))


def of_records(view: LedgerView, ids: Sequence[int]) -> list[Deal]:
    """The deals that these records are events of."""
    return list(_described(view, deals.deals_of(view.tx, view.scope, list(ids), view.now)))


def one(view: LedgerView, record: int) -> Deal:
    """The deal that a valid record is an event of."""
    for deal in of_records(view, [record]):
        if record in deal.records:
            return deal
    raise NotFound


def with_events(view: LedgerView, record: int) -> tuple[Deal | None, list[records.Record]]:
    """A record's deal, if it is of one that has stood, and all that was handed in for it. Duplicates are no events."""
    own = records.one(view, record)
    found = of_records(view, [record])
    deal = next((each for each in found if record in each.records), None)
    of_others = {number for each in found if each is not deal for number in each.records}
    events = records.load(view, [*{record, *records.of_deal(view, own.ident or "")} - of_others])
    return deal, [each for each in events if (each.annex, each.participant) == (own.annex, own.participant)]


def as_json(deal: Deal, names: Names) -> dict[str, object]:
    """A deal for a program to read."""
    return {
        "record": deal.ident,
        "annex": deal.annex,
        "kind": deal.kind,
        "participant": deal.participant,
        "participant_name": names.of(deal.participant) or None,
        "counterparty": deal.counterparty,
        "counterparty_name": names.of(deal.counterparty) or None,
        "date": deal.made_on,
        "state": deal.state,
        "record_state": deal.record_state,
        "late": deal.late,
    }


def write_csv(view: LedgerView, asked: DealFilter, target: BinaryIO) -> None:
    """All the deals of a list, with their terms."""
    names, text = Names(view.workspace, view.viewer), io.TextIOWrapper(target, "utf-8-sig", newline="")
    about = "record annex kind participant participant_name counterparty counterparty_name date state record_state late"
    writer = csv.DictWriter(text, [*about.split(), *TERMS[1]])
    writer.writeheader()
    for _, deal in _lines(view, asked, 0, _EXPORTED_AT_ONCE):
        writer.writerow({name: _cell(value) for name, value in (as_json(deal, names) | deal.terms).items()})
    text.detach()


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    is_number = value.removeprefix("-").replace(".", "", 1).isdigit()
    return value if is_number else defused_text(value)
