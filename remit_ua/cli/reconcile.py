"""`reconcile`: hold a sender's whole book against what the regulator holds."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import (
    DATE_FORMATS,
    AsJson,
    File,
    GenerateIds,
    InLanguage,
    InWorkspace,
    OfAnnex,
    WithProfile,
    actor,
    lang,
    opened,
    say,
    written_to,
)
from remit_ua.schemas.errors import InputError

if TYPE_CHECKING:
    from remit_ua.pipeline.reconciliation.result import Reconciliation

app = typer.Typer()

_MOST_SHOWN = 30


@app.command()
def reconcile(
    file: File,
    participant: Annotated[str | None, typer.Option(help="Only this participant. By default, the book's.")] = None,
    first: Annotated[
        datetime | None, typer.Option("--from", formats=DATE_FORMATS, help="The first day. By default, the book's.")
    ] = None,
    last: Annotated[
        datetime | None, typer.Option("--to", formats=DATE_FORMATS, help="The last day. By default, the book's.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write the result as an xlsx workbook.")] = None,
    root: InWorkspace = None,
    annex: OfAnnex = None,
    profile: WithProfile = None,
    generate_ids: GenerateIds = False,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Compare a whole book of deals with what was reported. Nothing is sent."""
    from remit_ua.pipeline.reconciliation import reconcile as reconciling
    from remit_ua.pipeline.reconciliation import wording

    with opened(root) as workspace:
        if output and output.exists() and file.exists() and output.samefile(file):
            raise InputError("The output would replace the input.", "Результат замінив би вхідний файл.")
        days = (first and first.date(), last and last.date())
        question = reconciling.Question(actor(), participant, *days, generate_ids=generate_ids)
        options = workspace.read_options(annex, profile)
        try:
            result = reconciling.reconcile(workspace, file, options, question)
        except InputError as error:
            raise InputError(f"{file.name}: {error.text.en}", f"{file.name}: {error.text.uk}") from None
    if output:
        with written_to(output) as target:
            wording.write_workbook(result, workspace.rehearsal, lang(), target)
    if as_json:
        screen.print_json(wording.as_json(result, lang()) | {"rehearsal": workspace.rehearsal})
    else:
        screen.banner(workspace)
        _show(result)
    raise typer.Exit(0 if result.agrees else 1)


def _show(result: "Reconciliation") -> None:
    from remit_ua.pipeline.reconciliation import wording

    for title, value in wording.summary(result, lang()):
        screen.line(f"{title}: {value}")
    for name, items in result.lists.items():
        if not items:
            continue
        screen.line()
        screen.line(wording.TITLES[name].say(lang()), "red", bold=True)
        columns = zip(wording.headers(lang()), *wording.lines(items[:_MOST_SHOWN], lang()), strict=True)
        headers, *rows = zip(*(column for column in columns if any(column[1:])), strict=True)
        screen.table(headers, rows)
        if (more := len(items) - _MOST_SHOWN) > 0:
            screen.line(say(f"And {more} more: -o FILE.xlsx lists all.", f"І ще {more}: усі перелічить -o FILE.xlsx."))
    if result.agrees:
        screen.line(say("The book and the reports agree.", "Реєстр і подані звіти збігаються."), "green")
