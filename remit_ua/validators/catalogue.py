"""Every rule, wherever it is declared."""

import pkgutil
from functools import cache
from importlib import import_module

from remit_ua.schemas.rule import DECLARED, READERS_RULES, Rule

_BY_NEIGHBOURS_OR_ZONE = ("value.ambiguous-number", "value.ambiguous-date", "value.repeated-hour", "value.missing-hour")


@cache
def _import_all(room: str) -> None:
    for module in pkgutil.walk_packages(import_module(room).__path__, f"{room}."):
        import_module(module.name)


def all_rules() -> dict[str, Rule]:
    """All rules by id, in the order of their ids."""
    _import_all("remit_ua.validators")
    _import_all("remit_ua.mappers")
    return dict(sorted(DECLARED.items()))


def find_rule(rule_id: str) -> Rule | None:
    """The rule that has this id. Nothing is imported for one that is already declared."""
    # The readers come last, since they bring the slow libraries with them.
    for room in ("remit_ua.validators", "remit_ua.mappers"):
        if rule_id not in DECLARED:
            _import_all(room)
    return DECLARED.get(rule_id)


def rests_on_source(rule_id: str) -> bool:
    """Whether a fault is seen only in a record's source, and so would vanish if its cells were checked on their own.

    Such a rule is a reader's or a profile's, or judges a cell by its column or its file's zone.
    """
    is_unknown = find_rule(rule_id) is None
    return is_unknown or rule_id in READERS_RULES or rule_id in _BY_NEIGHBOURS_OR_ZONE
