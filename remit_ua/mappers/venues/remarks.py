"""Findings before they have a place in a batch."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from remit_ua.mappers.cells.numbers import written
from remit_ua.schemas.rule import ACCURACY, Rule, Severity
from remit_ua.schemas.text import Text


class Note(NamedTuple):
    """A broken rule, with the fields that it names and the values that its message needs."""

    rule: Rule
    fields: tuple[str, ...]
    values: Mapping[str, str]


def note(rule: Rule, *fields: str, **values: object) -> Note:
    """A note on these fields, or on the rule's own."""
    texts = {name: written(value) if isinstance(value, Decimal) else str(value) for name, value in values.items()}
    return Note(rule, fields or rule.fields, texts)


def rule(rule_id: str, severity: Severity, fields: str, en: str, uk: str) -> Rule:
    """A rule of accuracy. No setting lifts an error, since the record behind it is not what happened."""
    return Rule(rule_id, severity, tuple(fields.split()), ACCURACY, Text(en, uk), fixed=severity == "error")
