"""Writes an invented trading log of one continuous auction: `python -m benchmarks.venue_log EVENTS FILE`."""

import csv
import random
import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from heapq import heappop, heappush
from itertools import count, islice
from pathlib import Path

from remit_ua.mappers.trading_log_columns import COLUMNS

OPENS = datetime(2025, 9, 24, 6, tzinfo=UTC)
PRODUCT = {
    "auction": "CT-20250924", "mechanism": "continuous", "venue": "ECRB-UA-20230601-900", "product": "BASE-2025-10",
    "commodity": "EL", "zone": "10Y1001C--000182", "load": "BL", "delivery_start": "2025-10-01",
    "delivery_end": "2025-10-31", "currency": "UAH", "opens": OPENS.isoformat(), "closes": "2025-09-24T15:00:00Z",
}  # fmt: skip


def session(seed: int) -> Iterator[list[dict[str, object]]]:
    """An endless session in one book that keeps growing: each order or withdrawal, with the trades that it makes."""
    rng, trades = random.Random(seed), count(1)
    queues: dict[str, list[tuple[int, int]]] = {"B": [], "S": []}
    left: dict[int, int] = {}
    for number in count(1):
        at = {"time": (OPENS + timedelta(milliseconds=20 * number)).isoformat()}
        if rng.random() < 0.2 and left.get(gone := rng.randint(1, number)):
            left[gone] = 0
            yield [at | {"event": "withdraw", "order_id": gone}]
            continue
        side, other, sign = rng.choice((("B", "S", -1), ("S", "B", 1)))
        price, left[number], party = 5200 + sign * rng.randint(-30, 100), rng.randint(1, 20), rng.randint(1, 40)
        party += 40 * (side == "S")
        who = {"participant": f"ECRB-UA-20230601-{party:03}", "trader": f"trader-{party}", "side": side}
        rows = [at | who | {"event": "order", "order_id": number, "quantity": left[number], "price": price}]
        queue = queues[other]
        while left[number] and queue and queue[0][0] + sign * price <= 0:
            key, resting = queue[0]
            if quantity := min(left[number], left[resting]):
                buy, sell = (number, resting) if side == "B" else (resting, number)
                deal = {"event": "trade", "trade_id": next(trades), "buy_order": buy, "sell_order": sell}
                rows.append(at | deal | {"quantity": quantity, "price": abs(key)})
                left[number] -= quantity
                left[resting] -= quantity
            if not left[resting]:
                heappop(queue)
        heappush(queues[side], (sign * price, number))
        yield rows


def write_log(path: Path, events: int, seed: int = 1) -> None:
    """Write a closed log of this many events, or the few more that finish the last order's trades."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer, written = csv.DictWriter(file, COLUMNS), 0
        writer.writeheader()
        for rows in islice(session(seed), events):
            writer.writerows(PRODUCT | row for row in rows)
            if (written := written + len(rows)) >= events - 1:
                break
        writer.writerow(PRODUCT | {"event": "close", "time": PRODUCT["closes"]})


if __name__ == "__main__":
    write_log(Path(sys.argv[2]), int(sys.argv[1]))
