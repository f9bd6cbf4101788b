"""Valid records to change one thing in."""

from remit_ua.schemas.annexes import deal_examples, operator_examples

EXAMPLES = deal_examples.EXAMPLES | operator_examples.EXAMPLES
BUYER, SELLER = "ECRB-UA-20230601-001", "ECRB-UA-20230601-002"


def example(annex, kind, /, *without, **changes):
    """The first example of a kind, less some fields and with others changed."""
    return {key: value for key, value in (EXAMPLES[annex][kind][0] | changes).items() if key not in without}


def trade(deal="T1", action="N", hour=9, **changes):
    """A trade of 17 February 2026, whose totals are left to be derived."""
    event = {"f31": deal, "f58": action, "f30": f"2026-02-17T{hour:02}:00:00Z"}
    return example(1, "trade", "f38", "f39", "f41", "f42b", **event | changes)


def series(*quantities, without=(), **changes):
    """An hourly Annex 6 nomination from 05:00 UTC, a row for each quantity."""
    period = {"f26": f"2025-10-14T{5 + len(quantities):02}:00:00Z"} | changes
    return [example(6, "nomination", *without, f28=str(n), f29=str(q), **period) for n, q in enumerate(quantities, 1)]


def flow(quantity, *without, **changes):
    """An Annex 7 physical flow."""
    return example(7, "flow", *without, f12=str(quantity), **changes)
