"""JSON and JSON Lines: an object for each record."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from remit_ua.mappers import limits
from remit_ua.mappers.batch import BATCH_BYTES, BATCH_ROWS
from remit_ua.mappers.tables import rules
from remit_ua.mappers.tables.sheet import Fault, Grid, NoRecordsError, Sheet, tidy, tidy_header
from remit_ua.mappers.tables.typed import column_of, grid_of
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text


class _Doubled(dict[str, object]):
    """An object that gave one key twice."""

    key = ""


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        found = _Doubled(found)
        found.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return found


_decode = json.JSONDecoder(object_pairs_hook=_object, parse_float=Decimal, parse_constant=Decimal).decode


def _too_deep() -> InputError:
    return limits.exceeded(Text("The depth of nesting", "Глибина вкладення"), limits.MAX_DEPTH)


def _parse(data: bytes) -> object:
    if data.count(b"[") + data.count(b"{") > limits.MAX_DEPTH:
        bare = re.sub(rb'"(?:[^"\\]++|\\.)*+"?', b"", data)
        marks = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
        steps = np.where(np.isin(marks, list(b"[{")), np.int8(1), np.int8(-1))
        if steps.cumsum(dtype=np.int32).max(initial=0) > limits.MAX_DEPTH:
            raise _too_deep()
    return _decode(data.decode())


def is_lines(block: bytes) -> bool:
    """Whether JSON text has a record on each line, rather than one document."""
    lines = [found[0].strip() for _, found in zip(range(3), re.finditer(rb"\S[^\n]*", block), strict=False)]
    whole = [line.startswith(b"{") and line.endswith(b"}") for line in lines]
    return len(lines) > 1 and (whole[0] or (lines[0].startswith(b'{"') and lines[0][-1:] != b"[" and all(whole[1:])))


def parse_document(blocks: Iterable[bytes]) -> object:
    """One JSON document, with its fractions as decimals."""
    try:
        return _parse(b"".join(blocks))
    except (ValueError, ArithmeticError) as error:
        line, column = getattr(error, "lineno", 1), getattr(error, "colno", 1)
        raise InputError(
            f"The JSON is broken at line {line}, character {column}.",
            f"JSON пошкоджено в рядку {line}, символ {column}.",
        ) from None


def document_sheet(document: object) -> Sheet:
    """The records of a document: a list of them, a wrapper around one such list, or one alone."""
    if isinstance(document, dict):
        lists = [part for part in document.values() if isinstance(part, list) and part and isinstance(part[0], dict)]
        if len(lists) > 1 or (lists and isinstance(document, _Doubled)):
            raise InputError(
                "The JSON holds several lists of records: hand in one list.",
                "JSON містить кілька списків записів: залиште один список.",
            )
        document = lists[0] if lists else [document]
    return objects_sheet(enumerate(document if isinstance(document, list) else [document], 1))


def lines_sheet(blocks: Iterable[bytes]) -> Sheet:
    """The records of JSON Lines. A line that cannot be read is a rejected record."""

    def records() -> Iterator[tuple[int, object]]:
        lines = chain.from_iterable(block.split(b"\n")[:-1] for block in blocks)
        for row, line in enumerate(lines, 1):
            if len(line) > limits.MAX_LINE:
                raise limits.line_too_long()
            if line.strip():
                try:
                    yield row, _parse(line)
                except (ValueError, ArithmeticError):
                    yield row, line.decode()

    return objects_sheet(records())


def objects_sheet(records: Iterable[tuple[int, object]]) -> Sheet:
    """Numbered records as a sheet. The keys of an object inside a record are joined to its own with a dot."""
    grids = tidy(_grids(records))
    if (first := next(grids, None)) is None:
        raise NoRecordsError("The file holds no records.", "Файл не містить записів.")
    return Sheet(first.headers, chain([first], grids))


def _flat(record: Mapping[Any, object], prefix: str = "", depth: int = 1) -> Iterator[tuple[str, object]]:
    if depth > limits.MAX_DEPTH:
        raise _too_deep()
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.", depth + 1)
        else:
            yield f"{prefix}{key}", value


def _grids(records: Iterable[tuple[int, object]]) -> Iterator[Grid]:
    keys: dict[object, None] = {}
    taken: dict[int, Mapping[Any, object]] = {}
    faults: list[Fault] = []
    size = 0
    for row, record in records:
        if not isinstance(record, Mapping):
            faults.append(Fault(row, rules.NOT_AN_OBJECT, {"text": _encodable(str(record)[:60])}))
            record = {}
        elif isinstance(record, _Doubled):
            faults.append(Fault(row, rules.KEY_TWICE, {"name": _encodable(record.key)}))
        if not {dict, _Doubled}.isdisjoint(map(type, record.values())):
            record = dict(_flat(record))
        if not record.keys() <= keys.keys():
            keys |= dict.fromkeys(record)
            limits.check_columns(len(keys))
        taken[row] = record
        size += sum(len(value) for value in record.values() if type(value) is str) + 16 * len(keys)
        if len(taken) >= BATCH_ROWS or size > BATCH_BYTES:
            yield _grid(list(keys), taken, faults)
            taken, faults, size = {}, [], 0
    if taken:
        yield _grid(list(keys), taken, faults)


def _encodable(text: str) -> str:
    """Text less the halves of characters that JSON's escapes can spell."""
    return text.encode(errors="replace").decode()


def _grid(keys: list[object], records: Mapping[int, Mapping[Any, object]], faults: list[Fault]) -> Grid:
    keys = keys or [""]
    read = [column_of([record.get(key) for record in records.values()]) for key in keys]
    headers = [tidy_header(_encodable(str(key))) for key in keys]
    return replace(grid_of(headers, read, np.array(list(records))), faults=faults)
