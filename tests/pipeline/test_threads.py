"""Making the next item on another thread."""

import pytest

from remit_ua.pipeline.threads import ahead


def test_items_come_in_order_and_then_their_fault():
    def source():
        yield from (0, None, 2)
        raise KeyError("late")

    seen = []
    with pytest.raises(KeyError, match="late"):
        for item in ahead(source()):
            seen.append(item)
    assert seen == [0, None, 2]


def test_a_source_that_is_left_is_closed_two_items_ahead():
    made = []

    def source():
        try:
            for number in range(100):
                made.append(number)
                yield number
        finally:
            made.append("closed")

    items = ahead(source())
    assert next(items) == 0
    items.close()
    assert made == [0, 1, 2, "closed"]
