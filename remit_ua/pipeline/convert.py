"""A file's mapped records as tables, for `convert`."""

from collections.abc import Iterable, Iterator
from datetime import datetime

import numpy as np
import pyarrow as pa

from remit_ua.schemas.calendar import KYIV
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
        table = pa.table(about | place | {key: c.text for key, c in shown.items() if c.filled.any()})
        yield r.layout.annex, table.slice(0, np.count_nonzero(checked.rows))  # Carried rows are in no file.
