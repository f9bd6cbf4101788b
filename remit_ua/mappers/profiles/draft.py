"""A first profile for a sample file. Only what is certain is switched on; each guess is a comment."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

import pyarrow as pa

from remit_ua.mappers.cells.numbers import decimal_mark_of
from remit_ua.mappers.profiles.book.answers import OF_THE_FILE, encoding_in
from remit_ua.mappers.profiles.book.result import quoted
from remit_ua.mappers.profiles.targets import HOURLY, key_of
from remit_ua.mappers.tables.formats import sheets
from remit_ua.mappers.tables.headers import count_known, fold, is_ignored, nearest, weigh
from remit_ua.mappers.tables.sheet import empty_file
from remit_ua.schemas import types
from remit_ua.schemas.annexes import ANNEXES, layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import Field


def draft_profile(path: Path, annex: int | None = None, answers: Mapping[str, str] | None = None) -> str:
    """TOML that loads as it is, for a person to finish. An answer gives a field its column, or else its value."""
    answers = answers or {}
    wanted = answers.get("sheet")
    for sheet in sheets(path, weigh, encoding_in(answers)):
        if (fold(sheet.name) == fold(wanted) if wanted else not sheet.hidden) and (grid := next(sheet.grids, None)):
            break
    else:
        raise empty_file()
    samples = {
        header: [cell for cell in column.slice(0, 1000).unique().to_pylist() if cell and cell.strip()]
        for header, column in zip(grid.headers, grid.columns, strict=True)
        if header and not is_ignored(header)
    }
    chosen = annex or max(ANNEXES, key=lambda number: max(count_known(grid.headers, number), 3))
    form = layout(chosen)
    mapped = {key: header for header in reversed(samples) if (key := key_of(header, chosen))}
    mapped = dict(reversed(mapped.items()))
    answered = {_field(name, chosen): value for name, value in answers.items() if name not in OF_THE_FILE}
    constants = {key: value for key, value in answered.items() if value not in samples}
    chosen_columns = {key: value for key, value in answered.items() if value in samples}
    mapped = {key: header for key, header in mapped.items() if header not in chosen_columns.values()} | chosen_columns
    mark = decimal_mark_of(pa.array([cell for cells in samples.values() for cell in cells], pa.string()))
    lines = [
        f"# Drafted from {quoted(path.name)}. Lines that start with # do nothing: check them, then remove the #.",
        f"annex = {chosen}  # {form.title.en}" + ("" if annex else ". This is a guess."),
        *(f"{key} = {quoted(answers[key])}" for key in OF_THE_FILE if answers.get(key)),
        *([f"# sheet = {quoted(sheet.name)}"] if sheet.name and not wanted else []),
        'zone = "Europe/Kyiv"  # of the times that name none',
        'decimal = ","' if mark == "," else '# decimal = ","',
        '# date_formats = ["%m/%d/%Y", "%m/%d/%Y %H:%M"]',
        f"# ignore = [{', '.join(quoted(header) for header in samples if header not in mapped.values())}]",
        "",
        "[columns]  # field = the file's header",
        *_columns(samples, mapped, form.columns),
        "",
        "[constants]  # for cells that are blank; these fields are mandatory and have no column yet",
        *(f"{getattr(form.by_key.get(key), 'name', key)} = {quoted(value)}" for key, value in constants.items()),
        *(
            [f'# kind = ""  # {", ".join(form.kinds)}']
            if len(form.kinds) > 1 and "kind" not in mapped | constants
            else []
        ),
        *(
            f'# {field.name} = ""  # {_described(field)}'
            for field in form.columns
            if field.key not in (*mapped, *constants, *form.reporter) and form.kinds_marked(field.key, "M")
        ),
        *_value_tables(samples, mapped, form.by_key),
        *_examples(next(iter(samples), "Column"), (chosen, "day") in HOURLY),
    ]
    return "\n".join(lines) + "\n"


def _field(name: str, annex: int) -> str:
    if key := key_of(name, annex):
        return key
    near = nearest(name, annex)
    raise InputError(
        f'Annex {annex} has no field "{name}". The nearest is "{near}".',
        f'У додатку {annex} немає поля "{name}". Найближче — "{near}".',
    )


def _described(field: Field) -> str:
    codes = list(field.type.codes.codes) if isinstance(field.type, types.Code) else []
    return f"{field.key}, {field.uk[:70]}" + (f": {', '.join(codes)}" if 0 < len(codes) < 12 else "")


def _columns(samples: Mapping[str, list[str]], mapped: Mapping[str, str], fields: Sequence[Field]) -> Iterator[str]:
    names = {field.key: field.name for field in fields}
    free = {fold(name): field.name for field in fields if field.key not in mapped for name in (field.name, field.uk)}
    keys = {header: key for key, header in mapped.items()}
    for header, cells in samples.items():
        shown = f"  # {', '.join(quoted(cell[:30]) for cell in cells[:3])}" if cells else ""
        if header in keys:
            yield f"{names.get(keys[header], keys[header])} = {quoted(header)}{shown}"
            continue
        # A unit often follows the name, after a comma or in brackets.
        near = get_close_matches(fold(header.split(",")[0].split("(")[0]), free, 1, 0.6)
        yield f"# {free[near[0]] if near else '?'} = {quoted(header)}{shown}"


def _value_tables(
    samples: Mapping[str, list[str]], mapped: Mapping[str, str], fields: Mapping[str, Field]
) -> Iterator[str]:
    for key, header in mapped.items():
        if key in fields and isinstance(held := fields[key].type, types.Code):
            parts = dict.fromkeys(part.strip() for cell in samples[header] for part in cell.split("|"))
            if unknown := [part for part in parts if part and not held.codes.match(part)]:
                yield from ("", f"[values.{fields[key].name}]  # {_described(fields[key])}")
                yield from (f'# {quoted(part[:100])} = ""' for part in unknown[:30])


def _examples(column: str, hourly: bool) -> Iterator[str]:
    yield from ("", "# [templates]  # joins columns", f"# field = {quoted('ID-{' + column + '}')}")
    yield from ("", "# [scale]  # multiplies exactly", "# field = 0.001")
    yield from ("", "# [lookups.field]", '# file = "parties.csv"', '# key = "Name"', '# value = "Code"')
    yield from ("", "# [[filters]]", f"# column = {quoted(column)}", '# drop = ["Total"]')
    if hourly:
        yield from ("", '# [hours]  # for a column for each hour, leave out "hour" and write quantity = "H{hour}"')
        yield from ('# date = "Date"', '# hour = "Hour"', '# quantity = "Volume"')
