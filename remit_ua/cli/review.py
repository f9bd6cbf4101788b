"""`rejected`, `show`, `mend`, `dismiss` and `approve`: the desk's work from the command line."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, ToOutput, WithReason, lang, opened, say, written_to
from remit_ua.cli.desk import operator, password
from remit_ua.schemas.annexes import annex_name, layout
from remit_ua.schemas.calendar import when
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.states import STATE_NAMES

if TYPE_CHECKING:
    from remit_ua.review.access import Viewer
    from remit_ua.review.decisions import Outcome
    from remit_ua.review.records import History, Record
    from remit_ua.workspace.workspace import Workspace

app = typer.Typer()

_MOST = 2**31 - 1
Numbers = Annotated[list[int] | None, typer.Argument(help="The records' numbers, as `rejected` lists them.")]
OfRule = Annotated[str | None, typer.Option("--rule", help="Only records that break this rule.")]
OfParticipant = Annotated[str | None, typer.Option("--participant", help="Only this participant's.")]
InAnnex = Annotated[int | None, typer.Option("--annex", min=0, max=9, help="Only this annex's.")]
InFile = Annotated[
    int | None, typer.Option("--file", min=1, max=_MOST, help="Only those of the file with this number.")
]
AsUser = Annotated[str | None, typer.Option("--user", help="Act as this user of the desk. Asks for the password.")]


def _acting(workspace: "Workspace", user: str | None) -> "Viewer":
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


def _tell(workspace: "Workspace", outcome: "Outcome", as_json: bool) -> None:
    if as_json:
        screen.print_json(outcome._asdict())
    else:
        screen.banner(workspace)
        screen.line(outcome.text.say(lang()))
    raise typer.Exit(int(outcome.rejected > 0))


@app.command()
def rejected(
    rule: OfRule = None,
    participant: OfParticipant = None,
    annex: InAnnex = None,
    file: InFile = None,
    limit: Annotated[int, typer.Option(min=1, max=10_000, help="How many to list.")] = 50,
    output: ToOutput = None,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """List the open rejections, the most urgent first. With -o, write them all to an xlsx workbook."""
    from remit_ua.review import records, rejections
    from remit_ua.review.filters import Selection
    from remit_ua.review.ledger_view import looking
    from remit_ua.validators import wording

    selection = Selection(participant=participant, annex=annex, file=file)
    with opened(root) as workspace, looking(workspace, operator()) as view:
        groups = [group for group in rejections.by_rule(view, selection) if rule in (None, group.rule)]
        total = sum(group.records for group in groups) if rule else rejections.total(view, selection)
        found = rejections.page_of(view, selection, rule, 0, limit).items
        if output:
            from remit_ua.exports.rejections_workbook import write_rejections

            with written_to(output) as target:
                write_rejections(records.rejected_rows(view, rejections.ids_of(view, selection, rule)), target, lang())
    if as_json:
        listed = [
            {
                "id": r.id,
                "participant": r.participant,
                "due": r.due,
                "findings": [wording.as_json(f, lang()) for f in r.faults],
            }
            for r in found
        ]
        screen.print_json(
            {"rejected": total, "rules": {group.rule: group.records for group in groups}, "records": listed}
        )
        return
    screen.banner(workspace)
    screen.line(say("Open rejections: ", "Відхилених записів: ") + screen.figure(total), bold=True)
    if groups:
        rows = [[group.rule, group.records, when(group.due)] for group in groups]
        screen.table(say("Rule,Records,First due (Kyiv)", "Правило,Записів,Найближчий строк (Київ)").split(","), rows)
    for each in found:
        screen.line()
        screen.line(f"{each.id}  {each.participant}  {say('due', 'строк')} {when(each.due)}", bold=True)
        for fault in each.faults:
            screen.line(wording.message(fault, lang()), indent=2)
    if total > len(found):
        screen.line(
            say(
                f"… and {total - len(found)} more: see --limit or -o.",
                f"… і ще {total - len(found)}: див. --limit або -o.",
            )
        )


@app.command()
def show(
    name: Annotated[str, typer.Argument(help="A deal's own id, or a record's number.")],
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Show a record, or every event of a deal: its fields, deadline, findings, report and history."""
    from remit_ua.review import records
    from remit_ua.review.access import NotFound
    from remit_ua.review.ledger_view import looking

    with opened(root) as workspace, looking(workspace, operator()) as view:
        ids = records.of_deal(view, name) + ([int(name)] if name.isdecimal() and len(name) < 20 else [])
        found = [(record, records.history(view, record.id)) for record in records.load(view, [*set(ids)])]
    if not found:
        raise NotFound
    if as_json:
        told = [record.as_json(lang()) | {"history": [note._asdict() for note in past.notes]} for record, past in found]
        screen.print_json({"records": told})
        return
    screen.banner(workspace)
    for record, past in found:
        _show(record, past)


def _show(record: "Record", past: "History") -> None:
    from remit_ua.validators.wording import reason, shown

    named = (record.id, annex_name(record.annex).say(lang()), record.kind, record.ident, record.participant)
    screen.line()
    screen.line(f"{'  '.join(str(part) for part in named if part)}: {STATE_NAMES[record.state].say(lang())}", bold=True)
    lines = [
        f"{say('File', 'Файл')} {record.file.id}: {record.file.name}, {say('row', 'рядок')} {record.row or '—'}",
        f"{say('Due', 'Строк')}: {when(record.due)}{say(', late', ', із запізненням') * record.late}",
        *([record.standard.say(lang())] if record.standard else []),
        *([f"{say('Report', 'Звіт')}: {record.report.name}"] if record.report else []),
        *(f"{finding.rule}: {reason(finding, lang())}" for finding in record.findings),
        *(f"{when(n.at)} {n.actor} {n.action}: {n.detail.get('reason', '')}" for n in past.notes),
        *([f"{say('Replaced by', 'Замінено записом')} {past.replaced_by}"] if past.replaced_by else []),
    ]
    for line in lines:
        screen.line(line, indent=2)
    cells = record.stated | record.fields
    rows = [
        [f.key, say(f.name, f.uk)[:60], shown(cells[f.key])] for f in layout(record.annex).columns if f.key in cells
    ]
    screen.table(say("Field Name Value", "Поле Назва Значення").split(), rows)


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
    user: AsUser = None,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Mend rejected records, or with four eyes propose it. With no --set they are just tried again."""
    from remit_ua.review import decisions
    from remit_ua.validators import wording

    with opened(root) as workspace:
        viewer, cells = _acting(workspace, user), {key: value or None for key, value in map(_pair, changes or ())}
        chosen = _chosen(workspace, ids, rule, where, participant=participant, annex=annex, file=file)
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
    user: AsUser = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Close rejections that need no report."""
    from remit_ua.review import decisions

    with opened(root) as workspace:
        chosen = _chosen(workspace, ids, rule, None, participant=participant, annex=annex, file=file)
        count = len(decisions.dismiss(workspace, _acting(workspace, user), chosen, reason))
    screen.banner(workspace)
    screen.line(say(f"Records dismissed: {count}.", f"Закрито записів: {count}."))


@app.command()
def approve(
    number: Annotated[int | None, typer.Argument(min=1, max=_MOST, help="The proposal. With none, list them.")] = None,
    decline: Annotated[str | None, typer.Option(help="Turn it down instead, for this reason.")] = None,
    user: AsUser = None,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Approve another officer's mend."""
    from remit_ua.review import decisions
    from remit_ua.review.ledger_view import looking

    with opened(root) as workspace:
        viewer = _acting(workspace, user)
        if number and decline is None:
            _tell(workspace, decisions.approve(workspace, viewer, number), as_json)
        if number:
            decisions.decline(workspace, viewer, number, decline or "")
        with looking(workspace, viewer) as view:
            waiting = decisions.open_proposals(view)
    if as_json:
        screen.print_json({"proposals": [proposal._asdict() for proposal in waiting]})
        return
    screen.banner(workspace)
    rows = [
        [p.id, p.proposer, p.size, " ".join(f"{k}={v or ''}" for k, v in p.cells.items()), p.reason] for p in waiting
    ]
    screen.table(say("Proposal By Records Change Reason", "Пропозиція Автор Записів Зміна Причина").split(), rows)
    for each in (each for each in waiting if each.overrides):
        screen.line(say(f"Proposal {each.id} overrides ", f"Пропозиція {each.id} знімає ") + ", ".join(each.overrides))
