"""A file's mapped records as tables, for `convert`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime

import numpy as np
import pyarrow as pa

from remit_ua.mappers.tables import seals
from remit_ua.schemas.calendar import KYIV
from remit_ua.validators.catalogue import rests_on_source
from remit_ua.validators.engine.records import Records
from remit_ua.validators.verdicts import Judged


def tables_of(batches: Iterable[Judged]) -> Iterator[tuple[int, pa.Table]]:
    """Each batch with its annex. A cell that could not be read is as the source had it."""
    for judged in batches:
        checked, r = judged.checked, judged.checked.records
        shown = {field.key: r.shown(field.key) for field in r.layout.columns}
        times, places = np.unique(checked.due, return_inverse=True)
        due = pa.array([datetime.fromtimestamp(time, KYIV).isoformat() for time in times.tolist()]).take(places)
        about = {"kind": r.shown("kind").text, "verdict": judged.verdicts().text, "due": due}
        place = {"row": pa.array(checked.rows), "ident": checked.identity.ident.text}
        cells = {key: c.text for key, c in shown.items() if c.filled.any()}
        table = pa.table(about | place | cells | {seals.HEADER.en: _seals(r, cells, len(due))})
        yield r.layout.annex, table.slice(0, np.count_nonzero(checked.rows))  # Carried rows are in no file.


def without_sealed(tables: Iterable[tuple[int, pa.Table]], left_out: list[int]) -> Iterator[tuple[int, pa.Table]]:
    """The tables for a format that has no place for a seal, where such a row would pass as valid. Notes their rows."""
    for annex, table in tables:
        sealed = table[seals.HEADER.en]
        left_out += table["row"].filter(sealed.is_valid()).to_pylist()
        if len(kept := table.filter(sealed.is_null())):
            yield annex, kept


def _seals(r: Records, cells: dict[str, pa.Array], size: int) -> pa.Array:
    """For each row, the faults that only its source shows, so that it is rejected again if it comes back unchanged."""
    lines: defaultdict[int, list[str]] = defaultdict(list)
    for hits in r.hits:
        if hits.severity != "error" or not rests_on_source(hits.rule.id):
            continue
        keys = [key for key in hits.fields if key in r.layout.by_key]
        quoted = {name: column.text.to_pylist() for name, column in hits.values.items()}
        written = {key: column.take(hits.index).to_pylist() for key, column in cells.items()}
        for place, row in enumerate(hits.index.tolist()):
            values = {name: own[place] for name, own in quoted.items()}
            lines[row].append(seals.seal(hits.rule.id, keys, values, {key: own[place] for key, own in written.items()}))
    if not lines:
        return pa.nulls(size, pa.string())
    return pa.array(["\n".join(lines[row]) if row in lines else None for row in range(size)], pa.string())
