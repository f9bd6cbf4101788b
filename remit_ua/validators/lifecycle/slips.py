"""Whether a wrong row can be a slip for a sound one, or says something else."""

import re
from collections.abc import Callable, Mapping
from difflib import SequenceMatcher
from functools import cache, partial
from itertools import starmap

import numpy as np

from remit_ua.schemas.codes import CodeList, latin
from remit_ua.schemas.layout import Field
from remit_ua.schemas.types import Code, Number, NumberOrFormula, NumberOrRange
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.records import Records

_FAR = 0.5
"""A cell that is no nearer than this to any code tells nothing of what was meant."""
_LIKE_DIGITS = str.maketrans("OoОоlIІЗз", "000011133")
_ZEROS_AFTER_THE_POINT = re.compile(r"([.,]\d*?)0+(\D*)$")


def has_other_values(wrong: Records, rows: Indices, sound: Records, others: Indices) -> Mask:
    """For each pair of rows, whether a figure or a code is another. `2OO` may be 200, and is not 300."""
    found = np.zeros(len(rows), np.bool_)
    for field in wrong.layout.columns:
        if (differ := _way_to_tell(field)) and field.key not in wrong.layout.envelope:
            typed, meant = wrong.as_stated(field.key, rows), sound.as_stated(field.key, others)
            unlike = np.flatnonzero(typed.filled & typed.differs(meant))
            pairs = zip(typed.take(unlike).text.to_pylist(), meant.take(unlike).text.to_pylist(), strict=True)
            found[unlike] |= np.array([*starmap(cache(differ), pairs)], np.bool_)
    return found


def differs_where_sound(
    wrong: Records, rows: Indices, sound: Records, others: Indices, at_fault: Mapping[str, Mask]
) -> Mask:
    """For each pair of rows, whether they differ in a field that is not at fault."""
    found = np.zeros(len(rows), np.bool_)
    for field in wrong.layout.columns:
        if not field.internal and field.key not in wrong.layout.envelope:
            unlike = wrong.as_stated(field.key, rows).differs(sound.as_stated(field.key, others))
            found |= unlike & ~at_fault.get(field.key, wrong.nowhere())[rows]
    return found


def _way_to_tell(field: Field) -> Callable[[str, str], bool] | None:
    if isinstance(field.type, Code):
        return partial(_is_nearer_another_code, field.type.codes)
    return _differ_in_digits if isinstance(field.type, Number | NumberOrFormula | NumberOrRange) else None


def _is_nearer_another_code(codes: CodeList, typed: str, meant: str) -> bool:
    """`KWh.` may be KWH, and `GWh.` is not."""

    def nearness(code: str) -> float:
        return SequenceMatcher(None, latin(typed), code).ratio()

    return max(map(nearness, codes.codes)) > max(nearness(meant), _FAR)


def _differ_in_digits(typed: str, meant: str) -> bool:
    """A cell with no digit tells nothing of what was meant."""
    return any(map(str.isdigit, typed)) and _digits(typed) != _digits(meant)


def _digits(text: str) -> str:
    figure = "".join(word.translate(_LIKE_DIGITS) for word in text.split() if any(map(str.isdigit, word)))
    return re.sub(r"\D", "", _ZEROS_AFTER_THE_POINT.sub(r"\1\2", figure)).lstrip("0")
