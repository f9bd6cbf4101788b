"""`draft-profile`: a first mapping profile for an export."""

import typer

from remit_ua.cli.common import (
    File,
    InLanguage,
    OfAnnex,
    ToOutput,
    written_to,
)

app = typer.Typer()


@app.command("draft-profile")
def draft_profile(file: File, annex: OfAnnex = None, output: ToOutput = None, _: InLanguage = None) -> None:
    """Draft a mapping profile from a sample of an export."""
    from remit_ua.mappers.profiles.draft import draft_profile

    draft = draft_profile(file, annex)
    with written_to(output) as target:
        target.write(draft.encode())
