"""Headers of two or three rows, joined into one: "Ціна" over "без ПДВ" is "Ціна без ПДВ"."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from remit_ua.mappers.tables.sheet import Weigh, header_index, tidy_header

MOST_ROWS = 3
_MANY_HOURS = 12
_VALUE = re.compile(r"^[\W\d]+$|\d{4}-\d\d|\d\.\d\d\.\d\d|^\d\d[A-Z][\w-]{13}$|^\S*\d{3}\S*$")
_HOUR = re.compile(r"(\d\d?)(:00(:00)?)?( ?[-–—/] ?\d\d?(:00)?)?")
_VAT = re.compile(r"(?i)\b(ПДВ|НДС|VAT)\b")
_WITH_VAT = re.compile(r"(?i)\b(з|із|с|with|incl\w*)\b.*\b(ПДВ|НДС|VAT)\b")
_UNIT = re.compile(r"(?i)\(?(грн|uah|eur|євро|usd|[кмг]вт|[kmg]wh?|тис|м[3³]|год)\b.*")


class Merge(NamedTuple):
    """How far a merged cell reaches."""

    last_row: int
    last_place: int


Merges = dict[int, dict[int, Merge]]
"""The merged cells, by their first row and then by their place in that row."""


class Header(NamedTuple):
    """A table's header, and what stands above it."""

    names: list[str]
    last: int
    """The index of its last row."""
    title: list[str]


def find_header(
    rows: Sequence[Sequence[str]], weigh: Weigh, numbers: Sequence[int] = (), merges: Merges | None = None
) -> Header | None:
    """The header among a table's first rows; none if all rows are empty.

    `numbers` are the rows' numbers, by which `merges` knows them.
    """
    index = header_index(rows, weigh)
    if index is None:
        return None
    top = _Top(rows[: index + 2 * MOST_ROWS], numbers or range(len(rows)), merges or {})
    first, last = top.around(index, weigh)
    names = [tidy_header(cell) for cell in rows[first]] if first == last else _named(top.labels(first, last), weigh)
    return Header(names, last, [" ".join(filter(None, row)) for row in top.rows[:first] if any(row)])


class _Top:
    """A table's first rows, all of one width."""

    def __init__(self, rows: Sequence[Sequence[str]], numbers: Sequence[int], merges: Merges) -> None:
        self.widths = [len(row) for row in rows]
        self.rows = [[*map(tidy_header, row), *[""] * (max(self.widths) - len(row))] for row in rows]
        self.numbers = numbers
        self.merges: list[Mapping[int, Merge]] = [merges.get(numbers[index], {}) for index in range(len(rows))]

    def around(self, index: int, weigh: Weigh) -> tuple[int, int]:
        """The first and the last row of the header, given the row that looks most like one."""
        is_data = not _only_labels(self.rows[index]) and weigh(self.rows[index]) < 2
        for first in range(max(0, index - MOST_ROWS), index):
            last = self._last_row(first)
            # Where every row of the header is sparse, the fullest row is the first of the data.
            reaches = last >= index or (is_data and first < last == index - 1)
            if reaches and self._is_top_row(first, index, weigh):
                return first, last
        return index, self._last_row(index)

    def _is_top_row(self, first: int, index: int, weigh: Weigh) -> bool:
        """Whether a row above the likeliest header belongs to it, and is no title."""
        upper, likeliest = self.rows[first], self.rows[index]
        places = [place for place, cell in enumerate(upper) if cell]
        if len(places) < 2 or not _only_labels(upper):
            return False
        heads_a_column = any(not likeliest[p] and any(row[p] for row in self.rows[index + 1 :]) for p in places)
        known_alone = weigh(likeliest) * 2 > sum(map(bool, likeliest))
        if heads_a_column or any(map(_WITH_VAT.search, upper)):
            return True
        # Labels that come twice, such as a volume under "Purchases" and under "Sales", need those above them.
        if len(self.merges[first]) > 1 and len(set(likeliest) - {""}) < sum(map(bool, likeliest)):
            return True
        return not known_alone and (bool(self.merges[first]) or not _only_labels(likeliest))

    def _last_row(self, first: int) -> int:
        last = first
        while last + 1 < min(first + MOST_ROWS, len(self.rows)) and self._continues(first, last + 1):
            last += 1
        return last

    def _continues(self, first: int, index: int) -> bool:
        """Whether a row goes on with the header above it. A row that holds a figure or a date is data."""
        row, above = self.rows[index], self.rows[index - 1]
        if any(merge.last_row >= self.numbers[index] for own in self.merges[first:index] for merge in own.values()):
            return True
        if self.numbers[index] != self.numbers[index - 1] + 1 or not _only_labels(row):
            return False
        if all(_UNIT.fullmatch(cell) or _VAT.search(cell) for cell in row if cell):
            return True
        width = len(row) if self.merges[index - 1] else self.widths[index - 1]
        groups = _groups_parted(above[:width], row)
        # Words in every column, one of which happens to have no header, are data.
        leaves_some_alone = any(
            upper and cell in ("", upper) for upper, cell in zip(self.rows[first], row, strict=True)
        )
        return groups > 1 or (groups == 1 and (leaves_some_alone or bool(self.merges[index - 1])))

    def labels(self, first: int, last: int) -> list[list[str]]:
        """Each column's labels from the top down, with a group's label over every column of the group."""
        width = max(self.widths[first : last + 1])
        columns: list[list[str]] = [[] for _ in range(width)]
        is_merged = any(self.merges[first : last + 1])
        for index in range(first, last + 1):
            row = self.rows[index][:width]
            for place, merge in self.merges[index].items():
                for covered in range(place + 1, min(merge.last_place + 1, width)):
                    row[covered] = row[place]
            for place in range(1, width) if not is_merged else ():
                both_go_on = all(any(below[p] for below in self.rows[index + 1 : last + 1]) for p in (place - 1, place))
                if not row[place] and both_go_on and columns[place] == columns[place - 1]:
                    row[place] = row[place - 1]
            for labels, cell in zip(columns, row, strict=True):
                if cell and cell not in labels:
                    labels.append(cell)
        # A cell that is merged across, with nothing under it, heads its first column alone.
        return [[] if place and labels == columns[place - 1] else labels for place, labels in enumerate(columns)]


def _groups_parted(upper: Sequence[str], lower: Sequence[str]) -> int:
    """How many labels of the upper row run on, blank or repeated, over several labels of the lower."""
    starts = [place for place, cell in enumerate(upper) if cell and (not place or cell != upper[place - 1])]
    under = (lower[start:end] for start, end in pairwise([*starts, len(upper)]))
    return sum(bool(cells[0]) and len(set(cells) - {""}) > 1 for cells in under)


def _only_labels(row: Sequence[str]) -> bool:
    """Whether a row has cells, and they are all words or the hours of a day."""
    values = [cell for cell in row if _VALUE.search(cell) and cell not in ("№", "%")]
    hours = [int(hour[1]) for cell in values if (hour := _HOUR.fullmatch(cell))]
    counts_hours = len(hours) == len(values) > _MANY_HOURS and hours[:_MANY_HOURS] in (
        list(range(start, start + _MANY_HOURS)) for start in (0, 1)
    )
    return any(row) and (not values or counts_hours)


def _named(columns: Sequence[Sequence[str]], weigh: Weigh) -> list[str]:
    """Each column's labels joined, or one of them alone where the reader knows it better and no other column has it."""
    uses = Counter(label for labels in columns for label in labels)
    headers = []
    for labels in columns:
        whole = " ".join(labels)
        # A price with VAT must never pass for the price.
        alone = [label for label in labels if uses[label] == 1 and (_VAT.search(label) or not _WITH_VAT.search(whole))]
        is_hour = bool(alone) and uses[labels[0]] > _MANY_HOURS and _HOUR.fullmatch(labels[-1])
        names = [*alone[-1:], whole] if is_hour else [whole, *alone]
        headers.append(max(names, key=lambda name: weigh([name])))
    return headers
