"""The fast path gives what telling the auction event by event gives, or gives up."""

import random
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest

from remit_ua.mappers.batch import Chunk
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.venues import batches, log
from remit_ua.mappers.venues.fast_path import records
from tests.support.rules import table
from tests.support.venues import PRODUCT

GAS = {"product": "GAS-2025-10", "commodity": "NG", "load": "GD", "closes": "2025-09-24T18:00:00+03:00"}
TIME_FORMS = ("%Y-%m-%dT%H:%M:%S.%f+03:00", "%d.%m.%Y %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%fZ")
SLIPS = ("", " ", "0", "1", "7", "-3", "5200", "2.5", "x", "B", "S", "amend", "close", "2025-09-24 24:00:30", "1e30")


def regular_log(rng):
    """Orders, amendments and withdrawals in two products, matched by price and time with plain lists."""
    rows, orders, now, form = [], {}, datetime.fromisoformat("2025-09-24T10:00:00"), rng.choice(TIME_FORMS)
    for step in range(rng.randint(3, 40)):
        now += timedelta(milliseconds=rng.choice((0, 20, 1000, 1000, 61_500)))
        live = [name for name, order in orders.items() if order["left"]]
        kind = rng.choice(("order", "order", "order", "amend", "withdraw")) if live else "order"
        name = str(step) if kind == "order" else rng.choice(live)
        new = {"side": rng.choice("BS"), "product": rng.choice(({}, {}, GAS)), "left": 0, "price": None}
        order = orders.setdefault(name, new)
        at = PRODUCT | order["product"] | {"time": now.strftime(form)}
        row = at | {"event": kind, "order_id": name, "trader": rng.choice(("", f"trader-{step}"))}
        if kind == "order":
            row |= {"side": order["side"], "participant": f"ECRB-UA-20230601-{rng.randint(1, 9):03}"}
        quantity, price = rng.choice((1, 2, 2.5, 7)), rng.choice((-1, 0, 5199.75, 5200, 5201))
        if kind == "withdraw":
            order["left"] = 0
        else:
            if kind == "amend" and rng.random() < 0.5:
                price = order["price"]
            else:
                row["price"] = str(price)
            if price != order["price"] or quantity > order["left"]:
                order["since"] = step
            order["left"], order["price"], row["quantity"] = quantity, price, str(quantity)
        rows += [row, *(at | made | {"trade_id": f"T{len(rows) + n}"} for n, made in enumerate(matched(name, orders)))]
    for product in rng.choice(([], [{}], [GAS], [{}, GAS])):
        closed = now + timedelta(seconds=rng.choice((-90, 0, 60)))
        rows.append(PRODUCT | product | {"event": "close", "time": closed.strftime(form)})
    return rows


def matched(name, orders):
    order = orders[name]
    sign = 1 if order["side"] == "B" else -1
    facing = [
        n for n, other in orders.items() if other["side"] != order["side"] and other["product"] == order["product"]
    ]
    for other in sorted(facing, key=lambda n: (sign * orders[n]["price"], orders[n]["since"])):
        quantity = min(order["left"], orders[other]["left"])
        if quantity and sign * order["price"] >= sign * orders[other]["price"]:
            order["left"] -= quantity
            orders[other]["left"] -= quantity
            buy, sell = (name, other)[::sign]
            terms = {"quantity": str(quantity), "price": str(orders[other]["price"])}
            yield {"event": "trade", "buy_order": buy, "sell_order": sell} | terms


def disturbed(rows, rng):
    place, other = rng.randrange(len(rows)), rng.randrange(len(rows))
    column = rng.choice([*rows[other], "side", "initiator", "participant", "price", "quantity", "trade_id"])
    way = rng.choice(("slip", "slip", "borrow", "borrow", "drop", "repeat", "swap", "reverse", "shuffle"))
    if way in ("slip", "borrow"):
        rows[place] = rows[place] | {column: rng.choice(SLIPS) if way == "slip" else rows[other].get(column, "")}
    elif way == "drop":
        del rows[place]
    elif way == "repeat":
        rows.insert(rng.choice((place, other)), rows[place])
    elif way == "swap":
        rows[place - 1], rows[place] = rows[place], rows[place - 1]
    elif way == "reverse":
        rows.reverse()
    else:
        rng.shuffle(rows)
    return rows


def told(rows):
    chunks = [Chunk(table(rows), np.arange(2, len(rows) + 2))]
    found = []
    for batch in log.read(chunks, ReadOptions()):
        notes = [[(r.rule.id, r.values) for r in batch.remarks if r.index == n] for n in range(len(batch.rows))]
        found += zip(batch.cells.to_pylist(), batch.rows.tolist(), batch.source.to_pylist(), notes, strict=True)
    return found


@pytest.mark.parametrize("disturb", [False, True])
def test_the_fast_path_gives_the_same_records_or_none(disturb, monkeypatch):
    taken, attempt = Counter(), batches.regular_session

    def counted(*arguments):
        session = attempt(*arguments)
        taken[session is not None] += 1
        return session

    monkeypatch.setattr(batches, "regular_session", counted)
    for module in (batches, records):
        monkeypatch.setattr(module, "BATCH_ROWS", 30)
    for seed in range(150 if disturb else 40):
        rng = random.Random(seed)
        rows = disturbed(regular_log(rng), rng) if disturb else regular_log(rng)
        monkeypatch.setattr(batches, "FAST_FROM", 10**9)
        plain = told(rows)
        monkeypatch.setattr(batches, "FAST_FROM", 1)
        assert told(rows) == plain, seed
    assert taken[True] > 30
    assert not disturb or taken[False] > 30
