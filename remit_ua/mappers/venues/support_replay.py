"""The replay of a support auction: the ranking, the 80% rule and the conditional winner."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate, combinations

from remit_ua.mappers.venues.prozorro_procedure import Procedure, Stake
from remit_ua.mappers.venues.remarks import Note, note, rule

SHARE = Decimal("0.8")
_WON = ("pending", "protocol_signed", "active")
_MOST_UNCLEAR = 10
_ZERO = Decimal(0)

RANKING = rule(
    "support.ranking",
    "warning",
    "",
    "auction {auction} puts award {stated} at {stated_price} in place {place}, but by price and then time the replay "
    "puts award {replayed} at {replayed_price} there.",
    "в аукціоні {auction} місце {place} посідає авард {stated} із ціною {stated_price}, а відтворення за ціною й часом "
    "ставить туди авард {replayed} із ціною {replayed_price}.",
)
PRICE = rule(
    "support.price",
    "warning",
    "",
    "in auction {auction}, award {award} stands at {stated} euro cents per kWh, but its bid and the auction's highest "
    "price give {replayed}.",
    "в аукціоні {auction} ціна аварда {award} — {stated} євроцента за кВт·год, а заява й максимальна ціна аукціону "
    "дають {replayed}.",
)
LIMIT = rule(
    "support.limit",
    "warning",
    "",
    "auction {auction} states x_quantityLimit as {stated} kW, but 80% of the verified bids is {replayed} kW.",
    "в аукціоні {auction} x_quantityLimit дорівнює {stated} кВт, а 80% перевірених заяв становлять {replayed} кВт.",
)
ALLOCATION = rule(
    "support.allocation",
    "warning",
    "",
    'in auction {auction}, award {award} is "{status}" and has won {stated} kW, but within the limit of {limit} kW '
    "the replay gives it {replayed} kW.",
    'в аукціоні {auction} авард {award} має статус "{status}" і здобув {stated} кВт, а відтворення в межах {limit} кВт '
    "дає йому {replayed} кВт.",
)


def replay(procedure: Procedure, listed: list[Stake]) -> Iterator[Note]:
    """Where the awards differ from what the bids give."""
    if not listed or any(stake.value.amount is None or not _offered(stake) for stake in listed):
        return
    auction, ranked = procedure.auction_id, _ranked(listed)
    for place, (stated, replayed) in enumerate(zip(listed, ranked, strict=True), 1):
        if stated is not replayed:
            prices = {"stated_price": _price(stated), "replayed_price": _price(replayed)}
            yield note(RANKING, auction=auction, place=place, stated=stated.name, replayed=replayed.name, **prices)
            break
    for stake in listed:
        due = min(_price(stake), procedure.value.amount or _price(stake))
        if stake.value.amount != due and stake.award.status != "unsuccessful":
            yield note(PRICE, auction=auction, award=stake.name, stated=stake.value.amount, replayed=due)
    if procedure.status == "cancelled" or any(stake.award.status in ("verification", "waiting") for stake in listed):
        return

    lot = next((item.quantity for item in procedure.items if item.quantity), Decimal("Infinity"))
    verified, given = _verified(ranked, procedure.quantity_limit, lot), procedure.quantity_limit
    limit = _limit(verified)
    if given is not None and not all(stake.bid for stake in verified):
        # With no bids, what a conditional winner first offered is not known.
        limit = given
    if given is not None and given not in (limit, min(limit, lot)):
        yield note(LIMIT, auction=auction, stated=given, replayed=limit)
    limit = min(limit, lot)
    for stake, won, due in _misallocated(procedure, verified, limit):
        status = stake.award.status
        yield note(ALLOCATION, auction=auction, award=stake.name, status=status, stated=won, replayed=due, limit=limit)


def _offered(stake: Stake) -> Decimal:
    return (stake.bid and stake.bid.capacity) or stake.capacity or _ZERO


def _price(stake: Stake) -> Decimal:
    return (stake.bid and stake.bid.value.amount) or stake.value.amount or _ZERO


def _limit(verified: list[Stake]) -> Decimal:
    return SHARE * sum(map(_offered, verified))


def _ranked(listed: list[Stake]) -> list[Stake]:
    """By price, then time. A bid lowered during the auction comes after the others, at an unpublished time."""
    times = {stake: stake.bid and (stake.bid.date_modified or stake.bid.date_published) for stake in listed}
    timed = all(times.values())

    def rank(stake: Stake) -> tuple[Decimal, bool, float]:
        lowered = bool(stake.bid and (stake.bid.initial_value.amount or 0) > _price(stake))
        return _price(stake), lowered, time.timestamp() if timed and not lowered and (time := times[stake]) else 0

    return sorted(listed, key=rank)


def _verified(ranked: list[Stake], stated: Decimal | None, lot: Decimal) -> list[Stake]:
    """The bids that count towards the limit: all but those that failed the check of their documents.

    Where a snapshot does not show at which stage an award was disqualified, the stated limit has the benefit of doubt.
    """
    out = [stake for stake in ranked if stake.award.status == "unsuccessful"]
    out = [stake for stake in out if not (stake.contract or stake.award.signing_period or stake.award.has("act"))]
    unclear = [stake for stake in out if not stake.award.has("rejectionProtocol")][:_MOST_UNCLEAR]
    options = [
        [stake for stake in ranked if stake in passed or stake not in out]
        for count in range(len(unclear) + 1)
        for passed in combinations(unclear, count)
    ]
    return next((option for option in options if stated in (_limit(option), min(_limit(option), lot))), options[0])


def _misallocated(procedure: Procedure, queue: list[Stake], limit: Decimal) -> Iterator[tuple[Stake, Decimal, Decimal]]:
    """Each award that has won something else than its due, with both figures.

    Bids are taken whole until one does not fit. That bidder may take the remainder, and nobody after it wins. Each
    disqualification in good time calls the next in the queue; whether it calls more than one is not settled.
    """
    admissions = [stake.award.admission_period for stake in queue if stake.award.admission_period]
    ends = (procedure.qualification_period.end_date, *(period.start_date for period in admissions))
    deadline = min(filter(None, ends), default=None)
    called = sum(total <= limit for total in accumulate(map(_offered, queue)))
    left = limit
    for place, stake in enumerate(queue):
        award, offered = stake.award, _offered(stake)
        won = (stake.capacity or offered) if award.status in _WON else _ZERO
        fits = offered <= left
        if award.status == "unsuccessful":
            called += not (deadline and award.date_modified and award.date_modified > deadline)
            left = left if fits else _ZERO
        elif fits and (won == offered or place < called):
            if won != offered:
                yield stake, won, offered
            left -= offered
        else:
            if won > min(left, offered):
                yield stake, won, min(left, offered)
            left = _ZERO
