"""`rejected`: list the open rejections, with the options that pick among them."""

from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import (
    MAX_NUMBER,
    AsJson,
    InLanguage,
    InWorkspace,
    ToOutput,
    lang,
    opened,
    operator,
    say,
    written_to,
)
from remit_ua.schemas.calendar import when

app = typer.Typer()

OfRule = Annotated[str | None, typer.Option("--rule", help="Only records that break this rule.")]
OfParticipant = Annotated[str | None, typer.Option("--participant", help="Only this participant's.")]
InAnnex = Annotated[int | None, typer.Option("--annex", min=0, max=9, help="Only this annex's.")]
InFile = Annotated[
    int | None, typer.Option("--file", min=1, max=MAX_NUMBER, help="Only those of the file with this number.")
]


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
