"""How an annex declares its rules, what it fills in and when it is due.

Each is a decorated function in any module of the package `validators.rules.annexN`.
"""

import pkgutil
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Protocol

from remit_ua.schemas.annexes import module_name
from remit_ua.schemas.rule import Rule, Severity
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Times
from remit_ua.validators.engine.records import Records

Broken = Mask | tuple[Mask, dict[str, Column]]
"""The rows that break a rule, with the values that its message needs beside the fields' own."""


class Earlier(Protocol):
    """The records that were taken before."""

    def find(self, annex: int, idents: Column) -> Records:
        """The latest standing record of each key that has one of these ids. A cancelled key has none."""

    def find_held(self, annex: int, idents: Column) -> Records:
        """Those of `find`'s records that are held."""


Check = Callable[[Records], Broken]
Comparison = Callable[[Records, Earlier], Broken]
Derivation = Callable[[Records], None]
Deadline = Callable[[Records], Times]


@dataclass
class AnnexRules:
    """All that one annex has declared."""

    derivations: list[tuple[int, tuple[str, ...], Derivation]] = field(default_factory=list)
    checks: list[tuple[Rule, Check]] = field(default_factory=list)
    comparisons: list[tuple[Rule, Comparison]] = field(default_factory=list)
    deadline: Deadline | None = None


_BY_ANNEX: defaultdict[int, AnnexRules] = defaultdict(AnnexRules)


@cache
def rules_of(annex: int) -> AnnexRules:
    """An annex's declarations."""
    package = import_module(f"remit_ua.validators.rules.{module_name(annex)}")
    for module in pkgutil.iter_modules(package.__path__):
        import_module(f"{package.__name__}.{module.name}")
    rules = _BY_ANNEX[annex]
    # Findings come in one order, whichever module happened to be imported first.
    rules.derivations.sort(key=lambda derivation: derivation[:2])
    rules.checks.sort(key=lambda check: check[0].id)
    rules.comparisons.sort(key=lambda comparison: comparison[0].id)
    return rules


def rule(
    annex: int, name: str, severity: Severity, fields: tuple[str, ...], clause: Text, message: Text, **traits: bool
) -> Callable[[Check], Check]:
    """Declare the rule `a<annex>.<name>`. Its function gives the rows that break it; `traits` are those of `Rule`."""

    def declare(check: Check) -> Check:
        _BY_ANNEX[annex].checks.append((Rule(f"a{annex}.{name}", severity, fields, clause, message, **traits), check))
        return check

    return declare


def comparison(
    annex: int, name: str, fields: tuple[str, ...], clause: Text, message: Text, **traits: bool
) -> Callable[[Comparison], Comparison]:
    """Declare a warning that compares records with one another and with those taken before."""

    def declare(compare: Comparison) -> Comparison:
        warning = Rule(f"a{annex}.{name}", "warning", fields, clause, message, **traits)
        _BY_ANNEX[annex].comparisons.append((warning, compare))
        return compare

    return declare


def derives(annex: int, *keys: str, order: int = 0) -> Callable[[Derivation], Derivation]:
    """Declare a function that fills in these fields, or `kind`. A lower `order` runs earlier; `kind` always first."""

    def declare(derive: Derivation) -> Derivation:
        _BY_ANNEX[annex].derivations.append((order, keys, derive))
        return derive

    return declare


def deadline(annex: int) -> Callable[[Deadline], Deadline]:
    """Declare the function that gives each record's due time, or NaT where its cells do not tell."""

    def declare(due: Deadline) -> Deadline:
        _BY_ANNEX[annex].deadline = due
        return due

    return declare
