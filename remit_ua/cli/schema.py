"""`schema`: an annex's XSD."""

import typer

from remit_ua.cli.common import (
    Annex,
    InLanguage,
    InWorkspace,
    ToOutput,
    written_to,
)
from remit_ua.schemas.annexes import layout

app = typer.Typer()


@app.command()
def schema(annex: Annex, output: ToOutput = None, root: InWorkspace = None, _: InLanguage = None) -> None:
    """Print the XSD of an annex in our own format."""
    from remit_ua.outbox.dialects.xsd import schema_text

    with written_to(output) as target:
        target.write(schema_text(layout(annex)))
