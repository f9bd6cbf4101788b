"""Findings and rules in words."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from functools import cache, lru_cache, partial
from string import Formatter

from remit_ua.schemas.annexes import ANNEXES, FUNDAMENTALS, annex_name, layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.layout import Field
from remit_ua.schemas.rule import Rule, annex_field
from remit_ua.schemas.text import Lang, Text
from remit_ua.schemas.types import Code
from remit_ua.validators.allowed_values import allowed, nearest_code
from remit_ua.validators.catalogue import find_rule
from remit_ua.validators.engine.findings import Finding

__all__ = ["allowed", "as_json", "explain", "message", "placeholders", "reason", "rule_annex", "shown", "where"]

LONGEST_CELL = 120
LONGEST_DETAIL = 600
SEVERITIES = {"error": Text("error", "помилка"), "warning": Text("warning", "попередження")}

_UTC_TIME = re.compile(r"\b(?:19|2[0-2])\d\d-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z")
_ROW = Text(" row ", ", рядок ")
_DEAL, _RECORD = Text("deal", "угода"), Text("record", "запис")
_GENERIC = {
    "field": Text("<field>", "<поле>"),
    "value": Text("<value>", "<значення>"),
    "allowed": Text("Allowed: <what the field takes>.", "Дозволено: <що приймає поле>."),
    "suggestion": Text("", ""),
}

Values = Mapping[str, str | None]


def message(finding: Finding, lang: Lang) -> str:
    """The whole line: where, what is wrong, what would be right, and the clause."""
    place = where(finding, lang)
    return f"{place}: {reason(finding, lang)}" if place else reason(finding, lang)


def where(finding: Finding, lang: Lang) -> str:
    """`trades.xlsx row 14, deal UA-2026-0412`."""
    place = shown(f"{finding.file} [{finding.part}]" if finding.part else finding.file, LONGEST_DETAIL)
    if finding.row is not None:
        place += f"{_ROW.say(lang)}{finding.row}"
    if finding.record:
        place += f", {(_DEAL if finding.annex in (1, 2, 4) else _RECORD).say(lang)} {shown(finding.record)}"
    return place if finding.file else place.lstrip(", ")


def reason(finding: Finding, lang: Lang) -> str:
    """What is wrong, what would be right, and the clause."""
    return _template(finding.rule, finding.annex, tuple(finding.fields), lang)(finding.values)


def as_json(finding: Finding, lang: Lang) -> dict[str, object]:
    """A finding for a program to read."""
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "annex": finding.annex,
        "file": finding.file,
        "part": finding.part or None,
        "row": finding.row,
        "record": finding.record,
        "fields": list(finding.fields),
        "message": message(finding, lang),
    }


def explain(rule: Rule, lang: Lang) -> str:
    """A rule's message, with `<…>` where a finding has its values."""
    fields = _fields(rule_annex(rule))
    first = fields.get(rule.fields[0]) if rule.fields else None

    def stand_in(name: str) -> str:
        if (fixed := _fixed(name, fields, first, lang)) is not None:
            return fixed
        if name in _GENERIC:
            return _GENERIC[name].say(lang)
        if re.fullmatch(r"[fF]\d+b?", name):
            return f"<{Text('field', 'поле').say(lang)} {name[1:]}>"
        return f"<{name.replace('_', ' ')}>"

    words = rule.message.say(lang)
    text = words.format_map({name: stand_in(name) for name in placeholders(words)}).rstrip()
    return text[:1].upper() + text[1:]


def rule_annex(rule: Rule) -> int | None:
    """The annex that a rule belongs to, by its id or else by its clause; none for a rule of all annexes."""
    found = re.match(r"a(\d)\.", rule.id) or re.match(r"Annex (\d)", rule.clause.en)
    return int(found[1]) if found else None


def placeholders(words: str) -> list[str]:
    """The names in a message's braces."""
    return [name for _, name, _, _ in Formatter().parse(words) if name is not None]


def shown(value: str | None, longest: int = LONGEST_CELL) -> str:
    """A user's text on one line of bounded length, with nothing in it that a terminal would obey."""
    if not value:
        return ""
    if len(value) > longest:
        value = value[:longest] + "…"
    if value.isprintable():
        return value
    return "".join(c if c.isprintable() else " " if c.isspace() else f"\\u{ord(c):04x}" for c in value)


def utc_times(text: str) -> Iterator[datetime]:
    """The times that stand in a text as the ledger stores them."""
    for written in _UTC_TIME.findall(text):
        # A rejected cell may hold a time that only looks like one.
        with suppress(ValueError):
            yield datetime.fromisoformat(written)


def _in_kyiv(text: str | None) -> str | None:
    """A value with its stored times as Kyiv's clocks show them, in a form that can still be typed into a cell."""

    def local(found: re.Match[str]) -> str:
        return next((moment.astimezone(KYIV).isoformat(" ") for moment in utc_times(found[0])), found[0])

    return _UTC_TIME.sub(local, text) if text and "Z" in text else text


@cache
def _fields(annex: int | None) -> Mapping[str, Field]:
    return layout(annex).by_key if annex is not None and (annex in ANNEXES or annex == FUNDAMENTALS) else {}


def _fixed(name: str, fields: Mapping[str, Field], first: Field | None, lang: Lang) -> str | None:
    """The words for a placeholder that the layout alone settles."""
    if name[:1] == "F" and (key := "f" + name[1:]) in fields:
        return fields[key].label(lang)
    if first and name in ("field", "allowed"):
        return first.label(lang) if name == "field" else allowed(first, lang)
    return None


@lru_cache(maxsize=4096)
def _template(rule_id: str, annex: int, keys: tuple[str, ...], lang: Lang) -> Callable[[Values], str]:
    """A message with all settled that does not depend on the record."""
    rule, fields = find_rule(rule_id), _fields(annex)
    if rule is None:
        return partial(_unknown, rule_id, fields, lang)
    key = keys[0] if keys else ""
    first = fields.get(key)

    def filler(name: str) -> Callable[[Values], str]:
        if name == "suggestion":
            twin = fields.get(key[:-1] if key.endswith("b") else f"{key}b")
            return lambda values: _suggestion(first, twin, values.get("value") or values.get(key), lang)
        if name == "value" and rule_id.startswith("value."):
            # What could not be read is quoted as it was typed.
            return lambda values: shown(values.get("value") or values.get(key))
        if name == "value":
            return lambda values: shown(_in_kyiv(values.get("value") or values.get(key)))
        if name == "field":
            return lambda values: shown(values.get(name)) or f'{Text("column", "стовпець").say(lang)} "{key}"'
        longest = LONGEST_CELL if name in fields else LONGEST_DETAIL
        return lambda values: shown(_in_kyiv(values.get(name)), longest)

    pattern, fillers = "", []
    for literal, name, _, _ in Formatter().parse(rule.message.say(lang)):
        fixed = "" if name is None else _fixed(name, fields, first, lang)
        pattern += (literal + (fixed or "")).replace("%", "%%")
        if name is not None and fixed is None:
            pattern += "%s"
            fillers.append(filler(name))
    ground = _clause(rule, annex, [fields[key] for key in keys if key in fields]).say(lang)
    return lambda values: f"{(pattern % tuple([fill(values) for fill in fillers])).rstrip()} ({ground})"


def _clause(rule: Rule, annex: int, fields: list[Field]) -> Text:
    """A rule's clause; for one that rests on whichever field it is applied to, that field."""
    if rule.fields or not fields or any(character.isdigit() for character in rule.clause.en):
        return rule.clause
    numbers = dict.fromkeys(field.number for field in fields if field.number is not None)
    return annex_field(annex, *numbers) if numbers and annex != FUNDAMENTALS else annex_name(annex)


def _suggestion(field: Field | None, twin: Field | None, value: str | None, lang: Lang) -> str:
    # To offer MW for MWh would turn a total into a rate.
    if twin and value and isinstance(twin.type, Code) and (unit := twin.type.codes.match(value)):
        column = f"{twin.key} ({twin.name})"
        return Text(f"{unit} belongs in column {column}.", f"{unit} зазначають у стовпці {column}.").say(lang)
    code = nearest_code(field.type.codes, value[:100]) if field and value and isinstance(field.type, Code) else None
    return Text(f"Did you mean {code}?", f"Можливо, йшлося про {code}?").say(lang) if code else ""


def _unknown(rule_id: str, fields: Mapping[str, Field], lang: Lang, values: Values) -> str:
    """A finding that another version of the program stored, under a rule that this one lacks."""
    named = [(fields[name].label(lang) if name in fields else name, value) for name, value in values.items() if value]
    details = "; ".join(f'{name}: "{shown(value, LONGEST_DETAIL)}"' for name, value in named)
    broken = Text(f"the rule {rule_id} is broken.", f"порушено правило {rule_id}.").say(lang)
    return f"{broken} {details}".rstrip()


def suggested_value(finding: Finding) -> str | None:
    """The code that a finding's message offers for its first field."""
    key = next(iter(finding.fields), "")
    field, value = _fields(finding.annex).get(key), finding.values.get(key)
    code = nearest_code(field.type.codes, value[:100]) if field and value and isinstance(field.type, Code) else None
    return code if code and _suggestion(field, None, value, "en") in reason(finding, "en") else None
