import csv
import subprocess
import sys
from decimal import Decimal

import pytest

from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.schemas.errors import InputError
from tests.support.needs import SAMPLES, shared
from tests.support.rules import covers
from tests.support.venues import CLOSE, Outcome, batch_of, changed, event, order, outcome, trade

SWEEP = [
    order(1, "S1", 5, 5000),
    order(2, "S2", 7, 5100),
    order(3, "B1", 9, 5200),
    trade(3, 1, "B1", "S1", 5, 5000),
    trade(3, 2, "B1", "S2", 4, 5100),
    CLOSE,
]


def from_file(path, **options):
    (batch,) = read_file(path, ReadOptions(**options))
    return Outcome(batch)


def test_the_market_operators_worked_example():
    made = from_file(shared("venues/closed-auction.csv"))
    assert made.fired == []
    for side in "BS":
        trades = [record for record in made.trades if record["f11"] == side]
        assert [record["f41"] for record in trades] == ["1488", "2976", "2232", "744"]
        assert sum(Decimal(record["f38"]) for record in trades) / 7440 == Decimal("1135.00")
        assert {(record["f12"], record["f23"]) for record in trades} == {("I" if side == "S" else "A", "AU")}
    assert [record["f31"] for record in made.trades[:2]] == ["CA-20210428-1-T1"] * 2
    assert made.life("B5") == [("ACT", "N", "8"), ("EXP", "C", "8")]
    assert made.life("B4") == [("ACT", "N", "10"), ("PMA", "M", "9"), ("EXP", "C", "9")]
    assert [left for _, _, left in made.life("S1")] == ["10", "8", "4", "1", "0"]


def test_a_changed_price_in_the_worked_example_is_noticed_and_reported_as_stated():
    rows = list(csv.DictReader(shared("venues/closed-auction.csv").read_text().splitlines()))
    made = outcome(changed(rows, 7, price="1140.00"))
    assert made.fired == ["replay.price"]
    assert made.said("replay.price") == {"incoming": "S1", "resting": "B2", "stated": "1140", "replayed": "1150"}
    assert [record["f35"] for record in made.trades[2:4]] == ["1140", "1140"]


@pytest.mark.parametrize(("name", "trades"), [("closed-auction", 6), ("continuous", 8)])
def test_the_samples_are_valid(name, trades):
    made = from_file(SAMPLES / f"venue-{name}.csv")
    assert (made.fired, len(made.trades)) == ([], trades)


def test_a_trade_is_told_by_both_sides():
    made = outcome(SWEEP)
    keys = ("f1", "f3", "f4", "f11", "f12", "f23", "f30", "f31", "f33")
    buyer, seller, at = "ECRB-UA-20230601-001", "ECRB-UA-20230601-101", "2025-09-24T07:03:00Z"
    assert [[record[key] for key in keys] for record in made.trades[:2]] == [
        [buyer, "trader-B1", seller, "B", "A", "CO", at, "A1-T1", "B1"],
        [seller, "trader-S1", buyer, "S", "I", "CO", at, "A1-T1", "S1"],
    ]
    assert made.life("B1") == [("ACT", "N", "9"), ("PMA", "M", "4"), ("MAC", "M", "0")]
    assert made.batch.source["trade_id"][3].as_py() == "T1"
    assert made.batch.rows[3] == 5


def test_an_amendment_states_what_is_open_from_then_on():
    later = [event("amend", 4, "S2", quantity=6), event("amend", 5, "S2", price=5150), event("withdraw", 6, "S2")]
    made = outcome(SWEEP + later)
    assert made.life("S2")[1:] == [("PMA", "M", "3"), ("ACT", "M", "6"), ("ACT", "M", "6"), ("WIT", "C", "6")]
    assert (made.fired, made.records[-1]["f35"]) == ([], "5150")


# October 2025 has 745 hours, and its extra hour falls at night.
@pytest.mark.parametrize(
    ("product", "hours"),
    [
        ({"load": "base"}, 745),
        ({"load": "PEAK"}, 31 * 12),
        ({"load": "Off-peak"}, 31 * 12 + 1),
        ({"commodity": "NG", "load": "GD"}, 745),
        ({"commodity": "ng", "delivery_end": "2025-10-01"}, 24),
    ],
)
def test_totals_follow_the_profile(product, hours):
    made = outcome(SWEEP, **product)
    assert made.fired == []
    assert (made.trades[0]["f41"], made.trades[0]["f38"]) == (str(5 * hours), str(5 * hours * 5000))


def test_a_log_as_a_spreadsheet_saves_it(tmp_path):
    rows = list(csv.reader((SAMPLES / "venue-continuous.csv").read_text().splitlines()))

    def local(cell):
        if cell.endswith("+03:00"):
            return f"{cell[8:10]}.{cell[5:7]}.{cell[:4]} {cell[11:19]}"
        return f"{cell[0]} {cell[1:4]},00" if cell.endswith(".00") else cell.upper() if cell.isalpha() else cell

    lines = [[name.replace("_", " ").title() for name in rows[0]], *([*map(local, row)] for row in rows[:0:-1])]
    (path := tmp_path / "log.csv").write_text("\r\n".join(map(";".join, lines)), "cp1251")
    assert from_file(path).records == from_file(SAMPLES / "venue-continuous.csv").records


def test_ids_are_unique_across_interleaved_auctions():
    names = ["Аукціон 1", "x" * 120 + "1", "x" * 120 + "2"]
    made = outcome([row | {"auction": name} for row in SWEEP for name in names])
    assert made.fired == []
    assert len({record["f21"] for record in made.records}) == 3
    assert len({record["f31"] for record in made.trades}) == 6


def test_only_a_close_row_expires_an_order():
    assert outcome(SWEEP[:-1]).life("S2")[-1] == ("PMA", "M", "3")
    peak = order(1, "S3", 1, 6000, product="PEAK-2025-10", load="PL", closes="2025-09-24T18:00:00+03:00")
    made = outcome([*SWEEP, peak])
    assert (made.life("S2")[-1], made.life("S3")) == (("EXP", "C", "3"), [("ACT", "N", "1")])


def test_an_expiry_is_never_older_than_the_last_fill():
    assert outcome([*SWEEP[:-1], event("close", 2)]).records[-1]["f30"] == "2025-09-24T07:03:00Z"


def test_rows_of_one_instant_are_taken_in_an_order_that_is_possible():
    made = outcome(
        [event("withdraw", 1, "S1"), trade(1, 1, "B1", "S1", 2, 9), order(1, "S1", 5, 9), order(1, "B1", 2, 9)]
    )
    assert (made.fired, made.life("S1")) == ([], [("ACT", "N", "5"), ("PMA", "M", "3"), ("WIT", "C", "3")])


def test_a_row_that_stands_twice_happened_once():
    made = outcome(SWEEP + SWEEP)
    assert made.fired == []
    assert {str(record) for record in made.records} == {str(record) for record in outcome(SWEEP).records}


@pytest.mark.parametrize(
    ("rule", "row"),
    [
        pytest.param(rule, row, marks=covers(rule))
        for rule, row in [
            ("venue.empty", order(4, "B2", "", 1)),
            ("venue.empty", order(4, "B2", 1, 1, auction="")),
            ("venue.empty", order(4, "B2", 1, 1, mechanism="")),
            ("venue.code", order(4, "B2", 1, 1, side="X")),
            ("venue.code", order(4, "B2", 1, 1, event="bid")),
            ("venue.number", order(4, "B2", 1, "cheap")),
            ("venue.time", order(4, "B2", 1, 1, time="2025-09-24")),
            ("venue.time", event("close", 4) | {"time": "noon"}),
            ("venue.time", order(4, "B2", 1, 1, closes="soon")),
            ("venue.ambiguous", order(4, "B2", "1,500", 1)),
            ("venue.ambiguous", order(4, "B2", 1, 1, time="26.10.2025 03:30")),
            ("venue.quantity", order(4, "B2", 0, 1)),
            ("venue.unknown-order", event("withdraw", 4, "B7")),
            ("venue.order-ended", event("withdraw", 4, "S1")),
            ("venue.id-reused", order(4, "S1", 1, 6000)),
            ("venue.contradicts-order", event("amend", 4, "S1", side="B")),
        ]
    ],
)
def test_a_row_that_cannot_be_used_is_one_rejected_record(rule, row):
    made = outcome([*SWEEP, row])
    assert made.fired == [rule]
    assert made.batch.rows[made.checked.rejected()].tolist() == [8]
    assert made.valid == outcome(SWEEP).valid


@pytest.mark.parametrize(
    ("rule", "cells"),
    [
        pytest.param("venue.overfill", {"quantity": "5"}, marks=covers("venue.overfill")),
        ("venue.unknown-order", {"sell_order": "S9"}),
        ("venue.unknown-order", {"time": SWEEP[0]["time"]}),
        ("venue.id-reused", {"trade_id": "T1"}),
        ("venue.contradicts-order", {"buy_order": "S2", "sell_order": "B1"}),
        ("venue.contradicts-order", {"currency": "EUR"}),
        ("venue.number", {"quantity": "four"}),
        ("venue.time", {"time": "?"}),
        ("venue.empty", {"buy_order": "", "sell_order": ""}),
        ("venue.empty", {"auction": ""}),
        ("venue.unknown-order", {"auction": "A7"}),
        ("venue.code", {"event": "deal"}),
    ],
)
def test_a_rejected_trade_leaves_no_wrong_remainder(rule, cells):
    rows = changed(SWEEP, 4, **cells)
    assert set(outcome(rows[:-1]).fired) - {"venue.in-doubt", "replay.missing-trade"} == {rule}
    made, sound = outcome(rows), outcome(SWEEP)
    assert made.life("S2") == [("ACT", "N", "7")]
    assert made.trades == sound.trades[:2]
    assert all(record in sound.valid for record in made.valid)


@covers("venue.in-doubt")
def test_what_follows_a_rejected_row_is_rejected_with_no_figure():
    rows = [*SWEEP[:-1], event("amend", 4, "S2", quantity="2")]
    before, made = outcome(changed(rows, 5, quantity="two")), outcome([*changed(rows, 5, quantity="two"), CLOSE])
    assert (outcome([*rows, CLOSE]).fired, before.fired) == ([], ["venue.number"])
    assert made.fired == ["venue.in-doubt", "venue.number"]
    assert made.said("venue.in-doubt") == {"order": "S2", "cause": "7"}
    assert made.batch.cells["f40"][-1].as_py() is None


def test_an_order_with_no_side_stays_out_of_the_replay():
    made = outcome([*SWEEP, order(4, "B2", 1, 1, side=""), event("amend", 5, "B2", quantity=2)])
    assert (made.fired, made.valid) == (["venue.empty", "venue.in-doubt"], outcome(SWEEP).valid)


def test_a_trade_with_an_unknown_order_casts_no_doubt_on_orders_whose_price_rules_them_out():
    made = outcome([order(0, "S3", 1, 5101), *changed(SWEEP, 4, sell_order="S9")])
    assert made.life("S3") == [("ACT", "N", "1"), ("EXP", "C", "1")]


def test_the_products_as_an_annex_5_list():
    made = from_file(
        SAMPLES / "venue-continuous.csv", annex=5, profile=load_profile(SAMPLES / "profiles/venue-products.toml")
    )
    assert made.fired == []
    assert [(record["f1"], record["f4"], record["f5"], record["first_trading_day"]) for record in made.records] == [
        (f"{name}-2025-10", "CO", load, "2025-09-24")
        for name, load in (("BASE", "BL"), ("PEAK", "PL"), ("OFFPEAK", "OP"))
    ]


def test_a_log_gives_no_other_annex():
    with pytest.raises(InputError, match="not Annex 2"):
        batch_of(SWEEP, ReadOptions(annex=2))


def test_recognising_a_source_imports_none_of_its_work():
    code = "import sys; from remit_ua.mappers.venues import log, prozorro; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pydantic", "remit_ua.mappers.venues.events"} & set(modules)


def test_an_order_amended_back_within_one_instant_keeps_its_last_terms():
    down, up = event("amend", 2, "S1", quantity=3), event("amend", 2, "S1", quantity=8)
    made = outcome([order(1, "S1", 5, 5000), up, down, up, order(3, "B1", 8, 5000), trade(3, 1, "B1", "S1", 8, 5000)])
    assert made.fired == []
    assert [left for _, _, left in made.life("S1")] == ["5", "8", "3", "8", "0"]


def test_an_amendment_that_stands_twice_does_not_undo_a_fill():
    up = event("amend", 2, "S1", quantity=8)
    rows = [order(1, "S1", 5, 5000), order(1, "B1", 2, 5000), up, trade(2, 1, "B1", "S1", 2, 5000)]
    assert outcome([*rows, event("amend", 2, "S1", price=5100), up, CLOSE]).life("S1")[-1] == ("EXP", "C", "6")


def test_a_trade_id_that_a_spreadsheet_has_rounded_is_refused_within_its_uti():
    made = outcome(changed(SWEEP, 3, trade_id="1.23457E+17"))
    assert set(made.fired) == {"value.excel-id"}
