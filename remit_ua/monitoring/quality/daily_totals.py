"""Daily totals of the ledger, a file for each day on which records came. Only a day that changed is read again."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.daily_intake import batches_of_day, files_of_day, rows_of_day
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.index import Index, latest
from remit_ua.ledger.valid_records import batches_holding, valid_ids_of_batch
from remit_ua.monitoring.quality.folders import figures_folder, write_whole
from remit_ua.monitoring.quality.measures import FIELDS, Figure, Series, Tally, columns_of, figures_of
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import DAY
from remit_ua.validators.engine.cells.parties import scheme_of
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from remit_ua.workspace.workspace import Workspace

NOBODY = "?"
"""Stands for the participant of a rejected row that names none that could be one."""

_FORMAT = 2
"""Raise it when the figures are made otherwise, and the kept ones are made anew."""


@dataclass
class Days:
    """One series."""

    tallies: dict[date, Tally] = field(default_factory=dict)
    came: dict[date, date] = field(default_factory=dict)
    """For each day, when the last of its records was handed in."""


def read_figures(workspace: Workspace, first: date, last: date) -> dict[Series, Days]:
    """The figures of what was handed in on these days. Those kept of other days are dropped."""
    folder, kept = figures_folder(workspace), set()
    found: defaultdict[Series, Days] = defaultdict(Days)
    corrected_by: defaultdict[int, list[str]] = defaultdict(list)
    # The latest day goes first, since it tells which earlier batches it has corrected.
    for came in (last - DAY * n for n in range((last - first).days + 1)):
        with workspace.ledger.reading() as tx:
            intake = _Intake(tx, came)
            if not (stamp := intake.stamp(corrected_by)):
                continue
            path = folder / f"{came}-{stamp}.json"
            try:
                content = json.loads(path.read_bytes())
            except (FileNotFoundError, ValueError):
                content = intake.aggregate()
                write_whole(path, json.dumps(content))
        kept.add(path)
        for batch_id in content["corrects"]:
            corrected_by[batch_id].append(stamp)
        for series, day, records, amounts in content["figures"]:
            days, on = found[Series(*series)], date.fromisoformat(day)
            tally = Tally(records, *(amount and Fraction(amount) for amount in amounts))
            days.tallies[on] = days.tallies.get(on, Tally(0)).plus(tally)
            days.came.setdefault(on, came)
    for path in set(folder.glob("*.json")) - kept:
        path.unlink()
    return dict(found)


class _Intake:
    """What was handed in on one day."""

    def __init__(self, tx: Transaction, came: date) -> None:
        self._tx, self._came = tx, came
        self._batches = batches_of_day(tx, came, list(FIELDS))
        self._corrects: set[int] = set()

    def stamp(self, corrected_by: Mapping[int, list[str]]) -> str | None:
        """Changes when a file is added to the day, or one of its records is corrected or refused."""
        rows = files_of_day(self._tx, self._came)
        later = [corrected_by.get(batch_id) for batch_id in self._batches]
        return hashlib.sha256(json.dumps([_FORMAT, rows, later]).encode()).hexdigest()[:16] if rows else None

    def aggregate(self) -> dict[str, Any]:
        """The day's figures, and the earlier batches that its records correct."""
        summed: dict[tuple[Series, date], Tally] = {}
        valid = (figure for batch in self._batches.items() for figure in self._of_batch(*batch))
        for series, day, tally in chain(valid, _rejections(self._tx, self._came)):
            summed[series, day] = summed.get((series, day), Tally(0)).plus(tally)
        figures = [
            [series, str(day), tally.records, [None if amount is None else str(amount) for amount in tally[1:]]]
            for (series, day), tally in summed.items()
        ]
        return {"figures": figures, "corrects": sorted(self._corrects)}

    def _of_batch(self, batch_id: int, annex: int) -> Iterator[Figure]:
        ids, declared = valid_ids_of_batch(self._tx, batch_id), layout(annex)
        columns = [*columns_of(annex), *(key for keys in declared.participant.values() for key in keys)]
        columns.append(declared.lifecycle.action if declared.lifecycle else "ident")
        for stored in fetch(self._tx, ids, columns):
            table = stored.table
            if not declared.lifecycle:
                # Here a correction restates its key, and the version that it replaces stays accepted.
                events = Index(self._tx).of_idents(annex, Column.of(table["ident"]))
                events = events[np.isin(events["key"], events["key"][np.isin(events["id"], ids)])]
                self._corrects |= batches_holding(events["id"][events["id"] < ids[0]])
                table = table.filter(np.isin(ids, latest(events)))
            if len(table):
                yield from figures_of(Records.from_table(declared, table, Context()))


def _rejections(tx: Transaction, came: date) -> Iterator[Figure]:
    """The rows that were handed in, and those among them that were rejected, even if corrected since."""
    for participant, annex, rows, rejected in rows_of_day(tx, came):
        named = participant if scheme_of(participant) or (participant.isascii() and participant.isdigit()) else NOBODY
        yield Series(named, annex, "", "rejections"), came, Tally(rows, Fraction(rejected))
