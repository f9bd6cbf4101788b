"""Errors that need an officer's override, because they cannot be checked again on a corrected record."""

from collections.abc import Mapping, Sequence

from remit_ua.ledger.visible.findings import records_with_errors
from remit_ua.pipeline import corrections
from remit_ua.review import records
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.errors import InputError
from remit_ua.validators.catalogue import rests_on_source
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED
from remit_ua.validators.verdicts import NOT_YOURS


def is_unrepeatable(rule_id: str) -> bool:
    """Whether a rule needs more than a record's cells: its source, the sender's rights or the receiver's word."""
    return rests_on_source(rule_id) or rule_id in (NOT_YOURS.id, REFUSED.id)


def _differs(new: str | None, old: str | None) -> bool:
    return (new or "").split() != (old or "").split()


def _touches(changed: set[str], error: Finding) -> bool:
    # A broken row's error names every field, and a new value in one says nothing of the others.
    return not error.rule.startswith("row.") and not changed.isdisjoint(error.fields)


def passed_over(view: LedgerView, ids: Sequence[int], cells: Mapping[str, str | None]) -> dict[int, list[Finding]]:
    """Those errors that this mend does not touch, by record. The rest of a series counts, since it goes along."""
    if not (suspects := records_with_errors(view.tx, view.scope, is_unrepeatable, near=ids)):
        return {}
    suspects &= set(corrections.with_waiting(view.workspace, view.tx, ids))
    if not suspects:
        return {}
    chosen = set(ids)
    loaded = list(records.load(view, [*suspects | chosen]))
    changed = {
        record.id: {key for key, new in cells.items() if _differs(new, record.stated.get(key))}
        for record in loaded
        if record.id in chosen
    }
    # The receiver names no field and will judge the copy, so any change is an answer to it.
    answered = {REFUSED.id} if any(changed.values()) else set()
    found = {
        record.id: [
            f
            for f in record.findings
            if f.severity == "error"
            and is_unrepeatable(f.rule)
            and f.rule not in answered
            and not _touches(changed.get(record.id, set()), f)
        ]
        for record in loaded
    }
    return {record: errors for record, errors in found.items() if errors}


def rules_of(passed: Mapping[int, Sequence[Finding]]) -> list[str]:
    """The ids of their rules."""
    return sorted({finding.rule for errors in passed.values() for finding in errors})


def refusal(passed: Mapping[int, Sequence[Finding]]) -> InputError:
    """Why such a mend is not made without the officer's word."""
    rules, first, count = ", ".join(rules_of(passed)), min(passed), len(passed)
    return InputError(
        f"The mend does not touch an error that cannot be checked again: {rules} (records: {count}, the first is "
        f'{first}). Mend its field, hand in a corrected file, or override it: the checkbox, --override or "override": '
        "true. Nothing was changed.",
        f"Виправлення не зачіпає помилки, яку неможливо перевірити повторно: {rules} (записів: {count}, перший — "
        f"{first}). Виправте її поле, передайте новий файл або зніміть її своїм рішенням: позначка, --override чи "
        '"override": true. Нічого не змінено.',
    )


def refusal_to_client() -> InputError:
    """The same for a client, who has no such word."""
    return InputError(
        "Your change does not touch an error that was found in your file or by the receiver. Change the field at "
        "fault, or hand in a corrected file. Nothing was changed.",
        "Ваша зміна не зачіпає помилки, яку виявлено у вашому файлі або отримувачем. Змініть хибне поле чи "
        "передайте виправлений файл. Нічого не змінено.",
    )
