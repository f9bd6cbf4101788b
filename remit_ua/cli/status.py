"""`status`: what needs a person, counts by state, and what is due or overdue."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, lang, opened, say
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.calendar import when
from remit_ua.schemas.states import STATE_NAMES

if TYPE_CHECKING:
    from remit_ua.ledger.counts import Owed
    from remit_ua.monitoring.attention.item import Item
    from remit_ua.monitoring.status import Status

app = typer.Typer()

_LISTED = 10


@app.command()
def status(
    check: Annotated[bool, typer.Option("--check", help="Exit with status 1 if anything needs a person.")] = False,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Show what needs a person, counts by state, what is due next and what is overdue."""
    from remit_ua.monitoring.attention.listing import as_lines, open_items
    from remit_ua.monitoring.status import status_of

    with opened(root) as workspace:
        found, items = status_of(workspace), as_lines(open_items(workspace))
    if as_json:
        needs = {"needs_person": [_item_as_json(item) for item in items]}
        screen.print_json({"rehearsal": workspace.rehearsal} | _as_json(found) | needs)
    else:
        screen.banner(workspace, always=True)
        _show_items(items)
        _show_counts(found)
    raise typer.Exit(int(check and bool(items)))


def _item_as_json(item: "Item") -> dict[str, object]:
    return {
        "id": item.id,
        "kind": item.kind,
        "text": item.text.say(lang()),
        "detail": item.detail and item.detail.say(lang()),
        "count": item.count,
        "due": item.due,
        "participant": item.participant or None,
        "page": item.page,
        "command": item.command,
        "dismissible": item.dismissible,
    }


def _show_items(items: list["Item"]) -> None:
    from remit_ua.monitoring.attention.item import KINDS

    if not items:
        screen.line(say("Nothing needs a person.", "Ніщо не потребує уваги."), "green")
    for kind, heading in KINDS.items():
        if not (of_kind := [item for item in items if item.kind == kind]):
            continue
        screen.line(heading.say(lang()), "red", bold=True)
        for item in of_kind[:_LISTED]:
            screen.line(" ".join(words.say(lang()) for words in (item.text, item.detail) if words), indent=2)
            if item.command:
                screen.line(f"remit-ua {item.command}", indent=4)
            if item.dismissible:
                screen.line(f'remit-ua dismiss --item {item.id} --reason "..."', indent=4)
        _rest(of_kind)
    screen.line()


def _show_counts(found: "Status") -> None:
    if found.by_annex:
        states = [state for state, count in found.counts.items() if count]
        rows = [
            [annex_name(n).say(lang()), *(by.get(state, 0) for state in states)] for n, by in found.by_annex.items()
        ]
        total = [[say("All", "Разом"), *(found.counts[state] for state in states)]] if len(rows) > 1 else []
        screen.table(["", *(STATE_NAMES[state].say(lang()) for state in states)], rows + total)
    else:
        screen.line(say("The ledger is empty.", "Журнал порожній."))
    _show_owed(say("Overdue", "Прострочено"), found.overdue, "red")
    _show_owed(say("Due next", "Найближчі строки"), found.upcoming, None)
    _show_missing(found)
    _show_notes(found)


def _as_json(found: "Status") -> dict[str, object]:
    waiting = [{"name": p.name, "state": p.state, "failures": p.failures, "failure": _failure(p)} for p in found.unsent]
    return {
        "records": sum(found.counts.values()),
        "states": found.counts,
        "annexes": found.by_annex,
        "overdue": [owed._asdict() for owed in found.overdue],
        "due": [owed._asdict() for owed in found.upcoming],
        "late": found.late,
        "on_hold": found.on_hold,
        "unsent_reports": waiting,
        "unanswered_reports": found.unanswered,
        "unchecked_signatures": found.unchecked_signatures,
        "unusable_receipts": [{"name": r.name, "outcome": r.outcome} for r in found.troubled_receipts],
        "missing_days": [
            day.duty.model_dump(exclude={"since", "until"}) | {"gas_day": day.day, "due": day.due}
            for day in found.missing_days
        ],
    }


def _failure(package: Any) -> str | None:
    return package.failure_en and say(package.failure_en, package.failure_uk)


def _show_owed(title: str, owed: list["Owed"], colour: str | None) -> None:
    screen.line()
    if not owed:
        screen.line(f"{title}: {say('nothing', 'немає')}.")
        return
    screen.line(f"{title}: {screen.figure(sum(each.records for each in owed))}", colour, bold=True)
    rows = [[when(o.due), annex_name(o.annex).say(lang()), STATE_NAMES[o.state].say(lang()), o.records] for o in owed]
    screen.table(say("Due (Kyiv),Report,State,Records", "Строк (Київ),Звіт,Стан,Записів").split(","), rows[:_LISTED])
    _rest(rows)


def _show_missing(found: "Status") -> None:
    if days := sorted(found.missing_days, key=lambda missing: missing.day, reverse=True):
        screen.line()
        screen.line(
            say(f"Days for which nothing came: {len(days)}", f"Діб без даних: {len(days)}"),
            "red",
            bold=True,
        )
        rows = [
            [
                d.day,
                annex_name(d.duty.annex).say(lang()),
                say(f"item {d.duty.item}", f"підпункт {d.duty.item}") if d.duty.item else d.duty.kind,
                d.duty.subject or d.duty.participant or "",
                when(d.due),
            ]
            for d in days
        ]
        screen.table(
            say("Day,Report,Kind,Of,Due (Kyiv)", "Доба,Звіт,Вид,Щодо,Строк (Київ)").split(","),
            rows[:_LISTED],
        )
        _rest(rows)


def _rest(rows: Sequence[object]) -> None:
    if rest := len(rows[_LISTED:]):
        screen.line(say(f"… and {rest} more lines: see --json.", f"… і ще рядків: {rest}, див. --json."))


def _show_notes(found: "Status") -> None:
    counted = [
        (found.late, say("Records delivered late", "Записів, доставлених із запізненням")),
        (
            len(found.unsent),
            say("Reports waiting to be signed or delivered", "Звітів, що чекають на підпис або доставку"),
        ),
        (found.unanswered, say("Delivered reports with no receipt yet", "Доставлених звітів без квитанції")),
        (
            found.unchecked_signatures,
            say("Signatures whose algorithm cannot be checked here", "Підписів, алгоритм яких тут не перевірити"),
        ),
    ]
    notes = [f"{words}: {screen.figure(count)}." for count, words in counted if count]
    for note in ["", *notes] if notes else ():
        screen.line(note)
