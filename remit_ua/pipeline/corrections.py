"""What a person does to stored records: mend, dismiss, withdraw, cancel, send anew. The original is never changed."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

import numpy as np

from remit_ua.ledger import audit
from remit_ua.ledger.batches import fetch, fetch_table, with_series
from remit_ua.ledger.current_records import standing_with
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import findings_of_records
from remit_ua.ledger.index import Index
from remit_ua.ledger.lots import lot_of_each, move
from remit_ua.pipeline.check import checker
from remit_ua.pipeline.group_documents import joined
from remit_ua.pipeline.ingest import Submission, take_again
from remit_ua.pipeline.reprocessing import Changes, Resubmission, resubmissions
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import InputError, RemitError
from remit_ua.schemas.layout import Action, Layout
from remit_ua.schemas.states import STANDING, STATE_NAMES, State
from remit_ua.schemas.types import Date
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.lifecycle.ambiguous_rows import SETTLED_ANEW
from remit_ua.validators.lifecycle.deal_state import deal_states
from remit_ua.validators.lifecycle.events import whole
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.workspace.workspace import Workspace

_NIL: dict[tuple[int, str | None], tuple[str, str]] = {
    **{(3, kind): ("f48", "0") for kind in ("bid", "allocation", "rights")},
    (6, "nomination"): ("f29", "0"),
    (7, "unavailability"): ("f21", "63G"),
    **{(8, kind): ("f19", "0") for kind in ("nomination", "renomination", "allocation")},
}
"""By annex and kind, the field and the value that say that a party has no such thing, or an outage is cancelled."""


class Conflict(InputError):
    """A record is no longer in the state in which the person saw it."""


def states_of(tx: Transaction, ids: Sequence[int]) -> list[State]:
    """The state of each of these records. A number that is no record's is refused."""
    lots = lot_of_each(tx, ids)
    for record in ids:
        if record not in lots:
            raise InputError(f"There is no record {record}.", f"Запису {record} немає.")
    return [lots[record].state for record in ids]


def _require(tx: Transaction, ids: Sequence[int], allowed: Sequence[State], reason: str) -> None:
    if not reason.strip():
        raise InputError("Give a reason: it goes into the audit trail.", "Вкажіть причину: вона потрапить до аудиту.")
    for record, state in zip(ids, states_of(tx, ids), strict=True):
        if state not in allowed:
            raise Conflict(
                f"Record {record} is {state} now, so this cannot be done to it. Nothing was changed.",
                f"Запис {record} зараз у стані «{STATE_NAMES[state].uk}», тож ця дія неможлива. Нічого не змінено.",
            )


def with_waiting(workspace: Workspace, tx: Transaction, ids: Sequence[int], *more: State) -> list[int]:
    """These records, with the other points of their series that are rejected too, or are in one of `more`."""
    whole = with_series(tx, ids)
    return [record for record, state in zip(whole, states_of(tx, whole), strict=True) if state in ("rejected", *more)]


def _mends(workspace: Workspace, tx: Transaction, changes: Changes) -> list[Resubmission]:
    ids = with_waiting(workspace, tx, [*changes], *STANDING)
    made = list(resubmissions(tx, ids, changes))
    # The item is our own note of the deadline. Any other new value would be checked, and the old file sent.
    if any(set(changes.get(record, ())) - {"item"} for each in made if each.source for record in each.ids):
        raise InputError(
            "A transparency document is sent as it is, so its fields cannot be mended. Hand in a corrected one.",
            "Документ прозорості надсилається без змін, тож його полів не можна виправити. Передайте виправлений.",
        )
    return made


def preview(
    workspace: Workspace, changes: Changes, participants: frozenset[str] | None = None
) -> dict[int, list[Finding]]:
    """What would be found in each rejected record after these changes, and in the rest of its series."""
    with workspace.ledger.reading() as tx:
        _require(tx, [*changes], ("rejected",), "preview")
        mends = _mends(workspace, tx, changes)
    found: dict[int, list[Finding]] = {}
    with checker(workspace, participants) as check:
        for mend in mends:
            rows = dict(zip(mend.ids, mend.batch.rows.tolist(), strict=True))
            found |= {record: [] for record in mend.ids}
            # Several records may come from one row, so each is known by its own number for the while.
            mend.batch.rows = np.array(mend.ids)
            for _ in check.batches(mend.file, [mend.batch]):
                pass
            if refusal := check.result.files[-1].refusal:
                raise RemitError(*refusal)
            for finding in check.take_findings():
                if finding.row is not None:
                    found[finding.row].append(finding._replace(row=rows[finding.row]))
    return found


def mend(
    workspace: Workspace,
    tx: Transaction,
    changes: Changes,
    actor: str,
    reason: str,
    participants: frozenset[str] | None = None,
    **noted: object,
) -> list[int]:
    """Put changed copies in the place of rejected records, and return the ledger's numbers of the new entries.

    With no change, a record is just tried again. `participants` are all that a client may report for.
    `noted` goes into the audit trail too.
    """
    _require(tx, [*changes], ("rejected",), reason)
    for stored in fetch(tx, sorted(changes)):
        for record, cells in zip(stored.table["id"].to_pylist(), stored.stated().to_pylist(), strict=True):
            change = {"before": {key: cells.get(key) for key in changes[record]}, "after": dict(changes[record])}
            audit.note(tx, actor, "change", f"record {record}", change | noted | {"reason": reason})
    submission = Submission(actor, participants, origin="mend", detail={"reason": reason})
    return take_again(workspace, tx, _mends(workspace, tx, changes), submission)


def dismiss(
    workspace: Workspace, tx: Transaction, ids: Sequence[int], actor: str, reason: str, **noted: object
) -> list[int]:
    """Close rejections that need no report, with the rest of their series. Returns the records closed."""
    _require(tx, ids, ("rejected",), reason)
    closed = with_waiting(workspace, tx, ids)
    move(tx, closed, state="dismissed")
    for record in closed:
        audit.note(
            tx,
            actor,
            "dismiss",
            f"record {record}",
            {"before": "rejected", "after": "dismissed", "reason": reason} | noted,
        )
    return closed


def reopen(tx: Transaction, ids: Sequence[int], actor: str, reason: str) -> list[int]:
    """Make dismissed records rejected again, with the rest of their series and their old deadlines. Returns them."""
    _require(tx, ids, ("dismissed",), reason)
    series = with_series(tx, ids)
    opened = [record for record, state in zip(series, states_of(tx, series), strict=True) if state == "dismissed"]
    if faultless := set(opened) - findings_of_records(tx, opened, only="error").keys():
        raise InputError(
            f"Record {min(faultless)} was never rejected, so it cannot be reopened. Hand it in again.",
            f"Запис {min(faultless)} не було відхилено, тож його не можна відкрити знову. Передайте його повторно.",
        )
    move(tx, opened, state="rejected")
    for record in opened:
        audit.note(tx, actor, "reopen", f"record {record}", {"reason": reason})
    return opened


def send_anew(workspace: Workspace, tx: Transaction, record: int, actor: str, reason: str) -> list[int]:
    """Send after all a row that is in doubt, or a duplicate of one that was withdrawn or replaced."""
    _require(tx, [record], ("duplicate", "rejected"), reason)
    errors = {finding.rule for finding in findings_of_records(tx, [record], only="error").get(record, ())}
    if errors - SETTLED_ANEW:
        raise InputError(
            f"Record {record} has a fault of its own, so it must be mended.",
            f"Запис {record} містить помилку, тож його потрібно виправити.",
        )
    series = with_series(tx, [record])
    states = dict(zip(series, states_of(tx, series), strict=True))
    ids = [each for each in series if states[each] == states[record]]
    changes = dict.fromkeys(ids, _next_version(layout(next(fetch(tx, [record])).annex)))
    return _follow_up(workspace, tx, record, changes, Submission(actor, anew=True, origin="anew"), reason)


def _next_version(annex: Layout) -> dict[str, str | None]:
    """The changes by which rows join their document as it stands now, and do not pass for the whole of an old one."""
    document = annex.document
    return dict.fromkeys(filter(None, (document.version, document.created))) if document else {}


def withdraw(
    workspace: Workspace, tx: Transaction, record: int, actor: str, reason: str, whole_deal: bool = False
) -> list[int]:
    """Report that one report was an error, or that all of its deal's were. A row of a document leaves it."""
    _require(tx, [record], STANDING, reason)
    annex = layout(next(fetch(tx, [record])).annex)
    if annex.is_sent_whole:
        return _withdraw_row(workspace, tx, annex, record, actor, reason)
    _, live = _life(workspace, tx, record)
    ids = live if whole_deal else [each for each in live if each == record]
    changes = dict.fromkeys(ids, _action(annex.annex, "error"))
    return _follow_up(workspace, tx, record, changes, Submission(actor, anew=True, origin="withdraw"), reason)


def _withdraw_row(
    workspace: Workspace, tx: Transaction, annex: Layout, record: int, actor: str, reason: str
) -> list[int]:
    """Send the next version of a document or list without this row, or without the series of this point."""
    stand = standing_with(tx, annex.annex, np.array([record])).tolist()
    events = Index(tx).around(annex.annex, np.array([record]))
    # The record that a person looks at may have been carried into later versions since.
    words = dict(zip(events["id"].tolist(), whole(events).tolist(), strict=True))
    same = [each for each in stand if words[each] == words[record]]
    if not same:
        raise Conflict(
            f"Record {record} has been replaced or withdrawn already.", f"Запис {record} уже замінено або відкликано."
        )
    rest = sorted(set(stand) - set(with_series(tx, same)))
    is_last = not rest
    change = _next_version(annex)
    if is_last:
        rest = sorted(stand)
        change |= _nil(annex, fetch_table(tx, np.array(rest), ["kind", *annex.by_key]).to_pylist())
    if annex.document:
        change[annex.document.id] = next(fetch(tx, same)).table[annex.document.id][0].as_py()
    parts = list(resubmissions(tx, rest, dict.fromkeys(rest, change)))
    remainder = parts[0]._replace(ids=rest, batch=joined([part.batch for part in parts]))
    submission = Submission(actor, origin="withdraw", whole=True, anew=is_last)
    file_ids = take_again(workspace, tx, [remainder], submission)
    audit.note(tx, actor, "withdraw", f"record {record}", {"after": {}, "files": file_ids, "reason": reason})
    return file_ids


def _nil(annex: Layout, rows: Sequence[Mapping[str, str | None]]) -> dict[str, str]:
    """The cells by which a document's last row or series says nothing, since no annex has an empty document."""
    kind = annex.annex, rows[0]["kind"]
    if kind not in _NIL:
        raise _no_way_to_withdraw(annex, rows[0])
    key, nil = _NIL[kind]
    if all(row[key] == nil for row in rows):
        raise Conflict(f'Its document says "{nil}" already.', f'У документі вже зазначено "{nil}".')
    changed_at = {"f20": datetime.now(UTC).isoformat(timespec="seconds")} if kind == (7, "unavailability") else {}
    return {key: nil} | changed_at


def _no_way_to_withdraw(annex: Layout, row: Mapping[str, str | None]) -> InputError:
    """Why the last row of a document or list stays, and what to do instead."""
    if annex.document is None:
        return InputError(
            "This is the venue's last product, and Annex 5 has no empty list, so nothing was sent. If other products "
            "take its place, hand in their list as whole (run --whole). If the venue has none left, write to NEURC.",
            "Це останній продукт майданчика, а порожнього переліку додаток 5 не передбачає, тож нічого не надіслано. "
            "Якщо його замінюють інші продукти, передайте їх перелік як повний (run --whole). "
            "Якщо продуктів не лишилося, повідомте НКРЕКП листом.",
        )
    name = row[annex.document.id]
    return InputError(
        f'This is all that the document "{name}" holds, and Annex {annex.annex} has no empty document and no '
        "cancellation for it, so nothing was sent. If a value is wrong, hand in the corrected row. If the row is about "
        f'the wrong thing, give the right rows the document id "{name}" and no version, and hand them in as whole '
        "(run --whole). If nothing takes its place, write to NEURC and name that document.",
        f'Це все, що містить документ "{name}", а додаток {annex.annex} не передбачає для нього ні порожнього '
        "документа, ні скасування, тож нічого не надіслано. Якщо хибне значення, передайте виправлений рядок. Якщо "
        f'рядок стосується не того, вкажіть у правильних рядках ідентифікатор документа "{name}" без версії та '
        "передайте їх як повний файл (run --whole). Якщо заміни немає, повідомте НКРЕКП листом, назвавши цей документ.",
    )


def cancel(
    workspace: Workspace, tx: Transaction, record: int, actor: str, reason: str, at: datetime | None = None
) -> list[int]:
    """Report that a record's deal or order was ended, as it last stood, at a time or now."""
    _require(tx, [record], STANDING, reason)
    annex, live = _life(workspace, tx, record)
    at = at or datetime.now(UTC)
    change = event_at(annex, "cancel", at)
    for last in fetch(tx, live[-1:]) if annex == 1 else ():
        change |= _ending(last.table.to_pylist()[0], at)
    changes = dict.fromkeys(live[-1:], change)
    return _follow_up(workspace, tx, record, changes, Submission(actor, anew=True, origin="cancel"), reason)


def event_at(annex: int, action: Action, at: datetime) -> dict[str, str]:
    """The cells that say what happened to a deal, and when."""
    change, lifecycle = _action(annex, action), layout(annex).lifecycle
    assert lifecycle
    by_day = isinstance(layout(annex).by_key[lifecycle.time].type, Date)
    time = at.astimezone(KYIV).date().isoformat() if by_day else at.isoformat(timespec="seconds")
    return change | {lifecycle.time: time}


def _ending(last: Mapping[str, str | None], at: datetime) -> dict[str, str]:
    """What else Annex 1 says of an end: an order's status, or the date on which a contract ends early."""
    if last["kind"] == "order":
        return {"f16": "WIT"}
    ends_early = at.astimezone(KYIV).date().isoformat() < (last.get("f50") or "")
    return {"f43": at.isoformat(timespec="seconds")} if ends_early and last["kind"] != "execution" else {}


def _life(workspace: Workspace, tx: Transaction, record: int) -> tuple[int, list[int]]:
    """A record's annex, and the standing reports of its key."""
    stored = next(fetch(tx, [record]))
    identity = Identity.of(stored.records())
    events = Index(tx).of_keys(stored.annex, identity)
    return stored.annex, [event.id for event in deal_states(events)[int(identity.key[0])].live]


def _action(annex: int, wanted: Action) -> dict[str, str]:
    lifecycle = layout(annex).lifecycle
    for code, action in lifecycle.codes.items() if lifecycle else ():
        if lifecycle and action == wanted:
            return {lifecycle.action: code}
    raise InputError(
        f"Annex {annex} has no such action. Hand in a corrected record instead.",
        f"У додатку {annex} такої дії немає. Натомість передайте виправлений запис.",
    )


def _follow_up(
    workspace: Workspace,
    tx: Transaction,
    record: int,
    changes: Changes,
    submission: Submission,
    reason: str,
) -> list[int]:
    if not changes:
        raise Conflict(f"Record {record} has been withdrawn already.", f"Запис {record} уже відкликано.")
    made = list(resubmissions(tx, [*changes], changes))
    file_ids = take_again(workspace, tx, made, submission)
    after = {"after": dict(next(iter(changes.values()))), "files": file_ids, "reason": reason}
    audit.note(tx, submission.sender, submission.origin, f"record {record}", after)
    return file_ids
