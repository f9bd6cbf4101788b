"""`suite`: an annex's layout for Great Expectations."""

import json
from typing import Annotated, Any, cast

import typer

from remit_ua.cli.common import Annex, Headers, InLanguage, InWorkspace, ToOutput, lang, written_to
from remit_ua.schemas.annexes import layout

app = typer.Typer()


@app.command()
def suite(
    annex: Annex,
    headers: Annotated[Headers, typer.Option(help="How the client's table heads its columns.")] = Headers.name,
    output: ToOutput = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Print an annex's layout as a Great Expectations suite."""
    from remit_ua.monitoring.quality.expectation_suite import suite_of

    with written_to(output) as target:
        content = suite_of(layout(annex), cast(Any, headers.value), lang())
        target.write(json.dumps(content, ensure_ascii=False, indent=2).encode() + b"\n")
