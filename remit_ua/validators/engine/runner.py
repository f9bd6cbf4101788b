"""One batch, from the source's cells to checked records."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow.compute as pc

from remit_ua.mappers.batch import Batch, Remark
from remit_ua.schemas.annexes import layout as layout_of
from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine import client_terms, mandatory_fields
from remit_ua.validators.engine.cells import CellReader
from remit_ua.validators.engine.column import Column, Times
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.deadlines import moment, next_working_day
from remit_ua.validators.engine.records import Hits, Records
from remit_ua.validators.engine.registry import Broken, Derivation, Earlier, rules_of


def read(batch: Batch, context: Context, reader: CellReader) -> Records:
    """Read each cell, fill in what follows with certainty, and ask for what is missing."""
    r = Records(layout_of(batch.annex), len(batch.rows), context, {})
    for key in batch.cells.column_names:
        cells = Column.of(batch.cells[key])
        trimmed = pc.utf8_trim(pc.utf8_trim_whitespace(cells.values), "\ufeff\u200b")
        column = Column(pc.if_else(pc.equal(pc.binary_length(trimmed), 0), None, trimmed), cells.codes)
        if key == "restates":
            r.changed_on = column
        elif column.filled.any():
            r.given[key] = r.columns[key] = column
    _take_remarks(r, batch.remarks)

    derivations = rules_of(batch.annex).derivations
    mandatory_fields.read_kind(r)
    reader.read(r, batch)
    for _, keys, derive in derivations:
        if "kind" in keys:
            derive(r)
    mandatory_fields.require_kind(r)
    mandatory_fields.drop_inapplicable(r)
    client_terms.fill_defaults(r)
    # What cannot be derived is asked for first, so that a field which would follow from it is not asked for too.
    derivable = {key for _, keys, _ in derivations for key in keys}
    mandatory_fields.require(r, [field.key for field in r.layout.fields if field.key not in derivable])
    for _, keys, derive in derivations:
        if "kind" not in keys:
            _derive(r, keys, derive)
    mandatory_fields.require(r, [field.key for field in r.layout.fields if field.key in derivable])
    return r


def apply_rules(r: Records) -> None:
    """Apply the annex's own rules, and the clients' mandates."""
    client_terms.keep_to_mandates(r)
    for rule, check in rules_of(r.layout.annex).checks:
        _apply(r, rule, partial(check, r))


def compare(r: Records, earlier: Earlier) -> None:
    """Apply the rules that look at other records."""
    for rule, check in rules_of(r.layout.annex).comparisons:
        _apply(r, rule, partial(check, r, earlier))


def due_times(r: Records) -> Times:
    """When each record is due. One whose cells do not tell is due on the working day after it was handed in."""
    deadline = rules_of(r.layout.annex).deadline
    assert deadline, "every annex declares its deadline"
    due = deadline(r)
    return np.where(np.isnat(due), next_working_day(r, np.array([moment(r.context.now)])), due)


def _derive(r: Records, keys: tuple[str, ...], derive: Derivation) -> None:
    with r.watching() as spoilt:
        derive(r)
    for key in keys if spoilt.any() else ():
        r.set_aside(key, spoilt & r.peek(key).blank)


def _apply(r: Records, rule: Rule, check: Callable[[], Broken]) -> None:
    with r.watching() as spoilt:
        broken = check()
    mask, values = broken if isinstance(broken, tuple) else (broken, {})
    r.report(rule, mask & ~spoilt, values)


def _take_remarks(r: Records, remarks: list[Remark]) -> None:
    alike: defaultdict[tuple[Rule, tuple[str, ...]], list[Remark]] = defaultdict(list)
    for remark in remarks:
        if remark.index is not None:
            alike[remark.rule, remark.rule.fields if remark.fields is None else remark.fields].append(remark)
    for (rule, fields), group in alike.items():
        index = np.array([remark.index for remark in group])
        values = {key: r.shown(key).take(index) for key in fields}
        for name in dict.fromkeys(name for remark in group for name in remark.values):
            values[name] = Column.of([remark.values.get(name) for remark in group])
        r.hits.append(Hits(rule, r.context.severity(rule), fields, index, values))
        if rule.holds or r.context.severity(rule) == "error":
            mask = r.nowhere()
            mask[index] = True
            for key in fields:
                r.set_aside(key, mask)
