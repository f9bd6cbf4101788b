"""`template`: a workbook to fill in."""

from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import (
    InLanguage,
    InWorkspace,
    ToOutput,
    lang,
    say,
    written_to,
)
from remit_ua.schemas.errors import InputError

app = typer.Typer()


@app.command()
def template(
    annex: Annotated[int | None, typer.Option(min=1, max=9, help="The annex, for all of its fields.")] = None,
    output: ToOutput = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Write an Excel workbook to fill in: deals.xlsx for ordinary bilateral deals, or annex-N.xlsx."""
    from remit_ua.exports.short_template import write_short_template
    from remit_ua.exports.template import write_template

    path = output or Path(f"annex-{annex}.xlsx" if annex else "deals.xlsx")
    if output is None and path.exists():
        raise InputError(f"{path} exists already. Name the file with -o.", f"{path} уже існує. Назвіть файл через -o.")
    with written_to(path) as target:
        if annex:
            write_template(annex, target, lang())
        else:
            write_short_template(target, lang())
    screen.line(say(f"Wrote {path}.", f"Записано {path}."))
