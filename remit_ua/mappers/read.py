"""The one way in: a file of any format, or a DataFrame, becomes batches."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from remit_ua.mappers import limits
from remit_ua.mappers.batch import Batch, Remark, WholeFile
from remit_ua.mappers.cells.numbers import NUMBERS, number_signs
from remit_ua.mappers.choose_reader import completed, is_known, sheet_batches, weigher
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.tables import formats, rules
from remit_ua.mappers.tables.sheet import NoRecordsError, Sheet, UnknownLayoutError, empty_file
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

if TYPE_CHECKING:
    from remit_ua.mappers.tables.archive import Allowance

_Part = tuple[str, Callable[[], Iterable[Batch]] | Remark]
"""A sheet or an archive's member: its name, and how to read it or why it is not read."""


def read_file(path: Path, options: ReadOptions) -> Iterator[Batch]:
    """A file's records. Its format is told by its content.

    An `InputError` may come after some batches, and then stands for the whole file.
    """
    options = replace(options, name=options.name or path.name)
    batches = _guarded(lambda options: _file(path, options), options)
    if options.profile and options.profile.book:
        from remit_ua.mappers.profiles.book.ids import with_own_ids

        batches = with_own_ids(batches)
    yield from batches
    if options.progress:
        options.progress(1.0)


def read_frame(frame: Any, options: ReadOptions) -> Iterator[Batch]:
    """The records of a pandas DataFrame. Its first row is row 2, as under a header in a file."""
    from remit_ua.mappers.tables.columnar import frame_sheet

    yield from _guarded(lambda options: sheet_batches(frame_sheet(frame), options), options)


def _guarded(read: Callable[[ReadOptions], Iterator[Batch]], options: ReadOptions) -> Iterator[Batch]:
    if options.annex is not None:
        layout(options.annex)
    whole_file = WholeFile(cache(lambda: _number_signs(_guarded(read, replace(options, progress=None)))))
    try:
        for batch in read(options):
            yield replace(batch, whole_file=whole_file)
    except UnicodeError:
        raise InputError(
            "Some text is not valid Unicode: save the file as UTF-8.",
            "Частина тексту не є коректним Unicode: збережіть файл у UTF-8.",
        ) from None


def _number_signs(batches: Iterable[Batch]) -> dict[tuple[int, str, str], frozenset[str]]:
    signs: dict[tuple[int, str, str], frozenset[str]] = {}
    for batch in batches:
        refused = {remark.index for remark in batch.remarks if remark.rule.severity == "error"}
        trusted = [index not in refused for index in range(len(batch.rows))]
        for field in layout(batch.annex).columns:
            if isinstance(field.type, NUMBERS) and field.key in batch.cells.column_names and trusted:
                column = (batch.annex, batch.part, field.key)
                values = batch.cells[field.key].filter(trusted).unique()
                signs[column] = number_signs(values, signs.get(column, frozenset()))
    return signs


def _file(path: Path, options: ReadOptions, allowance: "Allowance | None" = None, depth: int = 0) -> Iterator[Batch]:
    match formats.format_of(path):
        case "archive":
            yield from _archive(path, options, allowance, depth)
        case "xml":
            from remit_ua.mappers.xml.read import read_xml

            yield from completed(read_xml(path, options), options)
        case "json":
            yield from _json(formats.json_content(path, options.progress), options)
        case "csv" | "parquet":
            yield from sheet_batches(next(_sheets(path, options)), options)
        case _:
            yield from _gathered(_workbook(path, options))


def _sheets(path: Path, options: ReadOptions) -> Iterator[Sheet]:
    encoding = options.profile.encoding if options.profile else None
    return formats.sheets(path, weigher(options), encoding, options.progress)


def _json(content: object, options: ReadOptions) -> Iterator[Batch]:
    from remit_ua.mappers.tables.objects import document_sheet
    from remit_ua.mappers.venues import prozorro

    if isinstance(content, Sheet):
        return sheet_batches(content, options)
    if prozorro.recognises(content):
        return completed(prozorro.read(content, options), options)
    return sheet_batches(document_sheet(content), options)


def _workbook(path: Path, options: ReadOptions) -> Iterator[_Part]:
    from remit_ua.mappers.tables.headers import fold, is_own_answer

    wanted, found = options.profile and options.profile.sheet, False
    for sheet in _sheets(path, options):
        if wanted and fold(sheet.name) != fold(wanted) and not is_own_answer(sheet.headers):
            continue
        found = True
        if wanted or not sheet.hidden:
            yield sheet.name, partial(sheet_batches, sheet, options)
        elif is_known(sheet.headers, options):
            yield sheet.name, Remark(rules.HIDDEN_SHEET, values={"part": sheet.name})
    if wanted and not found:
        raise UnknownLayoutError(
            f'The workbook has no sheet "{wanted}", which the profile names.',
            f'У книзі немає аркуша "{wanted}", який вказано у профілі.',
        )


def _archive(path: Path, options: ReadOptions, allowance: "Allowance | None", depth: int) -> Iterator[Batch]:
    from remit_ua.mappers.tables.archive import Allowance, members

    if depth >= limits.MAX_ARCHIVE_DEPTH:
        what = Text("The depth of archives within archives", "Глибина вкладення архівів")
        raise limits.exceeded(what, limits.MAX_ARCHIVE_DEPTH)
    allowance = allowance or Allowance(path.stat().st_size)

    def read(name: str, member: Path) -> Iterator[Batch]:
        return _file(member, replace(options, name=Path(name).name or options.name), allowance, depth + 1)

    yield from _gathered((name, partial(read, name, member)) for name, member in members(path, allowance))


def _gathered(parts: Iterable[_Part]) -> Iterator[Batch]:
    """The batches of a file's parts. One with no known layout is a warning, so long as another is read."""
    remarks: list[Remark] = []
    refusals: list[InputError] = []
    # Each batch waits for the next, so that the last can carry what is said of the parts after it.
    held: Batch | None = None
    for name, read in parts:
        if isinstance(read, Remark):
            remarks.append(read)
            continue
        started = False
        try:
            for batch in read():
                if held:
                    yield held
                held, started = replace(batch, part="/".join(filter(None, (name, batch.part)))), True
        except InputError as error:
            named = type(error)(f'"{name}": {error.text.en}', f'"{name}": {error.text.uk}') if name else error
            if started or not isinstance(error, NoRecordsError | UnknownLayoutError):
                raise named from None
            refusals.append(named)
            if isinstance(error, UnknownLayoutError):
                remarks.append(Remark(rules.SKIPPED, values={"part": name}))
    if held:
        yield replace(held, remarks=held.remarks + remarks)
    elif hidden := [remark.values["part"] for remark in remarks if remark.rule is rules.HIDDEN_SHEET]:
        raise UnknownLayoutError(
            f'The only records are on the hidden sheet "{hidden[0]}": unhide it to have them read.',
            f'Записи є лише на прихованому аркуші "{hidden[0]}": зробіть його видимим, щоб їх прочитати.',
        )
    else:
        raise max(refusals, key=lambda error: isinstance(error, UnknownLayoutError), default=empty_file())
