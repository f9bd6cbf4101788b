"""`restore`, and `resume`, which lets sending go on afterwards."""

from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import InLanguage, InWorkspace, actor, lang, opened, say
from remit_ua.cli.verify import show_proof

app = typer.Typer()


@app.command("restore")
def restore_backup(
    file: Annotated[Path, typer.Argument(readable=False, help="The backup.")],
    folder: Annotated[Path | None, typer.Argument(help="Where to restore it: a folder with no ledger.")] = None,
    root: InWorkspace = None,
    despite_faults: Annotated[bool, typer.Option("--despite-faults", help="Keep it even if it is not whole.")] = False,
    _: InLanguage = None,
) -> None:
    """Make a workspace from a backup, verify it, and find out what was delivered since. Stop the old one first."""
    from remit_ua.ledger.faults import storage_faults
    from remit_ua.maintenance.restore import restore

    folder = folder or root or Path()
    with storage_faults():
        done = restore(file, folder, actor(), despite_faults)
    show_proof(done.proof)
    if not done.kept:
        screen.complain(
            say(
                "Nothing was restored. Use another backup, or --despite-faults.",
                "Нічого не відновлено. Візьміть іншу копію або додайте --despite-faults.",
            )
        )
        raise typer.Exit(1)
    screen.line(
        say(
            f"Restored {folder} as it was at {done.made_at}. Hand in again every file that came after that.",
            f"{folder} відновлено станом на {done.made_at}. Передайте знову всі файли, що надійшли пізніше.",
        )
    )
    resume_sending(folder)


@app.command("resume")
def resume_sending(
    root: InWorkspace = None,
    reason: Annotated[str | None, typer.Option(help="Send despite the doubts, for this reason.")] = None,
    sequence: Annotated[int, typer.Option(min=0, max=10**18, help="With --reason: the last number used.")] = 0,
    _: InLanguage = None,
) -> None:
    """Show what holds up sending after a restore or a wrong clock; with --reason, send all the same."""
    from remit_ua.pipeline import clocks
    from remit_ua.pipeline.recovery import resume

    with opened(root) as workspace:
        overrule = reason is not None or sequence > 0
        if overrule:
            doubts = resume.resume(workspace, actor(), reason or "", sequence)
        clocks.require_right_clock(workspace)
        if not overrule:
            doubts = resume.reconcile(workspace)
    screen.banner(workspace)
    for doubt in doubts:
        screen.line(doubt.say(lang()), "yellow")
    if doubts and not overrule:
        screen.complain(
            say(
                "Sending is on hold, and deadlines run. It resumes once these doubts are gone, "
                'or on your word: remit-ua resume --reason "..."',
                "Надсилання призупинено, а строки спливають. Воно відновиться, щойно ці сумніви зникнуть, "
                'або за вашим рішенням: remit-ua resume --reason "..."',
            )
        )
        raise typer.Exit(3)
    screen.line(say("Sending is not on hold.", "Надсилання не призупинено."), "green")
