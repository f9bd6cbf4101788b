"""The nine layouts, a module each. One is imported only when it is asked for, so that a small check starts fast."""

from importlib import import_module

from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import Layout
from remit_ua.schemas.text import Text

ANNEXES = range(1, 10)
FUNDAMENTALS = 0
"""Stands for an annex's number where a record is one of chapter 3's documents, which have no annex."""


def layout(annex: int) -> Layout:
    """The layout of an annex."""
    if annex not in ANNEXES and annex != FUNDAMENTALS:
        raise InputError(f"There is no Annex {annex}: the Procedure has 1 to 9.", f"Додатка {annex} немає: є лише 1–9.")
    return import_module(f"{__name__}.{module_name(annex)}").LAYOUT


def module_name(annex: int) -> str:
    """`annex1`, or `chapter3`: the name of an annex's layout module, and of its package of rules."""
    return "chapter3" if annex == FUNDAMENTALS else f"annex{annex}"


def annex_name(annex: int) -> Text:
    """`Annex 1`, or `Chapter 3`."""
    return Text("Chapter 3", "Глава 3") if annex == FUNDAMENTALS else Text(f"Annex {annex}", f"Додаток {annex}")
