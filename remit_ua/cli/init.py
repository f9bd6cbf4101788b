"""`init`: make a workspace."""

from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import InLanguage, say

app = typer.Typer()


@app.command()
def init(folder: Annotated[Path, typer.Argument(help="Where to make it.")], _: InLanguage = None) -> None:
    """Make a rehearsal workspace that runs as it is."""
    from remit_ua.workspace.create import create_workspace

    create_workspace(folder)
    screen.line(
        say(
            f"Made a rehearsal workspace in {folder}. Put files in {folder / 'inbox'}, then: remit-ua run -w {folder}",
            f"Створено тестовий простір. Покладіть файли в {folder / 'inbox'}, далі: remit-ua run -w {folder}",
        )
    )
