"""The workload is what the benchmark says that it is."""

from collections import Counter
from datetime import date

import pytest
from lxml import etree

from benchmarks.exchange import day_rows
from benchmarks.workload import nomination_rows, write_day, write_table
from remit_ua.pipeline.check import checker
from tests.support.needs import shared


def checked(*paths):
    with checker(None) as check:
        for path in paths:
            list(check.file(path, check.options()))
    return check.result.counts(), {finding.rule for finding in check.result.details.findings()}


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".xlsx"])
def test_clean_days_have_no_finding_even_when_the_clocks_change(suffix, tmp_path):
    days = (date(2026, 2, 17), date(2026, 3, 28), date(2025, 10, 25))
    counts, rules = checked(*(write_day(tmp_path / f"{day}{suffix}", 500, 0, day) for day in days))
    assert (counts["valid"], rules) == (1500, set())


@pytest.mark.parametrize("share", [0.01, 1])
def test_the_spoilt_rows_and_no_others_are_rejected(share, tmp_path):
    spoilt = sum(a != b for a, b in zip(day_rows(5000, share), day_rows(5000, 0), strict=True))
    counts, rules = checked(write_day(tmp_path / "day.csv", 5000, share))
    assert counts["rejected"] == spoilt == pytest.approx(5000 * share, rel=0.3)
    assert len(rules) > 5


def test_a_day_has_its_participants_shapes_and_both_sides():
    rows = list(day_rows(20_000, 0))
    assert len({row["participant"] for row in rows}) == 300
    assert sum(bool(row["interval_price"]) for row in rows) == pytest.approx(2000, rel=0.15)
    assert max(Counter(row["uti"] for row in rows if row["uti"]).values()) == 2


def test_nominations_are_valid(tmp_path):
    counts, rules = checked(write_table(tmp_path / "year.csv", nomination_rows(960, date(2025, 3, 25))))
    assert (counts["valid"], rules) == (956, set())


def test_the_xml_fits_acers_schema(tmp_path):
    schema = etree.XMLSchema(file=str(shared("outside/acer/REMITTable1_V3.xsd")))
    assert schema.validate(etree.parse(write_day(tmp_path / "day.xml", 1000, 0.05))), schema.error_log
