"""Rules of one wording that several fields may break, and what follows from a record's kind."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from remit_ua.schemas.rule import ACCURACY, DECLARED, Severity, annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.mandatory_fields import UNKNOWN_KIND
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule

Faults = Iterator[tuple[str, Mask, dict[str, Column]]]
"""A field, the rows in which it breaks a rule, and the values that the message needs."""
Condition = Callable[[Records], Mask]


def clause_of(annex: int, *keys: str) -> Text:
    """The clause that these fields make up."""
    return annex_field(annex, *(int(key[1:]) for key in keys))


def field_rule(
    annex: int, name: str, severity: Severity, clause: Text, message: Text, **traits: bool
) -> Callable[[Callable[[Records], Faults]], None]:
    """Declare a rule whose findings each name the one field at fault."""

    def declare(find: Callable[[Records], Faults]) -> None:
        @rule(annex, name, severity, (), clause, message, **traits)
        def check(r: Records) -> Mask:
            with r.watching() as spoilt:
                faults = list(find(r))
            for key, rows, values in faults:
                r.report(DECLARED[f"a{annex}.{name}"], rows & ~spoilt & ~unread(r, key), values, (key,))
            return r.nowhere()

    return declare


def unread(r: Records, *keys: str) -> Mask:
    """Rows in which one of these fields is wrong or missing, and has its finding."""
    return np.logical_or.reduce([r.nowhere(), *(r.unread[key] for key in keys if key in r.unread)])


def any_stated(r: Records, *keys: str) -> Mask:
    """Rows in which the source gave one of these fields."""
    return np.logical_or.reduce([r.nowhere(), *(r.stated(key) for key in keys if key in r.columns)])


def needed(annex: int, name: str, severity: Severity, keys: tuple[str, ...], when: Text, condition: Condition) -> None:
    """Declare that each of these fields is to be filled in under a condition, which `when` puts into words."""
    en, uk = ("mandatory", "є обов'язковим") if severity == "error" else ("expected", "зазвичай заповнюється")
    message = Text(f"{{field}} is empty, but it is {en} {when.en}.", f"{{field}} порожнє, хоча {uk} {when.uk}.")

    @field_rule(annex, name, severity, clause_of(annex, *keys), message)
    def lacking(r: Records) -> Faults:
        if (rows := condition(r)).any():
            yield from ((key, rows & r.peek(key).blank, {}) for key in keys)


def not_negative(annex: int, *keys: str) -> None:
    """Declare the warning that a quantity is below zero."""
    message = Text(
        "{field} is {value}. A quantity is not expected to be negative: check its sign and direction.",
        "{field} дорівнює {value}. Обсяг не мав би бути від'ємним: перевірте знак і напрямок.",
    )

    @field_rule(annex, "negative-quantity", "warning", ACCURACY, message)
    def negative(r: Records) -> Faults:
        yield from ((key, r.peek(key).matches("^-"), {}) for key in keys if key in r.columns)


def not_above(annex: int, name: str, less: str, more: str) -> None:
    """Declare the warning that one figure is greater than another which should bound it."""
    one, other = f"{{{less.upper()}}} ({{{less}}})", f"{{{more.upper()}}} ({{{more}}})"
    message = Text(
        f"{one} is greater than {other}. Check both.", f"{one} перевищує {other}. Перевірте обидва значення."
    )

    @rule(annex, name, "warning", (less, more), ACCURACY, message)
    def above(r: Records) -> Mask:
        return r[less].number > r[more].number if r[less].filled.any() and r[more].filled.any() else r.nowhere()


def not_same(annex: int, name: str, severity: Severity, one: str, other: str) -> None:
    """Declare that two fields name two different zones or parties."""
    both = f"{{{one.upper()}}}", f"{{{other.upper()}}}"
    message = Text(
        f'{both[0]} and {both[1]} are both "{{value}}". They should differ.',
        f'{both[0]} і {both[1]} мають однакове значення "{{value}}". Вони мають відрізнятися.',
    )
    rule(annex, name, severity, (one, other), clause_of(annex, one, other), message)(lambda r: r[one].equals(r[other]))


def eic_roles(annex: int, places: tuple[str, ...], parties: tuple[str, ...]) -> None:
    """Declare the warning that a zone or point has a party's EIC, or a party has another object's."""
    message = Text(
        '{field} is "{value}", an EIC of another kind of object. Only a party has X in the third place.',
        '{field} має значення "{value}": це код EIC об\'єкта іншого типу. Літеру X на третьому місці мають коди '
        "осіб, і лише вони.",
    )

    @field_rule(annex, "eic-object", "warning", ACCURACY, message)
    def misplaced(r: Records) -> Faults:
        for keys, pattern in ((places, r"^\d\dX"), (parties, r"^\d\d[^X]")):
            yield from ((key, r.peek(key).matches(pattern), {}) for key in keys)


def fits_kind(annex: int, name: str, key: str, codes: Mapping[str, tuple[str, ...]]) -> None:
    """Declare that for each of these kinds a field takes only some of its list's codes."""
    message = Text(
        '{field} is "{value}", but a record of kind "{kind}" takes {expected}.',
        '{field} має значення "{value}", але для запису виду "{kind}" зазначається {expected}.',
    )

    @rule(annex, name, "error", (key,), clause_of(annex, key), message)
    def unfit(r: Records) -> tuple[Mask, dict[str, Column]]:
        wrong = np.logical_or.reduce([r.kind(kind) & ~r[key].is_(*taken) for kind, taken in codes.items()])
        expected = r["kind"].map(lambda kind: ", ".join(codes.get(kind, ())))
        return wrong & r[key].filled, {"kind": r["kind"], "expected": expected}


def only_code(kind: Column, codes: Mapping[str, tuple[str, ...]]) -> Column:
    """The code of each row whose kind leaves just one."""
    return kind.map({name: taken[0] for name, taken in codes.items() if len(taken) == 1}.get)


def kind_by_code(column: Column, codes: Mapping[str, tuple[str, ...]]) -> Column:
    """The kind of each row whose code belongs to just one."""

    def kind(code: str) -> str | None:
        kinds = [name for name, taken in codes.items() if code in taken]
        return kinds[0] if len(kinds) == 1 else None

    return column.map(kind)


def kind_by_fields(r: Records, own: Mapping[str, tuple[str, ...]]) -> None:
    """Fill in the kind of each row that has fields of just one."""
    if r.peek("kind").blank.any():
        stated = {kind: any_stated(r, *keys) for kind, keys in own.items()}
        alone = np.sum(list(stated.values()), axis=0) == 1
        for kind, rows in stated.items():
            r.fill("kind", kind, rows & alone)


def excuse_kind(r: Records, rows: Mask) -> None:
    """Do not ask for the kind in these rows, since the field that settles it has a finding of its own."""
    rows = rows & ~r.stated("kind")
    hits = (hit.without(rows) if hit.rule is UNKNOWN_KIND else hit for hit in r.hits)
    r.hits = [hit for hit in hits if len(hit.index)]
