"""From a reader's batches to checked ones: the part of the work that `check`, `convert` and `run` share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from traceback import extract_tb

import numpy as np
import pyarrow as pa

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.file_results import FileResult
from remit_ua.pipeline.group_documents import whole_documents
from remit_ua.pipeline.threads import ahead
from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.errors import InputError, RemitError
from remit_ua.schemas.text import Text
from remit_ua.validators.engine import runner
from remit_ua.validators.engine.cells import CellReader
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.engine.records import Records
from remit_ua.validators.verdicts import Checked, Judged, check_alone


def batches_of(path: Path, options: ReadOptions, transparency_xsd: Sequence[Path] = ()) -> Iterator[Batch]:
    """A file's batches."""
    for batch in read_file(path, options):
        if batch.annex == FUNDAMENTALS and batch.part:
            raise InputError(
                f"{batch.part} is a transparency document, which is sent as it is. Hand it in unpacked.",
                f"{batch.part} — документ прозорості, який надсилається без змін. Передайте його без архіву.",
            )
        if batch.annex == FUNDAMENTALS and transparency_xsd:
            from remit_ua.mappers.xml.xsd import validate_against

            validate_against(path, transparency_xsd)
        yield batch


def unreadable(error: OSError) -> InputError:
    """A file that cannot be opened, as a fault of the input."""
    if isinstance(error, FileNotFoundError):
        return InputError("There is no such file.", "Такого файлу немає.")
    return InputError(f"The file cannot be read: {error.strerror}.", f"Файл не вдається прочитати: {error.strerror}.")


def refusal_of(error: Exception) -> Text:
    """Why a file was not taken. A fault of ours is told as one, so that nobody looks for it in their data."""
    if isinstance(error, RemitError):
        return error.text
    frame = extract_tb(error.__traceback__)[-1]
    fault = f"{type(error).__name__}, {Path(frame.filename).name}:{frame.lineno}"
    return Text(
        f"The file was not checked, because of a fault in remit-ua itself ({fault}). Please report it.",
        f"Файл не перевірено через збій у самій програмі remit-ua ({fault}). Повідомте про це розробникам.",
    )


def errors_by_record(checked: Checked, file: str) -> dict[int, list[Finding]]:
    """The errors of each rejected row, by its place in the batch."""
    found: defaultdict[int, list[Finding]] = defaultdict(list)
    for hits in (hits for hits in checked.records.hits if hits.severity == "error"):
        idents = checked.identity.ident.take(hits.index).text.to_pylist()
        values = {name: column.text.to_pylist() for name, column in hits.values.items()}
        for place, row in enumerate(hits.index.tolist()):
            where = (checked.records.layout.annex, file, checked.part, int(checked.rows[row]), idents[place])
            quoted = {name: cells[place] for name, cells in values.items()}
            found[row].append(Finding(hits.rule.id, "error", *where, hits.fields, quoted))
    return dict(found)


def _encoded(batch: Batch) -> Batch:
    """The batch with each column as its distinct values. Done on the reader's thread, this evens out the threads."""
    columns = [column.combine_chunks().dictionary_encode() for column in batch.cells.columns]
    return replace(batch, cells=pa.table(columns, batch.cells.column_names))


def count_verdicts(result: FileResult, judged: Judged) -> None:
    """Add a batch's verdicts to its file's."""
    own = judged.checked.rows > 0
    for verdict in ("valid", "rejected", "held", "duplicate"):
        setattr(result, verdict, getattr(result, verdict) + int(np.count_nonzero(judged.mask(verdict) & own)))


class Validation:
    """One file's way through the rules that need no ledger."""

    def __init__(self, name: str, context: Context) -> None:
        self.result = FileResult(name)
        self.remarks: list[Finding] = []
        """About the file as a whole."""
        self._context = context
        self._reader = CellReader()

    def run(self, batches: Iterable[Batch], on_threads: bool = True) -> Iterator[tuple[Batch, Checked]]:
        """Check each batch. Cells are read in order, since a column's earlier cells settle how its later ones read."""
        stage = ahead if on_threads else iter
        encoded = stage(_encoded(batch) for batch in whole_documents(self._noted(batches)))
        read = stage((batch, self._read(batch)) for batch in encoded)
        yield from stage((batch, check_alone(records, batch)) for batch, records in read)
        self.result.assumed_zones = sorted(self._reader.assumed_zones)

    def again(self, batch: Batch) -> Checked:
        """Check a batch that has been added to."""
        return check_alone(self._read(batch), batch)

    def _read(self, batch: Batch) -> Records:
        return runner.read(batch, self._context, self._reader)

    def _noted(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            for remark in (remark for remark in batch.remarks if remark.index is None):
                place = (batch.annex, self.result.name, batch.part, remark.row, None)
                fields = remark.rule.fields if remark.fields is None else remark.fields
                self.remarks.append(Finding(remark.rule.id, "warning", *place, fields, remark.values))
            if len(batch.rows):
                yield batch
