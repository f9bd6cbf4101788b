from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from tests.support.needs import SAMPLES
from tests.support.rules import covers
from tests.support.venues import CLOSE, Outcome, batch_of, changed, event, order, outcome, trade

BOOK = [order(1, "S1", 5, 100), order(2, "S2", 5, 100), order(3, "B1", 3, 110), trade(3, 1, "B1", "S1", 3, 100), CLOSE]
MECHANISMS = pytest.mark.parametrize("mechanism", ["closed", "continuous"])
GUARANTEES = {"commodity": "GO", "product": "WIN-2025-Aug", "load": "", "zone": ""}


@MECHANISMS
@pytest.mark.parametrize(
    ("rule", "cells", "said"),
    [
        pytest.param(rule, cells, said, marks=covers(rule))
        for rule, cells, said in [
            ("replay.price", {"price": "110"}, {"resting": "S1", "stated": "110", "replayed": "100"}),
            ("replay.quantity", {"quantity": "2"}, {"resting": "S1", "stated": "2", "replayed": "3"}),
            ("replay.priority", {"sell_order": "S2"}, {"resting": "S2", "skipped": "S1"}),
            ("replay.missing-trade", CLOSE, {"resting": "S1", "replayed": "3", "price": "100"}),
        ]
    ],
)
def test_a_difference_is_one_warning(mechanism, rule, cells, said):
    rows = changed(BOOK, 2, initiator="Y")
    assert outcome(rows, mechanism=mechanism).fired == []
    made = outcome(changed(rows, 3, **cells), mechanism=mechanism)
    assert (made.fired, made.valid) == ([rule], made.records)
    assert made.said(rule).items() >= (said | {"incoming": "B1"}).items()


@MECHANISMS
def test_orders_whose_prices_do_not_meet_should_not_trade(mechanism):
    made = outcome(changed(BOOK, 2, initiator="Y", price="99"), mechanism=mechanism)
    assert (made.fired, made.said("replay.quantity")["replayed"]) == (["replay.quantity"], "0")


@covers("replay.initiator")
def test_a_closed_auction_has_one_initiator():
    assert outcome(BOOK, mechanism="closed").fired == ["replay.initiator"]


def test_a_skipped_order_does_not_spoil_the_rest_of_the_replay():
    later = [order(4, "B2", 5, 100), trade(4, 2, "B2", "S1", 5, 100), order(5, "B3", 2, 100)]
    rows = [*changed(BOOK, 3, sell_order="S2"), *later, trade(5, 3, "B3", "S2", 2, 100)]
    assert outcome(rows).fired == ["replay.priority"]


@pytest.mark.parametrize(("quantity", "fired"), [(4, []), (6, ["replay.priority"])])
def test_only_a_larger_quantity_loses_its_place(quantity, fired):
    assert outcome([*BOOK, event("amend", 2.5, "S1", quantity=quantity)]).fired == fired


def test_trades_may_be_stamped_after_later_orders():
    assert outcome([*changed(BOOK, 3, time=event("", 5)["time"]), order(4, "S3", 1, 90)]).fired == []


@covers("guarantee.held")
def test_guarantees_are_held():
    (batch,) = read_file(SAMPLES / "venue-guarantees.csv", ReadOptions())
    made = Outcome(batch)
    assert (set(made.fired), made.valid) == ({"guarantee.held"}, made.records)
    assert made.checked.held().all()
    assert [record["f41"] for record in made.trades] == ["300", "300", "100", "100"]


@pytest.mark.parametrize(
    ("rule", "cells"),
    [
        pytest.param(rule, cells, marks=covers(rule))
        for rule, cells in [
            ("guarantee.name", {"product": "GAS-2025-Aug"}),
            ("guarantee.name", {"product": "SUN-2025-13"}),
            ("guarantee.volume", {"quantity": "0.5"}),
            ("guarantee.price-step", {"price": "10.005"}),
            ("guarantee.price-step", {"price": "0"}),
        ]
    ],
)
def test_a_guarantees_order_meets_the_requirements(rule, cells):
    row = order(1, "S1", 1, "0.01")
    assert outcome([row], **GUARANTEES).fired == ["guarantee.held"]
    assert outcome([row | cells], **GUARANTEES).fired == sorted(["guarantee.held", rule])


@covers("guarantee.acceptance-price")
@pytest.mark.parametrize(
    ("first", "second", "warnings"), [("10.67", "10.67", 0), ("10", "11", 0), ("10", "10.5", 1), ("10", "10.67", 1)]
)
def test_an_incoming_order_is_accepted_at_the_weighted_mean(first, second, warnings):
    rows = [order(1, "S1", 1, 10), order(2, "S2", 2, 11), order(3, "B1", 3, 12)]
    made = outcome([*rows, trade(3, 1, "B1", "S1", 1, first), trade(3, 2, "B1", "S2", 2, second)], **GUARANTEES)
    assert [rule for rule in made.fired if rule != "guarantee.held"] == ["guarantee.acceptance-price"] * warnings
    assert not warnings or made.said("guarantee.acceptance-price")["replayed"] == "10.67"


@st.composite
def logs(draw):
    """A venue's log, made by the plainest matching: sort the whole book for every incoming order."""
    closed, rows, book = draw(st.booleans()), [], {}
    quantities, prices = st.integers(1, 40).map(lambda n: Decimal(n) / 4), st.integers(-2, 4)

    def match(name, minute):
        sign, mine = 1 if name[0] == "B" else -1, book[name]
        for other, theirs in sorted(book.items(), key=lambda item: sign * item[1][1]):
            if other[0] != name[0] and sign * (mine[1] - theirs[1]) >= 0 and (fill := min(mine[0], theirs[0])):
                rows.append(trade(minute, len(rows), *sorted((name, other)), fill, theirs[1]))
                mine[0] -= fill
                theirs[0] -= fill

    first = draw(st.sampled_from(["B1", "S1"]))
    for step in range(1, draw(st.integers(2, 14))):
        live = [name for name, (left, _) in book.items() if left and not (closed and name == first)]
        action = draw(st.sampled_from(["order", "order", "amend", "withdraw"])) if live else "order"
        quantity, price = draw(quantities), draw(prices)
        if action == "order":
            name = draw(st.sampled_from("BS")) + str(step) if book else first
            rows.append(order(step, name, quantity, price, initiator="Y" if closed and not book else ""))
        elif action == "amend":
            rows.append(event(action, step, name := draw(st.sampled_from(live)), quantity=quantity, price=price))
            if price != book[name][1] or quantity > book[name][0]:
                del book[name]
        else:
            rows.append(event(action, step, name := draw(st.sampled_from(live))))
            quantity = 0
        book[name] = [quantity, price]
        if not closed:
            match(name, step)
    if closed:
        match(first, 360)
    return [row | {"mechanism": "closed" if closed else "continuous"} for row in (*rows, CLOSE)]


@settings(max_examples=40)
@given(logs())
def test_any_book_gives_valid_records_and_bought_equals_sold(rows):
    made = outcome(rows)
    assert made.fired == []
    totals = Counter()
    for record in made.trades:
        totals[record["f11"]] += Decimal(record["f41"])
    assert totals["B"] == totals["S"] == 745 * sum(Decimal(row["quantity"]) for row in rows if row["event"] == "trade")
    assert len({str(record | {"f58": ""}) for record in made.records}) == len(made.records)
    for name in {row["order_id"] for row in rows} - {""}:
        first, *between, last = made.life(name)
        assert first[:2] == ("ACT", "N")
        assert all(step[:2] in (("ACT", "M"), ("PMA", "M")) for step in between)
        assert last[:2] in (("WIT", "C"), ("EXP", "C")) or last == ("MAC", "M", "0")


@settings(max_examples=40)
@given(logs(), st.data())
def test_a_longer_or_shuffled_log_repeats_the_records(rows, data):
    whole = batch_of(rows).cells.to_pylist()
    part = batch_of(rows[: data.draw(st.integers(1, len(rows) - 1))])
    assert (part.cells.to_pylist(), part.remarks) == (whole[: len(part.rows)], [])
    assert "EXP" not in part.cells["f16"].to_pylist()
    if all(row["event"] != "amend" for row in rows):
        assert batch_of(data.draw(st.permutations(rows))).cells.to_pylist() == whole


@settings(max_examples=40)
@given(logs(), st.data())
def test_a_spoilt_cell_gives_a_rejection_and_no_wrong_record(rows, data):
    index = data.draw(st.integers(0, len(rows) - 1))
    read = ("auction", "event", "time", "side", "quantity", "price", "buy_order", "sell_order")
    column = data.draw(st.sampled_from([name for name in read if rows[index].get(name, name == "auction")]))
    made = outcome(changed(rows, index, **{column: "" if column == "auction" else "?"}))
    assert index + 2 in made.batch.rows[made.checked.rejected()]
    sound = outcome(rows).valid
    assert [record for record in made.valid if record not in sound] == []
