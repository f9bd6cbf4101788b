"""Excel's xlsx, through calamine.

Calamine allocates a sheet's whole span at once, and gives an error or an uncalculated formula as an empty cell. So
each sheet's XML is first scanned for its span and for such cells.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from string import ascii_uppercase, digits
from zipfile import ZipFile

import numpy as np
from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook

from remit_ua.mappers import limits
from remit_ua.mappers.tables.archive import open_zip, unpacking
from remit_ua.mappers.tables.marks import Marks
from remit_ua.mappers.tables.sheet import NO_RESULT
from remit_ua.mappers.tables.stacked import Merge, Merges
from remit_ua.mappers.tables.workbook import Row, Tab, as_shown, check_package, damaged, tells_more

_ByRow = dict[int, list[tuple[int, str]]]
_BUILT_IN = {"17": "mmm-yy", "22": "dd.mm.yyyy hh:mm"}
_CELL = rb"<(?:\w+:)?c\s"
_PLACE = rb"""(?=[^>]*?\br\s*=\s*["']([A-Za-z]+)(\d+))"""
_FILLED = re.compile(_CELL + rb"""[^>]*?\br\s*=\s*["']([A-Za-z]+\d+)[^>]*+(?<!/)>(?!\s*</)""")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:[>/]|\s(?![^>]*?\br\s*=))")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)\b([^>]*)>")
_FORMULA = rb"<(?:\w+:)?f\b[^>]*+(?:(?<=/)>|>[^<]*+</[^>]*+>)\s*+"
_VALUE = rb"(?:<(?:\w+:)?v\b[^>]*+>([^<]*+))?"
_CONTENT = rb"[^>]*+(?<!/)>\s*+(?:%b)?+%b" % (_FORMULA, _VALUE)
_ERROR = re.compile(_CELL + rb"""(?=[^>]*?\bt=["']e["'])""" + _PLACE + _CONTENT)
_SHARED = re.compile(_CELL + rb"""(?=[^>]*?\bt=["']s["'])""" + _CONTENT)
_PLAIN_SHARED = re.compile(rb'"s"><v>(\d+)(?=<)')
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s(?=[^>]*?\b(?:hidden=["'](?:1|true)|ht=["']0["']))[^>]*?\br=["'](\d+)""")
_CALCULATED = re.compile(
    _CELL + _PLACE + rb"([^>]*+)(?<!/)>\s*+" + _FORMULA + rb"(<(?:\w+:)?(?:v|is)\b[^>]*+>[^<]{0,2})?"
)


def tabs(path: Path, encoding: str | None) -> Iterator[Tab]:
    """A workbook's sheets."""
    with open_zip(path) as package, unpacking():
        check_package(package, path)
        try:
            book = _Workbook(package)
            with path.open("rb") as file:
                reader = CalamineWorkbook.from_filelike(file)
        except (CalamineError, etree.XMLSyntaxError, KeyError, ValueError):
            raise damaged() from None
        for name, hidden, member in book.sheets:
            merges: Merges = {}
            marks = Marks()
            yield Tab(name, hidden, book.rows(reader, name, member, merges, marks), merges, marks)


@cache
def _column(letters: bytes) -> int:
    """The number of a column, from 1."""
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()[:8])))


def _letters(column: int) -> bytes:
    return (_letters((column - 1) // 26) + bytes([ord("A") + (column - 1) % 26])) if column else b""


def _shared_in(piece: bytes) -> Iterable[bytes]:
    """The number of each cell's shared text. The way in which Excel writes them is found much sooner than any way."""
    plain = _PLAIN_SHARED.findall(piece)
    if len(plain) == piece.count(b'"s"') and b"'s'" not in piece:
        return plain
    return filter(bytes.strip, _SHARED.findall(piece))


def _formats(styles: etree._Element) -> dict[bytes, str]:
    """The number formats that tell more than the value, by the number of their style."""
    own = {form.get("numFmtId", ""): form.get("formatCode", "") for form in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = [(_BUILT_IN | own).get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]
    return {b"%d" % style: code for style, code in enumerate(codes) if tells_more(code)}


def _struck_styles(styles: etree._Element) -> list[bytes]:
    """The numbers of the styles whose font is struck through."""
    lines = (font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font"))
    fonts = {str(n) for n, line in enumerate(lines) if line is not None and line.get("val") not in ("0", "false")}
    return [b"%d" % n for n, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if xf.get("fontId") in fonts]


def _filled_in(styles: Iterable[bytes]) -> re.Pattern[bytes]:
    """Finds the style, column and row of each filled cell that has one of these styles."""
    numbers = b"|".join(styles)
    return re.compile(_CELL + rb"""(?=[^>]*?\bs=["'](%b)["'])%b[^>]*+(?<!/)>(?!\s*</)""" % (numbers, _PLACE))


class _Workbook:
    def __init__(self, package: ZipFile) -> None:
        self.package = package
        self.members = {name.lower().replace("\\", "/"): name for name in package.namelist()}
        links = {link.get("Id"): link for link in self._xml("xl/_rels/workbook.xml.rels")}
        self.sheets = []
        workbook = self._xml("xl/workbook.xml")
        # A program that cannot calculate writes 0 for each formula, and asks for them all to be calculated on opening.
        self.uncalculated = any(own.get("fullCalcOnLoad") in ("1", "true") for own in workbook.iterfind("{*}calcPr"))
        for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
            link = links[next((str(value) for key, value in sheet.items() if str(key).endswith("}id")), None)]
            if link.get("Type", "").endswith("/worksheet"):
                target = link.get("Target", "")
                target = target if target.startswith("xl/") else posixpath.normpath(posixpath.join("xl", target))
                hidden = sheet.get("state", "visible") != "visible"
                self.sheets.append((sheet.get("name", ""), hidden, self.members[target.lstrip("/").lower()]))
        styles = self._xml("xl/styles.xml") if "xl/styles.xml" in self.members else etree.Element("styleSheet")
        self.formats, self.struck_styles = _formats(styles), _struck_styles(styles)
        strings = package.read(self.members["xl/sharedstrings.xml"]) if "xl/sharedstrings.xml" in self.members else b""
        if any(int(count) > len(strings) for count in re.findall(rb"""uniqueCount\s*=\s*["'](\d+)""", strings)):
            raise damaged()
        self.lengths = np.diff([*(found.start() for found in re.finditer(rb"<(?:\w+:)?si\b", strings)), len(strings)])

    def _xml(self, name: str) -> etree._Element:
        limits.check_size(self.package.getinfo(self.members[name]).file_size, limits.RATIO_FROM)
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        return etree.fromstring(self.package.read(self.members[name]), parser)

    def _comments(self, member: str) -> Iterator[tuple[int, str]]:
        """A sheet's comments, each with its row."""
        folder, name = posixpath.split(member.lower().replace("\\", "/"))
        links = f"{folder}/_rels/{name}.rels"
        for link in self._xml(links) if links in self.members else ():
            part = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/").lower()
            if link.get("Type", "").endswith("/comments") and part in self.members:
                for comment in self._xml(part).iterfind("{*}commentList/{*}comment"):
                    words = "".join(run.text or "" for run in comment.iter("{*}t"))
                    yield int(comment.get("ref", "").lstrip(ascii_uppercase)), words

    def rows(self, reader: CalamineWorkbook, name: str, member: str, merges: Merges, marks: Marks) -> Iterator[Row]:
        try:
            with unpacking():
                texts, formats = self._scan(member, marks)
                for row, words in self._comments(member):
                    marks.comment(row, words)
            sheet = reader.get_sheet_by_name(name)
        except (CalamineError, etree.XMLSyntaxError, ValueError):
            raise damaged() from None
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            merges.setdefault(top + 1, {})[left] = Merge(bottom + 1, right)
        number, margin = 0, [""] * (sheet.start[1] if sheet.start else 0)
        for number, found in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            cells: list[object] = [*margin, *found]
            for column, code in formats.get(number, ()):
                if column <= len(cells):
                    cells[column - 1] = as_shown(cells[column - 1], code)
            yield number, _overlaid(cells, texts[number]) if number in texts else cells
        yield from ((row, _overlaid([], texts[row])) for row in sorted(texts) if row > number)

    def _scan(self, member: str, marks: Marks) -> tuple[_ByRow, _ByRow]:
        """By row: the columns whose text calamine drops, and those whose format tells more, each with that text."""
        texts, formats = defaultdict(list), defaultdict(list)
        styles = b"|".join(self.formats)
        styled = re.compile(_CELL + rb"""(?=[^>]*?\bs=["'](%b)["'])%b[^>]*+>(?=[^.]*?</)""" % (styles, _PLACE))
        struck = _filled_in(self.struck_styles)
        height = width = size = 0
        for piece in self._pieces(member):
            if places := b" ".join(_FILLED.findall(piece)).upper():
                letters, rows = (places.translate(None, other.encode()).split() for other in (digits, ascii_uppercase))
                width, height = max(width, *map(_column, set(letters))), max(height, *map(int, set(rows)))
                limits.check_sheet(height, width)
            # Calamine copies a shared text into each cell that has it.
            if self.lengths.max(initial=0) > 200:
                shared = np.array([*map(int, _shared_in(piece))], np.float64)
                size += int(self.lengths.take(shared.clip(0, len(self.lengths)).astype(np.int64), mode="clip").sum())
                limits.check_unpacked(size, size, limits.MAX_UNPACKED_WORKBOOK)
            for letter, row, text in _ERROR.findall(piece) if b'"e"' in piece or b"'e'" in piece else ():
                texts[int(row)].append((_column(letter), text.decode() or "#N/A"))
            for letter, row, tag, value in _CALCULATED.findall(piece) if b"<f" in piece or b":f" in piece else ():
                # A formula that gives empty text has an empty value, and says that it is text.
                blank = not value or (value.endswith(b">") and b"str" not in tag.lower())
                if blank or (self.uncalculated and value.endswith(b">0")):
                    texts[int(row)].append((_column(letter), NO_RESULT))
            for style, letter, row in styled.findall(piece) if styles else ():
                formats[int(row)].append((_column(letter), self.formats[style]))
            if self.struck_styles:
                marks.struck.update(int(row) for *_, row in struck.findall(piece))
            if any(sign in piece for sign in (b'hidden="1', b'hidden="t', b"hidden='", b' ht="0"')):
                marks.hidden.update(map(int, _HIDDEN.findall(piece)))
        return texts, formats

    def _pieces(self, member: str) -> Iterator[bytes]:
        """A sheet's XML in runs of whole rows, with a reference on every cell."""
        row = column = 0

        def placed(tag: re.Match[bytes]) -> bytes:
            nonlocal row, column
            stated = re.search(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)""", tag[2])
            if tag[1] == b"row":
                row, column = int(stated[2]) if stated else row + 1, 0
                return tag[0]
            column = _column(stated[1]) if stated else column + 1
            return tag[0] if stated else b'<c r="%b%d" %b>' % (_letters(column), row, tag[2].lstrip())

        with self.package.open(member) as stream:
            rest = b""
            while data := rest + (more := stream.read(4 * limits.MIB)):
                cut = data.rfind(b"</row>") + 1 or data.rfind(b":row>") + 1 if more else len(data)
                piece, rest = data[:cut], data[cut:]
                limits.check_size(len(rest), limits.RATIO_FROM)
                yield _ROW_OR_CELL.sub(placed, piece) if _UNPLACED.search(piece) else piece


def _overlaid(cells: list[object], texts: list[tuple[int, str]]) -> list[object]:
    for column, text in texts:
        cells += [""] * (column - len(cells))
        cells[column - 1] = text
    return cells
