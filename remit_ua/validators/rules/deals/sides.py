"""Both sides of a deal report it, and their reports should agree.

The settings may make a difference an error, but only between two sides that were handed in together. An earlier report
may be another client's mistake, which must not hold up this one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.rule import DECLARED, clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices, combine, groups, holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, Earlier, comparison
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.validators.rules.deals.units import factor, total_unit

Measure = tuple[str, str | None]
"""A field, and the field that holds its unit."""


@dataclass(frozen=True)
class Sides:
    """Where an annex has what the two sides' reports are matched and compared by."""

    annex: int
    ident: str
    counterparty: str
    direction: str
    place: tuple[str, ...]
    """What else both reports share."""
    price: tuple[Measure, ...]
    priced_per: tuple[str, ...]
    """The fields with the quantity's unit, of which the first that is filled is the one that a price is for."""
    quantity: tuple[Measure, ...]
    period: tuple[Measure, ...]


class _Pairs:
    """The batch's records whose other side is in the batch or was taken before."""

    def __init__(self, r: Records, earlier: Earlier, sides: Sides) -> None:
        rows = np.flatnonzero(r.peek(sides.ident).filled & ~r.rejected())
        self.earlier = earlier
        self.rows: Indices = rows
        if not len(rows):
            return
        # Only the columns are kept: a reference to the batch would keep it alive.
        self._batch = Records(r.layout, len(rows), r.context, {k: c.take(rows) for k, c in r.columns.items()})
        self._before = earlier.find(sides.annex, self._batch.peek(sides.ident))
        self._own, self._other = self._match(sides)
        self.rows = rows[self._own - len(self._before)]

    @property
    def came_apart(self) -> Mask:
        """The pairs whose other side was taken before."""
        return self._other < len(self._before)

    def both(self, key: str) -> tuple[Column, Column]:
        """A field of each paired record, and of its other side."""
        column = self._column(key)
        return column.take(self._own), column.take(self._other)

    def _column(self, key: str) -> Column:
        old, new = self._before.peek(key), self._batch.peek(key)
        if not len(old):
            return new
        values = pa.concat_arrays([old.values, new.values])
        return Column(values, np.concatenate([old.codes, new.codes + len(old.values)]))

    def _match(self, sides: Sides) -> tuple[Indices, Indices]:
        lifecycle = self._batch.layout.lifecycle
        assert lifecycle
        party, counterparty = self._column("f1"), self._column(sides.counterparty)
        on_venue = self._column("kind").is_("trade")
        # Off a venue an id is unique only between its two parties.
        between = [
            Column.of(pick(party.text, counterparty.text)).where(~on_venue)
            for pick in (pc.min_element_wise, pc.max_element_wise)
            if not on_venue.all()
        ]
        deal, _ = groups(*map(self._column, (sides.ident, *sides.place)), *between)
        report, _ = groups(party, self._column(sides.direction).where(on_venue))
        order = np.lexsort((self._column(lifecycle.time).first.time, report, deal))
        latest = order[np.append((np.diff(deal[order]) != 0) | (np.diff(report[order]) != 0), True)]
        standing = latest[self._column(lifecycle.action).is_("N", "M")[latest]]
        # An auction may give one id to many parties' trades, and then no two are each other's side.
        two = standing[np.bincount(deal[standing])[deal[standing]] == 2]
        own, other = two, two.reshape(-1, 2)[:, ::-1].ravel()
        new = own >= len(self._before)
        return own[new], other[new]


_MATCHED: WeakKeyDictionary[Records, _Pairs] = WeakKeyDictionary()
Differences = Callable[[_Pairs], tuple[Mask, Column, Column]]


def declare(sides: Sides) -> None:
    """Declare an annex's comparisons of the two sides."""
    for name, words, measures, differences in (
        ("price", Text("price", "ціна"), sides.price, _priced(sides)),
        ("quantity", Text("quantity", "кількість"), sides.quantity, _measured(sides.quantity, convert=True)),
        ("period", Text("delivery period", "період постачання"), sides.period, _measured(sides.period)),
    ):
        message = Text(
            f'the {words.en} is "{{own}}" here, but "{{other}}" in the report of the other side, {{party}}.',
            f'{words.uk} у цьому записі — "{{own}}", а у звіті іншої сторони, {{party}}, — "{{other}}".',
        )
        _compare(sides, name, tuple(key for key, _ in measures), message, differences)

    def directions(pairs: _Pairs) -> tuple[Mask, Column, Column]:
        own, other = pairs.both(sides.direction)
        return ~own.map({"B": "S", "S": "B", "C": "C"}.get).equals(other), own, other

    message = Text(
        '{field} is "{own}" here and "{other}" in the report of the other side, {party}. One buys and the other sells.',
        '{field} має значення "{own}", а у звіті іншої сторони, {party}, — "{other}". Один купує, а інший продає.',
    )
    _compare(sides, "direction", (sides.direction,), message, directions)


def _compare(sides: Sides, name: str, fields: tuple[str, ...], message: Text, differences: Differences) -> None:
    @comparison(sides.annex, f"sides.{name}", fields, clause("5.3"), message)
    def _(r: Records, earlier: Earlier) -> Broken:
        pairs = _MATCHED.get(r)
        if pairs is None or pairs.earlier is not earlier:
            pairs = _MATCHED[r] = _Pairs(r, earlier, sides)
        broken = r.nowhere()
        if not len(pairs.rows):
            return broken
        differs, own, other = differences(pairs)
        if not differs.any():
            return broken
        places = np.zeros(len(r), np.int64)
        places[pairs.rows] = np.arange(len(pairs.rows))
        shown = {"own": own, "other": other, "party": pairs.both("f1")[1]}
        values = {name: column.take(places) for name, column in shown.items()}
        from_earlier = r.nowhere()
        from_earlier[pairs.rows[differs & pairs.came_apart]] = True
        r.report(DECLARED[f"a{sides.annex}.sides.{name}"], from_earlier, values, severity="warning")
        broken[pairs.rows[differs & ~pairs.came_apart]] = True
        return broken, values


def _measured(measures: tuple[Measure, ...], convert: bool = False) -> Differences:
    def differences(pairs: _Pairs) -> tuple[Mask, Column, Column]:
        found = np.zeros(len(pairs.rows), np.bool_)
        own_shown = other_shown = blank = Column.same(None, len(found))
        for key, unit in measures:
            own, other = pairs.both(key)
            if not (both := own.filled & other.filled).any():
                continue
            own_unit, other_unit = pairs.both(unit) if unit else (blank, blank)
            other_measure = both & own_unit.differs(other_unit)
            differs = (own.differs(other) | other_measure) & ~found
            if convert and other_measure.any():
                columns = (column.where(other_measure) for column in (own, own_unit, other, other_unit))
                differs &= ~holds(_same_quantity, *columns)
            if differs.any():
                own_shown = _with_unit(own, own_unit, differs).where(differs, own_shown)
                other_shown = _with_unit(other, other_unit, differs).where(differs, other_shown)
                found |= differs
        return found, own_shown, other_shown

    return differences


def _priced(sides: Sides) -> Differences:
    """Prices for two units, such as a kWh and a MWh, are compared as prices for one."""
    as_written = _measured(sides.price)

    def differences(pairs: _Pairs) -> tuple[Mask, Column, Column]:
        found, own_shown, other_shown = as_written(pairs)
        if not found.any():
            return found, own_shown, other_shown
        own_per = other_per = Column.same(None, len(found))
        for own, other in map(pairs.both, sides.priced_per):
            own_per, other_per = own_per.where(own_per.filled, own), other_per.where(other_per.filled, other)
        agrees = found & own_per.differs(other_per)
        for key, currency in sides.price if agrees.any() else ():
            own, other = pairs.both(key)
            if currency is None:
                agrees &= ~own.differs(other)
                continue
            columns = (own, other, own_per, other_per, *pairs.both(currency))
            agrees &= holds(_same_price, *(column.where(agrees) for column in columns))
        return found & ~agrees, own_shown, other_shown

    return differences


def _same_price(own: str | None, other: str | None, own_per: str, other_per: str, own_in: str, other_in: str) -> bool:
    if own is None or other is None:
        return True
    per = factor(own_per, other_per) or factor(total_unit(own_per), total_unit(other_per))
    per = per or factor(own_per, total_unit(other_per)) or factor(total_unit(own_per), other_per)
    money = factor(own_in, other_in)
    try:
        ours, theirs = ([Fraction(part) for part in parts(text) if part] for text in (own, other))
    except (ValueError, ZeroDivisionError):  # A formula.
        return own == other
    return per is not None and money is not None and [price * money / per for price in ours] == theirs


def _with_unit(value: Column, unit: Column, where: Mask) -> Column:
    return combine(lambda *words: " ".join(filter(None, words)), value.where(where), unit.where(where))


def _same_quantity(own: str | None, own_unit: str, other: str, other_unit: str) -> bool:
    if own is None or own_unit.endswith("/d") != other_unit.endswith("/d"):
        # Rates by the day and by the hour are held against each other through the totals.
        return True
    ratio = factor(own_unit, other_unit) or factor(total_unit(own_unit), total_unit(other_unit))
    ours, theirs = ([Fraction(part) for part in parts(text.replace("/", "|")) if part] for text in (own, other))
    return ratio is not None and [amount * ratio for amount in ours] == theirs
