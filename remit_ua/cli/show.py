"""`show`: a record, or every event of a deal."""

from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, lang, opened, operator, say
from remit_ua.schemas.annexes import annex_name, layout
from remit_ua.schemas.calendar import when
from remit_ua.schemas.states import STATE_NAMES

if TYPE_CHECKING:
    from remit_ua.review.records import History, Record

app = typer.Typer()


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
    rows = [[f.key, say(*f.title)[:60], shown(cells[f.key])] for f in layout(record.annex).columns if f.key in cells]
    screen.table(say("Field Name Value", "Поле Назва Значення").split(), rows)
