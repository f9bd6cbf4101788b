"""Trading logs for tests."""

from datetime import datetime, timedelta

import numpy as np

from remit_ua.mappers.batch import Chunk
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.venues import log
from remit_ua.schemas.calendar import KYIV
from tests.support.rules import fired, table, validate, values

PRODUCT = {
    "auction": "A1", "mechanism": "continuous", "venue": "ECRB-UA-20230601-900", "product": "BASE-2025-10",
    "commodity": "EL", "zone": "10Y1001C--000182", "load": "BL", "delivery_start": "2025-10-01",
    "delivery_end": "2025-10-31", "currency": "UAH", "opens": "2025-09-24T10:00:00+03:00",
    "closes": "2025-09-24T16:00:00+03:00",
}  # fmt: skip


def event(kind, minute, order_id="", **cells):
    time = (datetime(2025, 9, 24, 10, tzinfo=KYIV) + timedelta(minutes=minute)).isoformat()
    return {"event": kind, "time": time, "order_id": order_id} | {name: str(cell) for name, cell in cells.items()}


def order(minute, name, quantity, price, **cells):
    """An order named like B1 or S2, by its side and number."""
    party = f"ECRB-UA-20230601-{int(name[1:]) + 100 * (name[0] == 'S'):03}"
    own = {"participant": party, "trader": f"trader-{name}", "side": name[0], "quantity": quantity, "price": price}
    return event("order", minute, name, **own | cells)


def trade(minute, number, buy, sell, quantity, price):
    return event("trade", minute, trade_id=f"T{number}", buy_order=buy, sell_order=sell, quantity=quantity, price=price)


CLOSE = event("close", 360)


def changed(rows, index, **cells):
    return [row | cells if place == index else row for place, row in enumerate(rows)]


def batch_of(rows, options=None, **product):
    chunk = Chunk(table([PRODUCT | product | row for row in rows]), np.arange(2, len(rows) + 2))
    (batch,) = log.read([chunk], options or ReadOptions())
    return batch


class Outcome:
    """A batch after validation."""

    def __init__(self, batch):
        self.batch, self.checked = batch, validate(batch)
        # These books have small prices, so that their arithmetic can be followed.
        self.fired = [rule for rule in fired(self.checked) if rule != "a1.price.implausible"]
        self.records = [values(self.checked, index) for index in range(len(self.checked))]
        self.valid = [record for record, bad in zip(self.records, self.checked.rejected(), strict=True) if not bad]
        self.trades = [record for record in self.valid if record["kind"] == "trade"]

    def life(self, name):
        """An order's valid records as status, action and what remains."""
        return [(record["f16"], record["f58"], record["f40"]) for record in self.valid if record.get("f13") == name]

    def said(self, rule_id):
        """The values of a rule's first remark."""
        return next(dict(remark.values) for remark in self.batch.remarks if remark.rule.id == rule_id)


def outcome(rows, **product):
    return Outcome(batch_of(rows, **product))
