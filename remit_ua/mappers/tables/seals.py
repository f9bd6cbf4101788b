"""Faults that the cells of a rejected row do not show, carried through the workbook of rejected rows.

A reader or a profile judges a row by its source, which the workbook no longer has. So the workbook holds each such
finding with a digest of the cells at fault, and the finding stands for as long as those cells are unchanged.
"""

import hashlib
import json
import pkgutil
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module

import pyarrow as pa

from remit_ua import mappers
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.sheet import Fault, Grid
from remit_ua.schemas.rule import DECLARED, Rule
from remit_ua.schemas.text import Text

HEADER = Text("#unmended", "#невиправлено")
_LONGEST_VALUE = 200


def seal(rule_id: str, keys: Sequence[str], values: Mapping[str, str | None], cells: Mapping[str, str]) -> str:
    """One line that holds a finding about these cells."""
    details = {name: value[:_LONGEST_VALUE] for name, value in values.items() if value and name not in keys}
    return json.dumps([rule_id, list(keys), _digest(keys, cells), details], ensure_ascii=False)


def _digest(keys: Sequence[str], cells: Mapping[str, str | None]) -> str:
    """Of the cells at fault, or of all where a finding names none. CSV puts an apostrophe before some."""
    texts = [
        " ".join((cells.get(key) or "").lstrip("'").split()) for key in sorted(keys or cells.keys() - {"annex", "kind"})
    ]
    return hashlib.sha256("\n".join(texts if keys else filter(None, texts)).encode()).hexdigest()[:12]


def unbroken(grid: Grid, cells: Mapping[str, pa.Array]) -> Iterator[Fault]:
    """The findings of the rows whose cells at fault are as they were written."""
    for header, column in zip(grid.headers, grid.columns, strict=True):
        for index, lines in enumerate(column.to_pylist() if header.casefold() in HEADER else ()):
            if lines and lines.strip():
                row = {key: own[index].as_py() for key, own in cells.items()}
                faults = (_fault(int(grid.rows[index]), line, row) for line in lines.strip().split("\n"))
                yield from filter(None, faults)


def _fault(row: int, line: str, cells: Mapping[str, str | None]) -> Fault | None:
    try:
        rule_id, keys, digest, values = json.loads(line)
        if digest != _digest(keys, cells):
            return None
        details = {name: value for name, value in values.items() if isinstance(value, str) and value.isprintable()}
        return Fault(row, _rule(rule_id), details, tuple(key for key in keys if key in cells and key != "kind"))
    except (ValueError, TypeError, AttributeError, RecursionError):
        return Fault(row, rules.UNMENDED, {}, ())


def _rule(rule_id: str) -> Rule:
    """The rule that rejected the row. The line came from outside, so it can do nothing but reject."""
    if rule_id not in DECLARED:
        for module in pkgutil.walk_packages(mappers.__path__, f"{mappers.__name__}."):
            import_module(module.name)
    rule = DECLARED.get(rule_id)
    return rule if rule and rule.severity == "error" and not (rule.holds or rule.waits) else rules.UNMENDED
