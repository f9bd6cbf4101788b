"""The rules of a time series, which Annexes 3 and 6 share: a row for each point, rows of one series agreeing."""

from collections.abc import Callable
from datetime import time
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from remit_ua.schemas.rule import ACCURACY
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives, rule
from remit_ua.validators.rules.operators.curves import Curves, SeriesFields, usual_rows
from remit_ua.validators.rules.operators.fields import Faults, clause_of, field_rule, unread
from remit_ua.validators.rules.operators.periods import follows_the_clocks, runs_forward, written
from remit_ua.validators.rules.operators.steps import Counts

_ELECTRIC_UNITS = ("MWH", "MAW", "MAH", "MAR", "KWT", "KWH", "GWH", "A90", "KVR", "MVA", "WTT")

_CURVES: WeakKeyDictionary[Records, Curves] = WeakKeyDictionary()


def curves_of(r: Records, fields: SeriesFields) -> Curves:
    """A batch's curves, worked out once for all the rules."""
    if r not in _CURVES:
        _CURVES[r] = Curves(r, fields)
    return _CURVES[r]


def _numerals(counts: Counts) -> Column:
    distinct, codes = np.unique(counts, return_inverse=True)
    return Column(pa.array(distinct).cast(pa.string()), codes)


def _with(rows: Mask, values: Callable[[], dict[str, Column]]) -> Broken:
    """The rows with their message's values, which are worked out only if there is a row."""
    return (rows, values()) if rows.any() else rows


def time_series(fields: SeriesFields) -> None:
    """Declare an annex's time series: each point's time, and all their rules."""

    @derives(fields.annex, "point_time")
    def point_time(r: Records) -> None:
        r.fill("point_time", written(fields.grid(r).times(r.peek(fields.position))))

    runs_forward(fields.annex, "interval", fields.interval)
    # A market day starts at midnight in Kyiv, or an hour later where it is Central Europe's.
    follows_the_clocks(fields.annex, fields.interval, time(0), time(1))
    _steps_and_positions(fields)
    _completeness(fields)
    _agreement(fields)


def _steps_and_positions(fields: SeriesFields) -> None:
    annex, curves = fields.annex, partial(curves_of, fields=fields)
    position = clause_of(annex, fields.position)

    @rule(
        annex,
        "whole-steps",
        "error",
        (fields.resolution, *fields.interval.keys),
        clause_of(annex, fields.resolution),
        Text(
            "{field} is {value}, but the interval {start}/{end} does not hold a whole number of such steps.",
            "{field} має значення {value}, але інтервал {start}/{end} не містить цілої кількості таких періодів.",
        ),
        fixed=True,
    )
    def broken_step(r: Records) -> Broken:
        grid = curves(r).grid
        known = (grid.start.time < grid.end.time) & grid.resolution.filled
        return known & (grid.steps == 0), {"start": grid.start, "end": grid.end}

    @rule(
        annex,
        "position-beyond",
        "error",
        (fields.position,),
        position,
        Text(
            "{field} is {value}, but at the resolution {step} the interval's last position is {last}.",
            "{field} дорівнює {value}, але за дискретності {step} остання позиція в інтервалі — {last}.",
        ),
        fixed=True,
    )
    def beyond(r: Records) -> Broken:
        c = curves(r)
        return _with(c.beyond, lambda: {"step": c.grid.resolution, "last": _numerals(c.last_position)})

    @rule(
        annex,
        "position-repeated",
        "error",
        (fields.position,),
        position,
        Text(
            "{field} is {value}, as in an earlier row of the same series and interval. A position stands once.",
            "{field} дорівнює {value}, як і в одному з попередніх рядків того самого часового ряду та інтервалу. "
            "Кожна позиція зазначається один раз.",
        ),
        fixed=True,
    )
    def repeated(r: Records) -> Mask:
        return curves(r).repeated

    @rule(
        annex,
        "intervals-overlap",
        "error",
        fields.interval.keys,
        ACCURACY,
        Text(
            "the interval {start}/{end} overlaps another of the same series in this document, which so gives two "
            "values for one time.",
            "інтервал {start}/{end} перекривається з іншим інтервалом того самого часового ряду, тож документ "
            "містить два значення для одного часу.",
        ),
    )
    def overlap(r: Records) -> Broken:
        c = curves(r)
        return c.overlapping(), {"start": c.grid.start, "end": c.grid.end}


def _completeness(fields: SeriesFields) -> None:
    annex, curves = fields.annex, partial(curves_of, fields=fields)

    @rule(
        annex,
        "position-missing",
        "error",
        (fields.position,),
        clause_of(annex, fields.position),
        Text(
            "the series has {count} of the {steps} points that its interval holds; the first one missing is position "
            "{missing}. Give a row for every position, with 0 where there is no quantity.",
            "часовий ряд містить {count} з {steps} позицій свого інтервалу; перша відсутня позиція — {missing}. "
            "Додайте рядок для кожної позиції, зазначивши 0 там, де обсягу немає.",
        ),
        fixed=True,
        waits=True,
    )
    def hole(r: Records) -> Broken:
        c = curves(r)
        counts = {"count": lambda: c.count, "steps": lambda: c.grid.steps, "missing": c.first_missing}
        return _with(c.holed, lambda: {name: _numerals(count()) for name, count in counts.items()})

    @rule(
        annex,
        "point-astray",
        "error",
        (),
        ACCURACY,
        Text(
            "another row seems to be a point of this series, but a field that names its series cannot be read. "
            "This series waits until that row is mended.",
            "інший рядок, схоже, належить до цього часового ряду, але в ньому неможливо прочитати поле, що визначає "
            "ряд. Цей ряд чекає, доки той рядок буде виправлено.",
        ),
        fixed=True,
        waits=True,
    )
    def astray(r: Records) -> Mask:
        return curves(r).awaiting


def _odd_ones(r: Records, key: str, c: Curves) -> Faults:
    """The rows whose field is not what most rows of their group have, with that value as `usual`."""
    column = r.peek(key)
    if len(column.values) < 2 or np.array_equal(column.codes, column.codes[c.firsts][c.numbers]):
        return
    if (counted := ~c.stray & ~unread(r, key)).any():
        usual = column.take(usual_rows(c.numbers, column, counted))
        yield key, counted & (column.differs(usual) | (column.blank != usual.blank)), {"usual": usual}


def _agreement(fields: SeriesFields) -> None:
    @field_rule(
        fields.annex,
        "series-disagrees",
        "error",
        ACCURACY,
        Text(
            '{field} is "{value}", but "{usual}" in other rows of the same series. A series has one value of it.',
            '{field} має значення "{value}", а в інших рядках того самого часового ряду — "{usual}". '
            "Для всього ряду значення має бути одне.",
        ),
        fixed=True,
    )
    def disagreeing(r: Records) -> Faults:
        c = curves_of(r, fields)
        for field in r.layout.fields:
            if field.level in ("series", "period"):
                yield from _odd_ones(r, field.key, c)


def electric_units(annex: int, *keys: str) -> None:
    """Declare the warning that a unit from ENTSO-E's list is not one of power or energy."""
    message = Text(
        '{field} is "{value}", which is not a unit of power or energy, as MAW and MWH are.',
        '{field} має значення "{value}", що не є одиницею потужності чи енергії, як MAW або MWH.',
    )

    @field_rule(annex, "unit", "warning", clause_of(annex, *keys), message)
    def foreign(r: Records) -> Faults:
        yield from ((key, r.peek(key).filled & ~r.peek(key).is_(*_ELECTRIC_UNITS), {}) for key in keys)
