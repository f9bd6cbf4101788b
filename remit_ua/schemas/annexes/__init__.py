"""The nine layouts, a module each. One is imported only when it is asked for, so that a small check starts fast."""

from importlib import import_module

from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import Layout

ANNEXES = range(1, 10)


def layout(annex: int) -> Layout:
    """The layout of an annex."""
    if annex not in ANNEXES:
        raise InputError(f"There is no Annex {annex}: the Procedure has 1 to 9.", f"Додатка {annex} немає: є лише 1–9.")
    return import_module(f"{__name__}.annex{annex}").LAYOUT
