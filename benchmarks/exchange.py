"""An invented exchange day as Annex 1 rows: orders with their lifecycle, and both sides of each trade."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import accumulate, count, islice
from zoneinfo import ZoneInfo

KYIV = ZoneInfo("Europe/Kyiv")
DAY = date(2026, 2, 17)
VENUE, ZONE = "ECRB-UA-20230601-900", "10Y1001C--000182"
PARTICIPANTS = [f"ECRB-UA-20230601-{number:03}" for number in range(1, 301)]
SHAPED = 0.1
Row = dict[str, str]

BLANK = dict.fromkeys(
    """annex kind participant trader_id counterparty trading_capacity buy_sell initiator_aggressor order_id order_type
    order_status order_duration contract_id contract_name contract_type energy_commodity settlement_method venue
    trading_hours last_trading_time transaction_time uti linked_order_id price price_currency quantity quantity_unit
    delivery_zone delivery_start_date delivery_end_date load_type days_of_week delivery_intervals delivery_capacity
    delivery_capacity_unit interval_price action_type""".split(),  # noqa: SIM905
    "",
)
_OPENS_MS, _SESSION_MS = 6 * 3_600_000, 12 * 3_600_000
_BOOK_DEPTH = 400
_BY_SIZE = list(accumulate(1 / rank for rank in range(5, 305)))
"""A few participants trade much, and most trade little."""

# ACER's schema lets the first two through.
_FAULTS = (
    ("delivery_zone", lambda value: value[:-1] + "7"),
    ("delivery_end_date", lambda value: f"{int(value[:4]) - 1}{value[4:8]}01"),
    ("load_type", lambda _: "BLL"),
    ("participant", lambda value: value[:-1]),
    ("trader_id", lambda _: ""),
    ("price_currency", lambda _: "UHA"),
    ("price", lambda value: f"{value}x"),
    ("quantity", lambda value: f"about {value}"),
    ("transaction_time", lambda value: f"{value[:11]}25{value[13:]}"),
    ("buy_sell", lambda _: "X"),
)


@dataclass
class Contract:
    """What is traded."""

    terms: Row
    level: float
    hours: tuple[int, ...] = ()
    """The hours of a shape, each of which has its own price and quantity."""


@dataclass
class _Order:
    row: Row
    lots: int
    """What is left of it, in tenths of a megawatt."""


def _level(hour: int) -> float:
    return 5200 + 2100 * math.sin((hour - 13) * math.pi / 12) + 900 * math.sin((hour - 5) * math.pi / 6)


def contracts(day: date) -> list[Contract]:
    """Tomorrow's shape, then tomorrow's hours, and base and peak days, weeks and months."""
    tomorrow = day + timedelta(1)

    def contract(code: str, name: str, load: str, spans: str, first: date, last: date, level: float) -> Contract:
        terms = {
            "annex": "1", "contract_id": f"{code}-{first:%Y%m%d}", "contract_name": name, "energy_commodity": "EL",
            "contract_type": "CO" if first == tomorrow else "FW", "settlement_method": "P", "venue": VENUE,
            "trading_hours": "06:00Z/19:00Z", "last_trading_time": f"{first - timedelta(1)}T19:00:00Z",
            "price_currency": "UAH", "delivery_zone": ZONE, "delivery_start_date": str(first),
            "delivery_end_date": str(last), "load_type": load, "delivery_intervals": spans,
            "days_of_week": "WD" if load == "PL" else "",
        }  # fmt: skip
        return Contract(BLANK | terms, level)

    start, end = (datetime.combine(tomorrow + timedelta(n), time(), KYIV).astimezone(UTC) for n in (0, 1))
    hours = [(start + timedelta(hours=n)).astimezone(KYIV).hour for n in range((end - start) // timedelta(hours=1))]
    spans = [f"{hour:02}:00/{hour + 1:02}:00" for hour in hours]
    found = [replace(contract("SHAPE", "Day shape", "SH", "|".join(spans), tomorrow, tomorrow, 0), hours=tuple(hours))]
    for number, (hour, span) in enumerate(zip(hours, spans, strict=True), 1):
        found.append(contract(f"H{number:02}", "Hour", "BH", span, tomorrow, tomorrow, _level(hour)))
    for ahead in range(1, 7):
        first = tomorrow + timedelta(ahead)
        found.append(contract("BASE-D", "Base day", "BL", "00:00/24:00", first, first, 5200 + 35 * ahead))
        monday = day + timedelta(7 * ahead + 7 - day.weekday())
        month, after = (date(day.year + m // 12, m % 12 + 1, 1) for m in (day.month + ahead, day.month + ahead + 1))
        for name, first, last in (("week", monday, monday + timedelta(6)), ("month", month, after - timedelta(1))):
            code = name[0].upper()
            found.append(contract(f"BASE-{code}", f"Base {name}", "BL", "00:00/24:00", first, last, 5100 - 60 * ahead))
            found.append(contract(f"PEAK-{code}", f"Peak {name}", "PL", "08:00/20:00", first, last, 6300 - 80 * ahead))
    return found


class _Session:
    def __init__(self, day: date, seed: int, records: int, hashed: bool) -> None:
        self.rng, self.day, self.hashed = random.Random(f"{day} {seed}"), day, hashed
        self.orders, self.trades = count(1), count(1)
        self.clock, self.gap = _OPENS_MS, max(_SESSION_MS / max(records, 1), 2)

    def now(self) -> Row:
        self.clock += 1 + int(self.rng.random() * 2 * (self.gap - 1))
        seconds, ms = divmod(self.clock, 1000)
        return {
            "transaction_time": f"{self.day}T{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{ms:03}Z"
        }

    def name(self, prefix: str, numbers: Iterator[int]) -> str:
        return f"{self.rng.getrandbits(128):032X}" if self.hashed else f"{prefix}{self.day:%y%m%d}-{next(numbers):08}"

    def quote(self, contract: Contract, lots: int) -> Row:
        draw = self.rng.random
        if not contract.hours:
            price = contract.level * self.rng.gauss(1, 0.04)
            return {"price": f"{price:.2f}", "quantity": f"{lots / 10:g}", "quantity_unit": "MW"}
        return {
            "interval_price": "|".join([f"{_level(hour) * (0.9 + draw() / 5):.2f}" for hour in contract.hours]),
            "delivery_capacity": "|".join([f"{lots * (0.05 + draw() / 10) + 0.1:.1f}" for _ in contract.hours]),
            "delivery_capacity_unit": "MW",
        }

    def order(self, contract: Contract, side: str) -> _Order:
        rng = self.rng
        party, lots = rng.choices(PARTICIPANTS, cum_weights=_BY_SIZE)[0], 1 + int(rng.lognormvariate(3.6, 1.1))
        own = {
            "kind": "order", "participant": party, "trader_id": f"trader-{party[-3:]}-{rng.randint(1, 4)}",
            "trading_capacity": "P", "buy_sell": side, "order_id": self.name("O", self.orders), "order_type": "LIM",
            "order_status": "ACT", "order_duration": rng.choice(("DAY", "DAY", "GTC", "SES")), "action_type": "N",
        }  # fmt: skip
        return _Order(contract.terms | own | self.quote(contract, lots) | self.now(), lots)

    def match(self, contract: Contract, resting: _Order, book: list[_Order]) -> Iterator[Row]:
        taker = self.order(contract, "B" if resting.row["buy_sell"] == "S" else "S")
        if taker.row["participant"] == resting.row["participant"]:
            book.append(resting)
            return
        # A shape is taken whole.
        taker.lots = resting.lots if contract.hours else min(taker.lots, resting.lots)
        taker.row |= {key: resting.row[key] for key in ("price", "interval_price", "delivery_capacity")}
        taker.row["quantity"] = "" if contract.hours else f"{taker.lots / 10:g}"
        yield taker.row
        now, lots = self.now(), taker.lots
        deal = now | {"kind": "trade", "uti": self.name("T", self.trades), "quantity": taker.row["quantity"]}
        deal |= dict.fromkeys(("order_id", "order_type", "order_status", "order_duration"), "")
        for order, other, role in ((resting, taker, "I"), (taker, resting, "A")):
            own = {"counterparty": other.row["participant"], "linked_order_id": order.row["order_id"]}
            yield order.row | deal | own | {"initiator_aggressor": role}
            order.lots -= lots
            if order.lots:
                order.row = order.row | {"quantity": f"{order.lots / 10:g}"}
                book.append(order)
            yield order.row | now | {"order_status": "PMA" if order.lots else "MAC", "action_type": "M"}

    def rows(self) -> Iterator[Row]:
        rng = self.rng
        shape, *plain = [(contract, list[_Order]()) for contract in contracts(self.day)]
        while True:
            contract, book = shape if rng.random() < SHAPED else rng.choice(plain)
            event = rng.random()
            if not book or (event < 0.42 and len(book) < _BOOK_DEPTH):
                book.append(self.order(contract, rng.choice("BS")))
                yield book[-1].row
                continue
            order = book.pop(rng.randrange(len(book)))
            if 0.42 <= event < 0.65:
                order.row = order.row | self.quote(contract, order.lots)
                book.append(order)
                yield order.row | self.now() | {"action_type": "M"}
            elif event < 0.87:
                yield order.row | self.now() | {"order_status": "WIT", "action_type": "C"}
            else:
                yield from self.match(contract, order, book)


def day_rows(
    records: int,
    faulty: float = 0.01,
    day: date = DAY,
    seed: int = 1,
    hashed: bool = False,
    trades_only: bool = False,
    schema_valid: bool = False,
) -> Iterator[Row]:
    """The day's rows, in order of time. With `hashed`, ids are random where they would run in sequence."""
    rows = _Session(day, seed, records * (5 if trades_only else 1), hashed).rows()
    rng, owed = random.Random(seed), 0
    for row in islice((row for row in rows if row["kind"] == "trade" or not trades_only), records):
        owed += rng.random() < faulty
        # A faulty first report would take the order's later ones with it, and so raise the share of rejected rows.
        if owed and (faulty >= 1 or row["kind"] == "trade" or row["action_type"] != "N"):
            key, spoil = rng.choice(_FAULTS[:2] if schema_valid else _FAULTS)
            owed -= 1
            yield row | {key: spoil(row[key])}
        else:
            yield row
