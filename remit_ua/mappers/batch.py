"""What every reader hands on: rows of one annex as text, in bounded batches."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from remit_ua.schemas.rule import Rule

BATCH_ROWS = 50_000
BATCH_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Remark:
    """A finding that a reader makes.

    After an error, or a rule that holds, no other check looks at the fields that it names.
    """

    rule: Rule
    index: int | None = None
    """The record's position in its batch; none where the remark is about the file, which only a warning may be."""
    values: Mapping[str, str] = field(default_factory=dict)
    fields: tuple[str, ...] | None = None
    """In place of the rule's own fields."""
    row: int | None = None
    """The row to show for a remark about the file."""


@dataclass
class Chunk:
    """Rows of a table as it was saved, before its columns have a meaning."""

    table: pa.Table
    """String columns under the file's own headers."""
    rows: NDArray[np.int64]
    part: str = ""


@dataclass(frozen=True)
class WholeFile:
    """What only the whole of a file shows. All its batches share one."""

    number_signs: Callable[[], Mapping[tuple[int, str, str], frozenset[str]]]
    """Reads the file once more for what each column shows of its decimal mark, by annex, part and field."""


@dataclass
class Batch:
    """Rows of one annex. Cells are as the source wrote them: `validators` trims, reads and checks them."""

    annex: int
    cells: pa.Table
    """A string column for each field that the source has, named by the field's key, and `kind` where it is known."""
    rows: NDArray[np.int64]
    """For each record, the row or line that a person sees in their own file."""
    remarks: list[Remark] = field(default_factory=list)
    part: str = ""
    """The sheet or the archive's member, where the file has several."""
    zone: str = "Europe/Kyiv"
    """The zone of a time that names none."""
    source: pa.Table | None = None
    """The source's own cells under its own headers, a row for each record, where they are not simply `cells`."""
    exact: frozenset[str] = frozenset()
    """Fields whose numbers are known to have a decimal point and no grouping, as in XML or a number cell."""
    semicolons: bool = False
    """The cells were parted by semicolons, as a spreadsheet saves them where the comma is the decimal mark."""
    whole_file: WholeFile | None = None
    contracts: list[str] | None = None
    """For rows of a trader's own book, which has no action types, the number of each one's contract."""
