"""`release`: send the held contracts that NEURC asks for."""

from datetime import datetime
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import DATE_FORMATS, InLanguage, InWorkspace, actor, opened, say

app = typer.Typer()


@app.command()
def release(
    participant: Annotated[str, typer.Option(help="The participant that NEURC asks about.")],
    first: Annotated[datetime, typer.Option("--from", formats=DATE_FORMATS, help="The period's first day.")],
    last: Annotated[datetime, typer.Option("--to", formats=DATE_FORMATS, help="Its last day.")],
    due: Annotated[datetime, typer.Option(formats=DATE_FORMATS, help="The deadline that the request sets.")],
    reason: Annotated[str, typer.Option(help="The request's number, for the audit trail.")] = "",
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Release the contracts that clause 2.3 holds until NEURC asks. The next run sends them."""
    from remit_ua.pipeline import release_held

    with opened(root) as workspace:
        count = release_held.release(workspace, participant, first.date(), last.date(), due.date(), actor(), reason)
    screen.banner(workspace)
    screen.line(
        say(
            f"Records released: {count}. The next run sends them.",
            f"Вивільнено записів: {count}. Їх надішле наступний run.",
        )
    )
