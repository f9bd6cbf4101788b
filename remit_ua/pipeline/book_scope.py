"""Which of the deals that were handed in before a book's file should still have."""

from collections.abc import Sequence

from remit_ua.ledger.books import BookRow
from remit_ua.pipeline.book_rows import first_day, is_schedule, last_day, made_on

_FEW = 5


class Scope:
    """One participant's part of a file. `known` are the earlier rows of those of its deals that are not new."""

    def __init__(self, rows: Sequence[BookRow], known: Sequence[BookRow]) -> None:
        self._staying = len(known)
        self._owner = rows[0].participant, rows[0].profile
        self._continued = {row.series for row in known if row.series and row.profile == rows[0].profile}
        self.series = min(self._continued, default=rows[0].ident)
        """The series of the book that the file continues. One that shares no deal with any begins its own."""
        days = [day for day in map(made_on, rows) if day[:1].isdigit()]
        self._made = (min(days), max(days)) if days else None
        self._delivered = min(map(first_day, rows)), max(map(first_day, rows))

    def missing(self, absent: Sequence[BookRow]) -> list[BookRow]:
        """Those of the absent deals that a person must be asked about."""
        within = [row for row in absent if (row.participant, row.profile) == self._owner and self._covers(row)]
        beyond = [row for row in self.dropped(absent) if not self._covers(row)]
        if len(beyond) > 1:
            beyond = [row for row in beyond if not self._was_over(row)]
        is_extract = len(beyond) > max(self._staying, _FEW)
        return within if is_extract else within + beyond

    def dropped(self, absent: Sequence[BookRow]) -> list[BookRow]:
        """Those of the absent deals that were in this very book when it was last handed in."""
        return [
            row for row in absent if (row.participant, row.profile) == self._owner and row.series in self._continued
        ]

    def _covers(self, row: BookRow) -> bool:
        if not self._made or not self._made[0] <= made_on(row) <= self._made[1]:
            return False
        # A contract's schedules come a month at a time, all under its one date.
        return not is_schedule(row) or self._delivered[0] <= first_day(row) <= self._delivered[1]

    def _was_over(self, row: BookRow) -> bool:
        """Whether a deal had been delivered before the file's first contract was made, as those put away have."""
        return self._made is not None and last_day(row) < self._made[0]
