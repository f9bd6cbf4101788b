"""How much a file may hold. Each limit is far above an exchange's day, and input past one is refused whole."""

from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

MIB = 2**20

MAX_FILE = 32 * 1024 * MIB
"""Bytes of a file that is read as a stream: CSV, JSON Lines, Parquet, XML."""
MAX_LOADED = 128 * MIB
"""Bytes of a file that has to be held in memory: a workbook, one JSON document, a look-up table."""
MAX_MARKUP = 64 * MIB
"""Bytes of a workbook in HTML or Excel 2003 XML, whose tree takes many times as much memory."""
MAX_UNPACKED = 8 * 1024 * MIB
"""Bytes that an archive unpacks to, the archives inside it included."""
MAX_UNPACKED_WORKBOOK = 512 * MIB
MAX_RATIO = 250
"""How many times its own size an archive or a workbook may unpack to, once past `RATIO_FROM` bytes."""
RATIO_FROM = 64 * MIB
MAX_MEMBERS = 10_000
MAX_ARCHIVE_DEPTH = 2
MAX_BOOK_ROWS = 100_000
"""A trader's own book is read whole, since its rows lean on one another."""
MAX_COLUMNS = 1_000
MAX_SHEET_CELLS = 10_000_000
"""Rows times columns of a sheet, up to its last filled cell."""
MAX_CELL = 1_000_000
"""Characters in a cell: room for a year of quarter-hours."""
MAX_LINE = 8 * MIB
MAX_HOUR_ROWS = 1_000_000
"""Rows of an hourly table that a profile gathers into days."""
MAX_DEPTH = 64
"""Levels of nesting in JSON and XML."""


def exceeded(what: Text, limit: int) -> InputError:
    """The refusal of input that is past a limit."""
    figure = f"{limit:,}"
    return InputError(
        f"{what.en} is over the limit of {figure}.", f"{what.uk} перевищує межу {figure.replace(',', ' ')}."
    )


def line_too_long() -> InputError:
    """The refusal of a line that does not end."""
    return exceeded(Text("The length of a line in bytes", "Довжина рядка в байтах"), MAX_LINE)


def check_size(size: int, limit: int) -> None:
    """Refuse a file that is too large."""
    if size > limit:
        raise exceeded(Text("The file's size in MiB", "Розмір файлу в МіБ"), limit // MIB)


def check_unpacked(size: int, packed: int, limit: int = MAX_UNPACKED) -> None:
    """Refuse what unpacks to too much, in all or for its own size."""
    limit = min(limit, max(RATIO_FROM, packed * MAX_RATIO))
    if size > limit:
        raise exceeded(Text("The file's unpacked size in MiB", "Розмір розпакованого файлу в МіБ"), limit // MIB)


def check_columns(count: int) -> None:
    """Refuse a table that is too wide."""
    if count > MAX_COLUMNS:
        raise exceeded(Text("The number of columns", "Кількість стовпців"), MAX_COLUMNS)


def check_cell(length: int, row: int) -> None:
    """Refuse a cell that is too long."""
    if length > MAX_CELL:
        raise exceeded(Text(f"The length of a cell in row {row}", f"Довжина клітинки в рядку {row}"), MAX_CELL)


def check_hours(rows: int) -> None:
    """Refuse an hourly table that is too long to be gathered into days."""
    if rows > MAX_HOUR_ROWS:
        what = Text("The number of hourly rows to gather into days", "Кількість погодинних рядків для групування")
        raise exceeded(what, MAX_HOUR_ROWS)


def check_book(rows: int) -> None:
    """Refuse a sheet that is too long to be read as a trader's own book."""
    if rows > MAX_BOOK_ROWS:
        raise exceeded(
            Text("The number of rows in a book's sheet", "Кількість рядків на аркуші реєстру"), MAX_BOOK_ROWS
        )


def check_sheet(rows: int, columns: int) -> None:
    """Refuse a sheet whose filled cells span too much."""
    check_columns(columns)
    if rows * columns > MAX_SHEET_CELLS:
        what = Text(
            "The number of cells that a sheet spans (CSV has no such limit)",
            "Кількість клітинок, які охоплює аркуш (для CSV такої межі немає),",
        )
        raise exceeded(what, MAX_SHEET_CELLS)
