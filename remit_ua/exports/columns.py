"""How fields are headed and described, and how text is kept from becoming a formula."""

import re
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.layout import Field, Layout
from remit_ua.schemas.text import Lang, Text
from remit_ua.schemas.types import Code
from remit_ua.validators.engine.registry import rules_of

Headers = Literal["name", "number", "uk"]

MARKS = {
    "M": Text("mandatory", "обов'язкове"),
    "M*": Text("mandatory under a condition", "обов'язкове за певної умови"),
    "O": Text("optional", "необов'язкове"),
    "DV": Text("has a default value", "має значення за замовчуванням"),
    "-": Text("does not apply", "не застосовується"),
}
_RUNNABLE = re.compile(r"^'*[-=+@\t\r\n]")


def headers_of(layout: Layout, style: Headers) -> dict[str, str]:
    """Each column's header by its key."""
    if style != "uk":
        return {field.key: field.name if style == "name" else field.key for field in layout.columns}
    return dict(layout.uk_headers)


def filled_in(layout: Layout) -> set[str]:
    """The fields that are filled in for the user wherever they follow from the rest."""
    document = layout.document
    header = [document.id, document.version or document.id, document.created] if document else []
    return {*layout.reporter, *header, *(key for _, keys, _ in rules_of(layout.annex).derivations for key in keys)}


def meanings(field: Field, lang: Lang) -> list[str]:
    """`BL = Base load` for each of a field's codes that has a meaning."""
    codes = field.type.codes.codes if isinstance(field.type, Code) else {}
    return [f"{code} = {meaning.say(lang)}" for code, meaning in codes.items() if meaning]


def defused(cells: pa.Array) -> pa.Array:
    """CSV cells with an apostrophe before any text that a spreadsheet would run. Negative numbers stay as they are."""
    risky = pc.match_substring_regex(cells, _RUNNABLE.pattern)
    if not pc.any(risky).as_py():
        return cells
    risky = pc.and_not(risky, pc.match_substring_regex(cells, r"^-[\d.]+(?:[|/]+-?[\d.]+)*\|*$"))
    return pc.if_else(risky, pc.binary_join_element_wise("'", cells, ""), cells)


def defused_text(cell: str) -> str:
    """One CSV cell of free text, as `defused` gives it."""
    return f"'{cell}" if _RUNNABLE.match(cell) else cell
