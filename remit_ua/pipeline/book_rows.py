"""What a book's row says of its deal, by which it is known again in the next file."""

import json
from collections.abc import Hashable

from remit_ua.ledger.books import BookRow
from remit_ua.mappers.profiles.book.contract import AGREEMENT_MARK
from remit_ua.pipeline.book_deals import KEYS, last_terms


def said(row: BookRow) -> str:
    """All that a row says. Its id is left out, since that may change as other rows come and go."""
    events = [{key: cell for key, cell in event.items() if key != KEYS[row.annex].ident} for event in row.events]
    return json.dumps([row.participant, row.contract, row.annex, events], sort_keys=True)


def delivery(row: BookRow) -> Hashable:
    """What tells a deal from the others of its contract."""
    keys, terms = KEYS[row.annex], row.events[0]
    return (
        row.participant,
        row.contract,
        *(terms.get(key) for key in (keys.start, keys.counterparty, keys.side, keys.load)),
    )


def made_on(row: BookRow) -> str:
    """The day on which a deal was made."""
    return row.events[0].get(KEYS[row.annex].time, "")[:10]


def is_later_agreement(row: BookRow, known: BookRow) -> bool:
    """Whether a row now names an additional agreement that is later than all that was said, for the same delivery."""
    keys = KEYS[row.annex]
    now, was = last_terms(row.annex, row.events), last_terms(known.annex, known.events)
    ident = now.get(keys.ident, "")
    names_another = now[keys.action] == "N" and AGREEMENT_MARK in ident and ident != was.get(keys.ident)
    same_deal = all(now.get(key) == was.get(key) for key in (keys.counterparty, keys.side, keys.start))
    is_later = now.get(keys.time, "")[:1].isdigit() and now[keys.time] > was.get(keys.time, "")
    return names_another and same_deal and is_later


def may_be_no_deal(row: BookRow) -> bool:
    """Whether a row has a status, a note or a mark that nobody has answered for. That leaves its type in doubt."""
    return row.events[0].get(KEYS[row.annex].contract_type, "").startswith("?")


def is_schedule(row: BookRow) -> bool:
    """Whether a deal comes from an hourly schedule."""
    return row.events[0].get(KEYS[row.annex].load) == "SH"


def last_day(row: BookRow) -> str:
    """A deal's last day of delivery."""
    return last_terms(row.annex, row.events).get(KEYS[row.annex].end, "")


def first_day(row: BookRow) -> str:
    """A deal's first day of delivery."""
    return row.events[0].get(KEYS[row.annex].start, "")
