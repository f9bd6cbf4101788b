"""Whole files: our samples, and ACER's examples."""

import csv
from collections import Counter
from decimal import Decimal

import pytest

from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.validators.engine import runner
from remit_ua.validators.engine.context import Context
from remit_ua.validators.rules.annex5.products import products
from tests.support.deal_cases import APD, BUYER, SELLER, ZONE
from tests.support.needs import SAMPLES, shared
from tests.support.rules import Known, fired, validate, values

ACER_CODES = dict.fromkeys(("10YEU-EUROPOW--8", "10YEU-EUROGAS--8", "21Y---A001A010-A"), ZONE) | {
    **dict.fromkeys(("T1241247G.EU", "A0001234C.IT"), APD),
    **dict.fromkeys(("A1B2C3D4E5F6G7H8I9L0", "A0009999F.IT"), BUYER),
    **dict.fromkeys(("Z1234567Y.EU", "A0001111C.IT"), SELLER),
}


def records_of(path, context=None):
    (batch,) = read_file(path, ReadOptions())
    return validate(batch, context)


def rows(records):
    return [values(records, index) for index in range(len(records))]


@pytest.mark.parametrize("with_list", [False, True])
def test_only_the_bilateral_sample_has_mistakes(with_list):
    listed = records_of(SAMPLES / "annex5-products.csv")
    context = Context(reporter=APD, products=products(listed) if with_list else None)
    contracts, day_ahead, bilateral = (
        records_of(SAMPLES / f"annex{name}.csv", context) for name in ("2-contracts", "1-day-ahead", "1-bilateral")
    )
    for records in (contracts, day_ahead, bilateral):
        runner.compare(records, Known({2: rows(contracts)}))
    assert (fired(listed), fired(day_ahead), fired(contracts)) == ([], [], ["a2.on-request"])
    assert bilateral.rejected().nonzero()[0].tolist() == [10, 11, 12]
    assert len(fired(bilateral)) == 4
    assert "a1.total.mismatch" in fired(bilateral)


def test_the_day_ahead_sample_has_the_published_prices_of_25_hours():
    with shared("outside/oree/dam_2025_dst_days.csv").open(encoding="utf-8") as file:
        published = [
            Decimal("".join(row[2].split()).replace(",", ".")) for row in csv.reader(file) if "10-26" in row[0]
        ]
    trades = [row for row in rows(records_of(SAMPLES / "annex1-day-ahead.csv")) if row["kind"] == "trade"]
    assert [Decimal(row["f35"]) for row in trades if row["f1"] == BUYER] == published
    block = trades[-1]
    assert Decimal(block["f38"]) == sum(Decimal(q) * p for q, p in zip(block["f55"].split("|"), published, strict=True))


@pytest.mark.parametrize(
    ("name", "warnings"),
    [
        ("EXAMPLE.0102", {"a1.total.mismatch": 1}),
        ("EXAMPLE.0215", {}),
        ("EXAMPLE.0304", {}),
        ("EXAMPLE.0305", {"a1.interval.gas-day": 4}),
        ("EXAMPLE.0313", {"a1.total.mismatch": 2, "a1.notional.mismatch": 2}),
        ("tbl2_test", {"a2.index.single": 2, "a2.index.first-date-missing": 2}),
    ],
)
def test_acers_examples_pass_with_warnings_at_most(name, warnings):
    records = records_of(shared(f"outside/acer/{name}.xml"), Context(codes=ACER_CODES))
    runner.compare(records, Known({}))
    assert not records.rejected().any()
    ours = Counter(rule for rule in fired(records) if rule[:3] in ("a1.", "a2."))
    assert ours == warnings
