"""An annex as a workbook to fill in."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from xlsxwriter.utility import xl_col_to_name

from remit_ua.exports.columns import MARKS, filled_in, meanings
from remit_ua.exports.sheets import EXCEL_ROWS, HEADER, WorkbookWriter, writing
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.annexes import layout as layout_of
from remit_ua.schemas.layout import Field, Layout
from remit_ua.schemas.text import Lang, Text
from remit_ua.schemas.types import Code, Eic
from remit_ua.schemas.zones import USUAL
from remit_ua.validators.allowed_values import allowed

_COLOURS = {
    "#F8CBAD": Text("Mandatory.", "Обов'язкове."),
    "#FFF2CC": Text(
        "Mandatory for some kinds of record, or under a condition.",
        "Обов'язкове для деяких видів записів або за умови.",
    ),
    "#E2EFDA": Text(
        "Filled in for you where it follows from the rest or from the settings.",
        "Заповнюється автоматично, якщо випливає з інших полів або з налаштувань.",
    ),
    "#EDEDED": Text("Optional.", "Необов'язкове."),
}
_MANDATORY, _CONDITIONAL, _DERIVED, _OPTIONAL = _COLOURS
_ADVICE = (
    Text(
        "Enter a record a row on the first sheet. A sheet whose name starts with # is never reported.",
        "Вносьте по запису в рядок на першому аркуші. Аркуші, назва яких починається з #, до звіту не потрапляють.",
    ),
    Text(
        "A time with no offset is Kyiv time. An empty cell turns red where the row's kind needs it.",
        "Час без зсуву від UTC вважається київським. Порожня клітинка червоніє, якщо вона обов'язкова для запису.",
    ),
)
_HELP_HEADERS = (Text("Column", "Стовпець"), Text("Official name", "Офіційна назва"), Text("Help", "Пояснення"))


def write_template(annex: int, target: Path | BinaryIO, lang: Lang) -> None:
    """Write an empty sheet under the official numbers and names, a sheet of help and a sheet of examples."""
    layout = layout_of(annex)
    headers = {"kind": "kind"} | {field.key: _header(field) for field in layout.columns} | {"annex": "annex"}
    derived = filled_in(layout)
    colours = {field.key: _colour(field, derived) for field in layout.columns}
    colours |= {"kind": _MANDATORY if len(layout.kinds) > 1 else _DERIVED, "annex": _DERIVED}
    with writing(target) as book:
        fills = {colour: book.workbook.add_format(HEADER | {"bg_color": colour}) for colour in _COLOURS}
        styles = {column: fills[colours[key]] for column, key in enumerate(headers)}
        form = book.sheet(annex_name(annex).say(lang), list(headers.values()), styles, frozen=1)
        _help(book, layout, fills, colours, lang)
        example = book.sheet(Text("#Example", "#Приклад").say(lang), list(headers.values()), styles, frozen=1)
        for row, cells in enumerate(_examples(annex), 1):
            example.write_row(row, 0, [cells.get(key) for key in headers], book.text)
        _guide(book, form, layout, list(headers), lang)
        _show_gaps(book, form, layout, derived)


def _header(field: Field) -> str:
    """The annex's number and name. A column of our own has no number."""
    return f"{field.key[1:]}. {field.uk}" if field.key[1:2].isdigit() else field.uk


def _is_zone(field: Field) -> bool:
    return isinstance(field.type, Eic) and field.name.endswith("_zone")


def _meanings(field: Field, lang: Lang) -> list[str]:
    zones = [f"{code} = {name.say(lang)}" for code, name in USUAL.items()]
    return zones if _is_zone(field) else meanings(field, lang)


def _examples(annex: int) -> list[dict[str, str]]:
    modules = [import_module(f"remit_ua.schemas.annexes.{name}_examples") for name in ("deal", "operator")]
    return [row for module in modules for rows in module.EXAMPLES.get(annex, {}).values() for row in rows]


def _colour(field: Field, derived: set[str]) -> str:
    marks = set(field.marks.split())
    if field.key in derived:
        return _DERIVED
    return _MANDATORY if marks == {"M"} else _CONDITIONAL if marks & {"M", "M*"} else _OPTIONAL


def _advice(field: Field, lang: Lang) -> str:
    return " ".join([*([field.help.say(lang)] if field.help else []), allowed(field, lang)])


def _guide(book: WorkbookWriter, form: Any, layout: Layout, keys: Sequence[str], lang: Lang) -> None:
    """Give each column its drop-down list, its prompt, and a note on its header."""
    kinds = [f"{kind} = {name.say(lang)}" for kind, name in layout.kinds.items()]
    lists = {"kind": list(layout.kinds), "annex": [str(layout.annex)]}
    prompts = {"kind": "; ".join(kinds), "annex": layout.title.say(lang)}
    notes = {"kind": kinds, "annex": [layout.title.say(lang)]}
    for field in layout.columns:
        if isinstance(field.type, Code):
            lists[field.key] = list(field.type.codes.codes)
        elif _is_zone(field):
            lists[field.key] = list(USUAL)
        marks = [f"{kind}: {MARKS[layout.mark(field.key, kind)].say(lang)}" for kind in layout.kinds]
        prompts[field.key] = _advice(field, lang)
        notes[field.key] = [f"{field.key} {field.name}", *marks, prompts[field.key], *_meanings(field, lang)[:20]]
    # A list typed into a validation may have only 255 characters, so the lists stand on a sheet.
    codes, last_row = book.workbook.add_worksheet("#codes"), 0
    codes.hide()
    for column, key in enumerate(keys):
        prompt = prompts[key] if len(prompts[key]) <= 255 else prompts[key][:254] + "…"
        rule: dict[str, object] = {"validate": "any", "input_title": key, "input_message": prompt}
        if key in lists:
            codes.write_column(last_row, 0, lists[key], book.text)
            source = f"='#codes'!$A${last_row + 1}:$A${last_row + len(lists[key])}"
            last_row += len(lists[key])
            takes_more = key in layout.by_key and (layout.by_key[key].repeats or _is_zone(layout.by_key[key]))
            rule |= {"validate": "list", "source": source, "show_error": not takes_more}
        form.data_validation(1, column, EXCEL_ROWS - 1, column, rule)
        lines = sum(len(line) // 50 + 1 for line in notes[key])
        form.write_comment(0, column, "\n".join(notes[key]), {"width": 360, "height": 16 * lines + 16})


def _show_gaps(book: WorkbookWriter, form: Any, layout: Layout, derived: set[str]) -> None:
    """Colour an empty cell that its row's kind must have, once the row is begun."""
    gap = book.workbook.add_format({"bg_color": "#FFC7CE"})
    for column, field in enumerate(layout.columns, 1):
        kinds = layout.kinds_marked(field.key, "M")
        if not kinds or field.key in derived:
            continue
        needed = ",".join(f'$A2="{kind}"' for kind in kinds) if len(kinds) < len(layout.kinds) else "COUNTA(2:2)>0"
        rule = {"type": "formula", "criteria": f'=AND({xl_col_to_name(column)}2="",OR({needed}))', "format": gap}
        form.conditional_format(1, column, EXCEL_ROWS - 1, column, rule)


def _help(
    book: WorkbookWriter, layout: Layout, fills: Mapping[str, Any], colours: Mapping[str, str], lang: Lang
) -> None:
    sheet = book.workbook.add_worksheet(Text("#Help", "#Довідка").say(lang))
    for column, width in enumerate((18, 45, 80, *[14] * len(layout.kinds))):
        sheet.set_column(column, column, width)
    title = f"{annex_name(layout.annex).say(lang)}. {layout.title.say(lang)}"
    sheet.write_string(0, 0, title, book.workbook.add_format({"bold": True, "font_size": 14}))
    legend = "; ".join(f"{mark}: {meaning.say(lang)}" for mark, meaning in MARKS.items())
    lines = [*(advice.say(lang) for advice in _ADVICE), legend]
    sheet.write_column(1, 0, lines)
    for row, (colour, meaning) in enumerate(_COLOURS.items(), len(lines) + 1):
        sheet.write_blank(row, 0, None, fills[colour])
        sheet.write_string(row, 1, meaning.say(lang))
    top = len(lines) + len(_COLOURS) + 2
    sheet.write_row(top, 0, [*(header.say(lang) for header in _HELP_HEADERS), *layout.kinds], book.header)
    for row, field in enumerate(layout.columns, top + 1):
        advice = "\n".join([_advice(field, lang), "; ".join(_meanings(field, lang))]).strip()
        sheet.write_string(row, 0, field.key, fills[colours[field.key]])
        sheet.write_row(row, 1, [field.uk, advice, *field.marks.split()], book.wrapped)
