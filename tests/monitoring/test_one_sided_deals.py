"""The two sides of a deal."""

from remit_ua.monitoring.one_sided_deals import one_sided
from tests.support.deals import BUYER, SELLER, trade


def test_the_other_side_is_compared_when_it_comes_and_missed_until_then(any_office):
    def sold(deal, **changes):
        return trade(deal, f1=SELLER, f4=BUYER, f11="S", f12="A", **changes)

    outsider = trade("OUT", f4="ECRB-UA-20230601-077")
    any_office.hand_in(1, trade("A"), trade("B"), trade("GONE"), trade("GONE", "E"), outsider)
    counts, fired = any_office.hand_in(1, sold("A", f35="100"))
    assert counts == {"valid": 1} and len(fired) == 1 and "price" in fired[0]
    assert [deal[:4] for deal in one_sided(any_office.workspace)] == [(1, "B", BUYER, SELLER)]
