"""`mend`, `dismiss`, `reopen` and `approve`: an officer's decisions on rejected records."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import (
    MAX_NUMBER,
    AsJson,
    InLanguage,
    InWorkspace,
    WithReason,
    lang,
    opened,
    operator,
    password,
    say,
)
from remit_ua.cli.rejected import InAnnex, InFile, OfParticipant, OfRule
from remit_ua.schemas.errors import InputError

if TYPE_CHECKING:
    from remit_ua.review.access import Viewer
    from remit_ua.review.bulk import Sorted
    from remit_ua.review.decisions import Outcome
    from remit_ua.workspace.workspace import Workspace

app = typer.Typer()

Numbers = Annotated[list[int] | None, typer.Argument(help="The records' numbers, as `rejected` lists them.")]
AsUser = Annotated[str | None, typer.Option("--user", help="Act as this user of the desk. Asks for the password.")]


def acting(workspace: "Workspace", user: str | None) -> "Viewer":
    from remit_ua.review import accounts

    if user is None:
        return operator()
    stamp = accounts.log_in(workspace.ledger, user, password())
    if not stamp or not (viewer := accounts.still_in(workspace.ledger, user.strip().lower(), stamp)):
        raise InputError("The name or the password is wrong.", "Неправильне ім'я або пароль.")
    return viewer


def _pair(given: str) -> tuple[str, str]:
    key, equals, value = given.partition("=")
    if not equals:
        raise InputError(
            f'Write "{given}" as FIELD=VALUE, such as f52=BL.', f'Запишіть "{given}" як ПОЛЕ=ЗНАЧЕННЯ: f52=BL.'
        )
    return key.strip(), value.strip()


def _chosen(
    workspace: "Workspace", ids: list[int] | None, rule: str | None, where: str | None, **only: Any
) -> list[int]:
    """The records that are named, or else the open rejections that the options pick."""
    from remit_ua.review import rejections
    from remit_ua.review.filters import Selection
    from remit_ua.review.ledger_view import looking

    if bool(ids) == bool(rule or where or any(value is not None for value in only.values())):
        raise InputError(
            "Name records by their numbers, or else pick them with options such as --rule.",
            "Назвіть записи за номерами або ж виберіть їх параметрами, як-от --rule.",
        )
    with looking(workspace, operator()) as view:
        selection = Selection(**only)
        ids = ids or (
            rejections.holding_value(view, selection, rule, *_pair(where))
            if where
            else rejections.ids_of(view, selection, rule)
        )
    if not ids:
        raise InputError("No open rejection matches.", "Жоден відхилений запис не відповідає умовам.")
    return ids


def _tell(workspace: "Workspace", outcome: "Outcome", as_json: bool, chosen: "Sorted | None" = None) -> None:
    skipped = {record: cause.say(lang()) for record, cause in chosen.skipped.items()} if chosen else {}
    if as_json:
        screen.print_json(outcome.as_json() | ({"skipped": skipped} if chosen else {}))
    else:
        screen.banner(workspace)
        screen.line(outcome.text.say(lang()))
        if chosen and skipped:
            screen.line(chosen.text.say(lang()))
    raise typer.Exit(int(outcome.rejected > 0 or bool(skipped)))


@app.command()
def mend(
    ids: Numbers = None,
    changes: Annotated[list[str] | None, typer.Option("--set", help="FIELD=VALUE, as f52=BL. May be repeated.")] = None,
    where: Annotated[str | None, typer.Option(help="FIELD=VALUE: only records with this wrong value.")] = None,
    rule: OfRule = None,
    participant: OfParticipant = None,
    annex: InAnnex = None,
    file: InFile = None,
    reason: WithReason = "",
    preview: Annotated[bool, typer.Option("--preview", help="Show what would be found, and save nothing.")] = False,
    override: Annotated[bool, typer.Option("--override", help="Pass over errors that cannot be rechecked.")] = False,
    skip: Annotated[bool, typer.Option("--skip", help="Pass by the records that the mend cannot take.")] = False,
    user: AsUser = None,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Mend rejected records, or with four eyes propose it. With no --set they are just tried again."""
    from remit_ua.review import bulk, decisions
    from remit_ua.review.ledger_view import looking
    from remit_ua.validators import wording

    with opened(root) as workspace:
        viewer, cells = acting(workspace, user), {key: value or None for key, value in map(_pair, changes or ())}
        chosen = _chosen(workspace, ids, rule, where, participant=participant, annex=annex, file=file)
        if skip and not preview:
            outcome, sorted_out = bulk.mend(workspace, viewer, chosen, cells, reason, override)
            _tell(workspace, outcome, as_json, sorted_out)
        if skip:
            with looking(workspace, viewer) as view:
                chosen = bulk.sort_out(view, chosen, cells, override).taken
        if not preview:
            _tell(workspace, decisions.mend(workspace, viewer, chosen, cells, reason, override), as_json)
        after = decisions.preview(workspace, viewer, chosen, cells)
        passed = decisions.passed_over(workspace, viewer, chosen, cells)
    if not override:
        after = {record: findings + passed.get(record, []) for record, findings in after.items()}
    found = [finding for findings in after.values() for finding in findings]
    still = sum(any(finding.severity == "error" for finding in findings) for findings in after.values())
    if as_json:
        counts = {"records": len(after), "rejected": still, "need_override": len(passed)}
        screen.print_json(counts | {"findings": [wording.as_json(f, lang()) for f in found]})
    else:
        screen.banner(workspace)
        for finding in found:
            screen.line(wording.message(finding, lang()))
        if passed:
            screen.line(say("Records that need --override: ", "Записів, що потребують --override: ") + str(len(passed)))
        words = say(
            f"Records: {len(after)}. Still rejected after this: {still}. Nothing was saved.",
            f"Записів: {len(after)}. Лишаться відхиленими: {still}. Нічого не збережено.",
        )
        screen.line(words, bold=True)
    raise typer.Exit(int(still > 0))


@app.command()
def dismiss(
    reason: WithReason,
    ids: Numbers = None,
    rule: OfRule = None,
    participant: OfParticipant = None,
    annex: InAnnex = None,
    file: InFile = None,
    items: Annotated[list[str] | None, typer.Option("--item", help="An item of `status`. May be repeated.")] = None,
    user: AsUser = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Close rejections that need no report, a refused file, or another item that needs nobody."""
    from remit_ua.review import decisions, open_items

    with opened(root) as workspace:
        if items := [*(items or ()), *open_items.of_refused_file(workspace, file)]:
            done = open_items.dismiss(workspace, acting(workspace, user), items, reason).say(lang())
        else:
            chosen = _chosen(workspace, ids, rule, None, participant=participant, annex=annex, file=file)
            done = decisions.dismiss(workspace, acting(workspace, user), chosen, reason).text.say(lang())
    screen.banner(workspace)
    screen.line(done)


@app.command()
def reopen(
    reason: WithReason,
    ids: Annotated[list[int] | None, typer.Argument(help="The dismissed records' numbers.")] = None,
    items: Annotated[list[str] | None, typer.Option("--item", help="A dismissed item. May be repeated.")] = None,
    user: AsUser = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Undo a dismissal, so that the records or items are open again."""
    from remit_ua.review import decisions, open_items

    if bool(ids) == bool(items):
        raise InputError("Name either records or items.", "Назвіть або записи, або питання.")
    with opened(root) as workspace:
        viewer = acting(workspace, user)
        if items:
            done = open_items.reopen(workspace, viewer, items, reason)
        else:
            done = decisions.reopen(workspace, viewer, ids or [], reason).text
    screen.banner(workspace)
    screen.line(done.say(lang()))


@app.command()
def approve(
    number: Annotated[
        int | None, typer.Argument(min=1, max=MAX_NUMBER, help="The proposal. With none, list them.")
    ] = None,
    decline: Annotated[str | None, typer.Option(help="Turn it down instead, for this reason.")] = None,
    user: AsUser = None,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Approve another person's proposal."""
    from remit_ua.review import approvals, proposals
    from remit_ua.review.ledger_view import looking

    with opened(root) as workspace:
        viewer = acting(workspace, user)
        if number and decline is None:
            _tell(workspace, approvals.approve(workspace, viewer, number), as_json)
        if number:
            approvals.decline(workspace, viewer, number, decline or "")
        with looking(workspace, viewer) as view:
            waiting = proposals.open_proposals(view)
    if as_json:
        screen.print_json({"proposals": [proposal.as_json() for proposal in waiting]})
        return
    screen.banner(workspace)
    rows = [[each.id, each.proposer, each.size, each.summary.say(lang()), each.deed.reason] for each in waiting]
    screen.table(say("Proposal By Records Change Reason", "Пропозиція Автор Записів Зміна Причина").split(), rows)
    for each in (each for each in waiting if each.overrides):
        screen.line(say(f"Proposal {each.id} overrides ", f"Пропозиція {each.id} знімає ") + ", ".join(each.overrides))
