"""`quality`: the daily review of the data."""

import typer

from remit_ua.cli import screen
from remit_ua.cli.alerts import exit_with, send_alerts
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, lang, opened, say

app = typer.Typer()

_LISTED = 20


@app.command()
def quality(root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """Look for what no single record shows, and write the Data Docs. Exit status 1 means that something was found."""
    from remit_ua.monitoring.quality.daily_review import review_quality
    from remit_ua.monitoring.quality.data_docs import described, headings
    from remit_ua.monitoring.quality.folders import data_docs_folder

    with opened(root) as workspace:
        rows = [described(each, lang()) for each in review_quality(workspace)]
        faults = send_alerts(workspace).faults
    page = data_docs_folder(workspace) / "index.html"
    if as_json:
        failures = [dict(zip(map(str.lower, headings("en")), row, strict=True)) for row in rows]
        screen.print_json({"rehearsal": workspace.rehearsal, "failures": failures, "data_docs": page})
    else:
        screen.banner(workspace)
        if rows:
            screen.table(headings(lang()), sorted(rows, reverse=True)[:_LISTED])
        screen.line(
            say(f"To look into: {len(rows)}. Data Docs: {page}", f"Потребує уваги: {len(rows)}. Data Docs: {page}")
        )
    exit_with(faults, 1 if rows else 0)
