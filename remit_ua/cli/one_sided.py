"""`one-sided`: deals between our clients that only one of them has reported."""

from datetime import datetime
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import DATE_FORMATS, AsJson, InLanguage, InWorkspace, lang, opened, say
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.calendar import KYIV

app = typer.Typer()


@app.command("one-sided")
def one_sided(
    since: Annotated[datetime | None, typer.Option(formats=DATE_FORMATS, help="Only deals due from this day.")] = None,
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """List the deals between our own clients that only one of the two has reported."""
    from remit_ua.monitoring import one_sided_deals

    with opened(root) as workspace:
        found = one_sided_deals.one_sided(workspace, since and since.replace(tzinfo=KYIV))
    if as_json:
        screen.print_json({"deals": [deal._asdict() for deal in found]})
        return
    screen.banner(workspace)
    if not found:
        screen.line(
            say("No deal of our clients has one side only.", "Угод наших клієнтів лише з однією стороною немає.")
        )
        return
    rows = [[annex_name(deal.annex).say(lang()), deal.deal, deal.reported_by, deal.missing] for deal in found]
    screen.table(say("Report,Deal,Reported by,Missing side", "Звіт,Угода,Подано за,Бракує сторони").split(","), rows)
