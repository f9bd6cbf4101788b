"""`template`: an annex's workbook to fill in."""

from pathlib import Path

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import (
    Annex,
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
def template(annex: Annex, output: ToOutput = None, root: InWorkspace = None, _: InLanguage = None) -> None:
    """Write an Excel workbook to fill in, by default annex-N.xlsx."""
    from remit_ua.exports.template import write_template

    path = output or Path(f"annex-{annex}.xlsx")
    if output is None and path.exists():
        raise InputError(f"{path} exists already. Name the file with -o.", f"{path} уже існує. Назвіть файл через -o.")
    with written_to(path) as target:
        write_template(annex, target, lang())
    screen.line(say(f"Wrote {path}.", f"Записано {path}."))
