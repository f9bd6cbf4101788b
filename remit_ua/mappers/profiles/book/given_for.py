"""An answer that fills in a deal's own terms holds for the deals that the person saw, and for no later one."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from remit_ua.mappers.profiles.book.deal import Deal
from remit_ua.mappers.profiles.book.questions import Doubt
from remit_ua.mappers.profiles.model import Book

_OF_A_DELIVERY = ("price", "volume", "rate", "period")
_OF_A_CONTRACT = ("date", "agreement_date", "terminated")
_OF_A_SCHEDULE = ("counterparty", "side")
"""A list may be all of one side or party. Schedules look alike whoever they are with."""


def months_by_contract(deals: Iterable[Deal], answered: Collection[str]) -> dict[str, list[str]]:
    """The profile's `given_for`: each contract with its months of delivery. Empty if no answer needs it."""
    months = defaultdict(set)
    for deal in deals:
        if any(topic in answered for topic in (*_OF_A_DELIVERY, *_of_its_contract(deal))):
            months[_contract(deal)].add(_month(deal))
    return {contract: sorted(own) for contract, own in months.items()}


def doubts_of(deal: Deal, book: Book, listed: Collection[str]) -> Iterator[Doubt]:
    """What was answered for other deals, and so is asked again of this one. The `listed` topics have a column."""
    months = book.given_for.get(_contract(deal))
    if not book.given_for or _month(deal) in (months or ()):
        return
    topics = _OF_A_DELIVERY if months else (*_OF_A_DELIVERY, *_of_its_contract(deal))
    for topic in topics:
        if topic in book.given and topic not in listed:
            yield Doubt(topic, shown=book.given[topic], was_answered=True)


def _of_its_contract(deal: Deal) -> tuple[str, ...]:
    return _OF_A_CONTRACT + (_OF_A_SCHEDULE if deal.fields.get("f52") == "SH" else ())


def _contract(deal: Deal) -> str:
    """A deal's number, without the month that a schedule's id ends in."""
    return re.sub(rf"-{_month(deal)}$", "", deal.fields.get("f31", ""))


def _month(deal: Deal) -> str:
    return deal.fields.get("f49", "")[:7]
