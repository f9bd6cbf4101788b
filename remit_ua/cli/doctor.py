"""`doctor`: try a workspace's set-up without sending a report."""

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, lang, opened
from remit_ua.schemas.text import Text

app = typer.Typer()

_LEVELS = {
    "ok": (Text("ok", "гаразд"), "green"),
    "warning": (Text("warning", "увага"), "yellow"),
    "failed": (Text("FAILED", "ЗБІЙ"), "red"),
}


@app.command()
def doctor(root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """Check the settings, the ledger, the key, the clock and the login, without sending a report."""
    from remit_ua.maintenance.doctor import examine

    lines = []
    with opened(root) as workspace:
        if not as_json:
            screen.banner(workspace)
        for line in examine(workspace):
            lines.append({"check": line.check, "level": line.level, "message": line.text.say(lang())})
            if not as_json:
                level, colour = _LEVELS[line.level]
                screen.line(f"{level.say(lang()):8}{line.title.say(lang()):14}{line.text.say(lang())}", colour)
    ready = all(line["level"] != "failed" for line in lines)
    if as_json:
        screen.print_json({"ready": ready, "rehearsal": workspace.rehearsal, "checks": lines})
    raise typer.Exit(int(not ready))
