"""`check`: validate files, and store nothing."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli import results, screen
from remit_ua.cli.common import (
    AsJson,
    GenerateIds,
    InLanguage,
    InWorkspace,
    OfAnnex,
    WithProfile,
    opened_if_any,
)

app = typer.Typer()


@app.command()
def check(
    files: Annotated[list[Path], typer.Argument(readable=False, help="The files to check.")],
    root: InWorkspace = None,
    annex: OfAnnex = None,
    profile: WithProfile = None,
    rejected: results.ToWorkbook = None,
    report: results.ToReport = None,
    generate_ids: GenerateIds = False,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Validate files, and store nothing."""
    from remit_ua.pipeline.check import checker

    with opened_if_any(root) as workspace, checker(workspace) as check, screen.progress() as progress:
        check.keep_rejected = rejected is not None
        check.context = replace(check.context, generate_ids=generate_ids or check.context.generate_ids)
        options = replace(check.options(annex, profile), progress=lambda share: progress(None, share))
        for path in files:
            progress(path.name, None)
            for _batch in check.file(path, options):
                pass
    rehearsal = bool(workspace and workspace.rehearsal)
    if as_json:
        results.print_result(check.result, {"rehearsal": rehearsal})
    else:
        screen.banner(workspace)
        results.show(check.result)
    results.tell_refusals(check.result)
    results.write_answers(check.result, rejected, report, rehearsal)
    raise typer.Exit(results.exit_status(check.result))
