"""ACER's own examples, from reading to an accepted receipt."""

import pytest
from lxml import etree

from tests.support.needs import shared

CODES = {
    "a1b2c3d4e5f6g7h8i9l0": "ECRB-UA-20230601-001",
    "Z1234567Y.EU": "ECRB-UA-20230601-002",
    "XMIC": "ECRB-UA-20230601-900",
    "10YEU-EUROPOW--8": "10Y1001C--000182",
    "10YEU-EUROGAS--8": "21Z000000000507L",
}


@pytest.mark.parametrize("number", ["0102", "0215", "0304", "0305", "0313"])
def test_no_order_trade_or_interval_is_lost(office, number):
    source = shared(f"outside/acer/EXAMPLE.{number}.xml")
    (office.root / "codes.csv").write_text("source,code\n" + "".join(f"{a},{b}\n" for a, b in CODES.items()))
    office.run(source)
    (report,) = office.reports()
    theirs, ours = etree.parse(source), etree.parse(report)

    def count(tree, *names):
        return [len(tree.findall(f".//{{*}}{name}")) for name in names]

    parts = ("OrderReport", "TradeReport", "priceIntervalQuantityDetails")
    assert count(ours, *parts) == count(theirs, *parts)
    assert office.states() == {"accepted": sum(count(theirs, *parts[:2]))}
    for name in ("price", "notionalAmount", "intervalStartTime", "intervalEndDate", "uniqueOrderIdentifier"):
        assert sorted(office.sent(name)) == sorted(found.text for found in theirs.iter(f"{{*}}{name}"))
