"""A file's cells, read a column at a time and once for each distinct value."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.cells import numbers, times
from remit_ua.schemas import types
from remit_ua.schemas.layout import SEPARATOR, Field
from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.amounts import as_mask
from remit_ua.validators.engine.cells import parties, vectors
from remit_ua.validators.engine.cells.rules import Fault
from remit_ua.validators.engine.cells.scalars import Hints, read_value
from remit_ua.validators.engine.column import Column, holds
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records

FEW = 100
"""So few values are read sooner in Python than Arrow compiles its patterns."""
REMEMBERED = 10_000

_DATES = types.Date | types.DateSpan | types.Instant | types.Span
_NO_ZONE = r"(?i)(?:^|[T\pZТ])\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?(?:$|\s*[/|–—]| - )"

Faults = dict[int, tuple[str, Fault]]
"""By the position of a value: the part of it that is wrong, and why."""


@dataclass
class _Memory:
    """What a column's earlier batches showed."""

    signs: frozenset[str] = frozenset()
    hints: Hints = field(default_factory=Hints)
    results: dict[str, str | Fault] = field(default_factory=dict)


class CellReader:
    """Reads the batches of one file, under one context."""

    def __init__(self) -> None:
        self.assumed_zones: set[str] = set()
        """The zones that were assumed for times that named none."""
        self._columns: defaultdict[tuple[int, str, str], _Memory] = defaultdict(_Memory)

    def read(self, records: Records, batch: Batch) -> None:
        """Turn each cell into its written form, and report and set aside those that have none."""
        present = [declared for declared in records.layout.fields if declared.key in records.columns]
        marks = self._decimal_marks(records, batch)
        for declared in present:
            _drop_stale_type(records, declared)
            self._read_column(records, batch, declared, marks.get(declared.key))

    def _decimal_marks(self, r: Records, batch: Batch) -> dict[str, str | None]:
        """Each number column's decimal mark. Where the rows so far leave a number in doubt, the whole file decides."""
        amounts = [each.key for each in r.layout.fields if isinstance(each.type, numbers.NUMBERS)]
        keys = [key for key in amounts if key in r.columns and key not in batch.exact]
        for key in keys:
            memory = self._columns[batch.annex, batch.part, key]
            memory.signs = numbers.number_signs(_trusted(r, key), memory.signs)
        in_doubt = any(numbers.is_unsettled(self._columns[batch.annex, batch.part, key].signs) for key in keys)
        if in_doubt and batch.whole_file:
            for column, signs in batch.whole_file.number_signs().items():
                self._columns[column].signs |= signs
        own = {key: self._columns[batch.annex, batch.part, key].signs for key in amounts}
        others = frozenset().union(*own.values())
        return {key: numbers.decimal_mark_among(own[key], others, batch.semicolons) for key in keys}

    def _read_column(self, r: Records, batch: Batch, declared: Field, mark: str | None) -> None:
        key, cells = declared.key, r.columns[declared.key]
        values = _trusted(r, key)
        memory = self._learn(r, batch, declared, values, mark)
        listed = declared.repeats and pc.any(pc.match_substring(values, SEPARATOR)).as_py()
        written, faults = (_read_lists if listed else _read_values)(values, declared.type, memory, r.context)
        _report(r, key, faults)
        r.columns[key] = Column(written, cells.codes)
        if lost := [position for position, (_, fault) in faults.items() if fault.kept is None]:
            unread = np.zeros(len(values), np.bool_)
            unread[lost] = True
            r.set_aside(key, cells.spread(unread))

    def _learn(self, r: Records, batch: Batch, declared: Field, values: pa.Array, mark: str | None) -> _Memory:
        """Take in what these values show. `mark` is their decimal mark."""
        memory = self._columns[batch.annex, batch.part, declared.key]
        exact, day_first = declared.key in batch.exact, None
        if isinstance(declared.type, _DATES):
            memory.signs = times.order_signs(values, memory.signs)
            day_first = times.day_first_from(memory.signs)
        timed = isinstance(declared.type, types.Instant | types.Span) and batch.zone not in self.assumed_zones
        if timed and pc.any(pc.match_substring_regex(values, _NO_ZONE)).as_py():
            self.assumed_zones.add(batch.zone)
        participant = parties.names_participant(r.layout, declared)
        hints = Hints(batch.zone, mark, day_first, exact, participant, declared.name.endswith("end_date"))
        if hints != memory.hints:
            memory.hints, memory.results = hints, {}
        return memory


def _trusted(r: Records, key: str) -> pa.Array:
    """A column's values. A cell that a reader has refused must not settle how its neighbours are read."""
    cells = r.columns[key]
    if key not in r.unread:
        return cells.values
    used = np.zeros(len(cells.values), np.bool_)
    used[cells.codes] = True
    return pc.if_else(used, cells.values, None)


def _read_values(
    values: pa.Array, type_: types.FieldType, memory: _Memory, context: Context
) -> tuple[pa.Array, Faults]:
    many = len(values) > FEW
    written = vectors.read_values(values, type_, memory.hints) if many else pa.nulls(len(values), pa.string())
    if written.null_count == values.null_count:
        return written, {}
    left = pc.and_(written.is_null(), values.is_valid())
    results, faults, known = [], {}, memory.results
    for position, text in zip(np.flatnonzero(as_mask(left)).tolist(), values.filter(left).to_pylist(), strict=True):
        result = known.get(text)
        if result is None:
            result = read_value(text, type_, memory.hints, context)
            if len(known) < REMEMBERED and len(text) < 200:
                known[text] = result
        if isinstance(result, Fault):
            faults[position] = text, result
        results.append(result.kept if isinstance(result, Fault) else result)
    return pc.replace_with_mask(written, left, pa.array(results, pa.string())), faults


def _read_lists(values: pa.Array, type_: types.FieldType, memory: _Memory, context: Context) -> tuple[pa.Array, Faults]:
    lists = pc.split_pattern(values.fill_null(""), SEPARATOR)
    parts = pc.dictionary_encode(lists.flatten())
    trimmed = pc.utf8_trim_whitespace(parts.dictionary)
    distinct = pc.if_else(pc.equal(trimmed, ""), None, trimmed)
    written, part_faults = _read_values(distinct, type_, memory, context)
    filled = written.fill_null("")
    if not filled.equals(parts.dictionary):
        values = pc.binary_join(pa.ListArray.from_arrays(lists.offsets, filled.take(parts.indices)), SEPARATOR)
    faults: Faults = {}
    if part_faults:
        codes = parts.indices.to_numpy()
        wrong = np.flatnonzero(np.isin(codes, list(part_faults)))
        owners = np.searchsorted(lists.offsets.to_numpy(), wrong, "right") - 1
        # A cell gets one finding: the first of its gravest faults.
        gravity = np.zeros(len(distinct), np.int8)
        for position, (_, fault) in part_faults.items():
            gravity[position] = (fault.kept is None) + (context.severity(fault.rule) == "error")
        order = np.argsort(-gravity[codes[wrong]], kind="stable")
        cells, firsts = np.unique(owners[order], return_index=True)
        faults = dict(
            zip(cells.tolist(), map(part_faults.__getitem__, codes[wrong[order[firsts]]].tolist()), strict=True)
        )
    return pc.if_else(pc.equal(pc.ascii_ltrim(values, SEPARATOR), ""), None, values), faults


def _report(r: Records, key: str, faults: Faults) -> None:
    cells = r.columns[key]
    by_id: defaultdict[str, list[int]] = defaultdict(list)
    for position, (_, fault) in faults.items():
        by_id[fault.rule.id].append(position)
    for _, positions in sorted(by_id.items()):
        found = [faults[position] for position in positions]
        rule: Rule = found[0][1].rule
        places = np.zeros(len(cells.values), np.int32)
        places[positions] = np.arange(1, len(positions) + 1)
        codes = cells.spread(places)
        details = {name: [fault.details[name] for _, fault in found] for name in found[0][1].details}
        details["value"] = [fault.kept or text for text, fault in found]
        values = {name: Column(pa.array([None, *texts], pa.string()), codes) for name, texts in details.items()}
        r.report(rule, codes > 0, values, (key,))


def _drop_stale_type(r: Records, declared: Field) -> None:
    """Blank the stated type of a code that is about to be translated into one of another scheme."""
    party = declared.type
    if not r.context.codes or not isinstance(party, types.Party):
        return
    stating = parties.type_field(r.layout, declared)
    if stating is None or stating.key not in r.columns or not isinstance(stating.type, types.Code):
        return
    schemes = stating.type.codes

    def stale(code: str | None, stated: str | None) -> bool:
        new = code and parties.translation(code, party, r.context)
        return bool(new and stated and schemes.match(stated) != schemes.match(parties.scheme_of(new) or ""))

    stated = r.columns[stating.key]
    r.columns[stating.key] = stated.where(~holds(stale, r.columns[declared.key], stated))
