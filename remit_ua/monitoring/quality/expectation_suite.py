"""A layout as an expectation suite, with which a client can check the cells of its table at home."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from remit_ua.exports.columns import Headers, filled_in, headers_of
from remit_ua.monitoring.quality.gx_context import great_expectations
from remit_ua.schemas import types
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.layout import Field, Layout
from remit_ua.schemas.text import Lang

_NUMBER = r"[-+−]?\d[\d\s.,]*"
_DATE = r"(?:\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4})"
_INSTANT = _DATE + r"(?:[T ]\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?"
_TO = r"\s*[-/–—]\s*"
_SHAPES: dict[type, str] = {
    types.Number: _NUMBER,
    types.Integer: r"\d+",
    types.NumberOrRange: f"{_NUMBER}(?:{_TO}{_NUMBER})?",
    types.Date: _DATE,
    types.DateSpan: _DATE + _TO + _DATE,
    types.Instant: _INSTANT,
    types.Span: _INSTANT + _TO + _INSTANT,
    types.ClockSpan: _CLOCK + _TO + _CLOCK,
    types.Resolution: r"P[\dYMDTHS]+",
    types.Edrpou: r"\d{8}",
}
_SCHEMES = {
    "ECR": r"ECRB-UA-\d{8}-\d{3}",
    "LEI": r"[A-Z\d]{18}\d\d",
    "BIC": r"[A-Z]{6}[A-Z\d]{2}(?:[A-Z\d]{3})?",
    "GLN": r"\d{13}",
    "MIC": r"[A-Z\d]{4}",
    "BIL": "XBIL",
}
_NOTES = (
    "Read every cell as text, and add the columns that the table lacks: "
    'pandas.read_csv(path, dtype=str, keep_default_na=False, na_values=[""]).reindex(columns=suite.meta["columns"]). '
    "This suite checks single cells. Check digits and the rules across fields are checked by remit-ua check."
)


def suite_of(layout: Layout, style: Headers, lang: Lang) -> dict[str, Any]:
    """The suite in the form that `ExpectationSuite(**suite)` loads."""
    gx, _ = great_expectations()
    expect, headers, derivable = gx.expectations, headers_of(layout, style), filled_in(layout)
    names = {kind: _spellings([kind, *title]) for kind, title in layout.kinds.items()}
    expectations = [expect.ExpectColumnValuesToBeInSet(column="kind", value_set=_spellings(*names.values()))]
    for field in layout.columns:
        told = {"column": headers[field.key], "notes": f"{annex_name(layout.annex).say(lang)}, {field.label(lang)}"}
        if field.key not in derivable and (kinds := layout.kinds_marked(field.key, "M")):
            of_kind = expect.row_conditions.Column("kind").is_in(_spellings(*(names[kind] for kind in kinds)))
            condition = {"row_condition": of_kind} if len(kinds) < len(layout.kinds) else {}
            expectations.append(expect.ExpectColumnValuesToNotBeNull(**told, **condition))
        expectations += [getattr(expect, name)(**told, **arguments) for name, arguments in _of_cells(field)]
    meta = {"annex": layout.annex, "columns": ["kind", *headers.values()]}
    return gx.ExpectationSuite(f"remit-ua-annex-{layout.annex}", expectations, meta=meta, notes=_NOTES).to_json_dict()


def _spellings(*lists: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(form for words in lists for word in words for form in (word, word.upper(), word.lower())))


def _of_cells(field: Field) -> Iterator[tuple[str, dict[str, object]]]:
    held = field.type
    if isinstance(held, types.Code) and not field.repeats:
        yield "ExpectColumnValuesToBeInSet", {"value_set": _spellings(held.codes.codes, held.codes.aliases)}
    elif isinstance(held, types.Words | types.Identifier | types.NumberOrFormula) and not field.repeats:
        yield "ExpectColumnValueLengthsToBeBetween", {"max_value": held.length}
        if isinstance(held, types.Identifier) and not held.spaces:
            yield "ExpectColumnValuesToNotMatchRegex", {"regex": r"\S\s+\S"}
    elif shape := _shape(held):
        one = rf"\s*(?:{shape})\s*"
        # An empty part keeps its place where fields pair up by position.
        whole = rf"(?:{one})?(?:\|(?:{one})?)*" if field.repeats else one
        yield "ExpectColumnValuesToMatchRegex", {"regex": f"(?i)^{whole}$"}


def _shape(held: types.FieldType) -> str | None:
    match held:
        case types.Code(codes):
            return "|".join(map(re.escape, [*codes.codes, *codes.aliases]))
        case types.Words(length) | types.Identifier(length):
            return f"[^|]{{1,{length}}}"
        case types.Eic(letters):
            return rf"\d\d[{letters or 'A-Z'}][A-Z\d-]{{13}}"
        case types.Party(schemes, letters):
            return "|".join(_SCHEMES.get(scheme) or str(_shape(types.Eic(letters))) for scheme in schemes)
    return _SHAPES.get(type(held))
