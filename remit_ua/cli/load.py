"""`load`: NEURC's register and its list of standard contracts."""

import typer

from remit_ua.cli import results, screen
from remit_ua.cli.common import (
    File,
    InLanguage,
    InWorkspace,
    WithProfile,
    actor,
    lang,
    opened,
    say,
)
from remit_ua.schemas.errors import InputError

app = typer.Typer()

load = typer.Typer(help="Load what NEURC publishes into a workspace. It is never sent.", no_args_is_help=True)
app.add_typer(load, name="load")


@load.command()
def register(file: File, root: InWorkspace = None, _: InLanguage = None) -> None:
    """Load the register of participants, which turns an EIC, LEI or EDRPOU into an ECRB code."""
    from remit_ua.pipeline.load_reference import load_register

    with opened(root) as workspace:
        loaded = load_register(workspace, file, actor())
    screen.banner(workspace)
    count = sum(code.startswith("ECRB") for code in loaded.registered)
    screen.line(say(f"Participants loaded: {count}.", f"Завантажено учасників: {count}."))
    for row in loaded.unreadable:
        screen.line(f"{file.name} {say('row', 'рядок')} {row.row} {row.code or ''}: {row.cause.say(lang())}", "yellow")
    raise typer.Exit(int(bool(loaded.unreadable)))


@load.command("standard-contracts")
def standard_contracts(file: File, root: InWorkspace = None, profile: WithProfile = None, _: InLanguage = None) -> None:
    """Load the list of standard contracts (Annex 5), by which clause 2.7 tells whether a deal is standard."""
    from remit_ua.pipeline.load_reference import load_products

    with opened(root) as workspace:
        count, result = load_products(workspace, file, profile, actor())
    screen.banner(workspace)
    results.show(result)
    results.tell_refusals(result)
    if not count or result.files[0].refusal:
        raise InputError("No list was loaded.", "Перелік не завантажено.")
    screen.line(say(f"Distinct products loaded: {count}.", f"Завантажено різних продуктів: {count}."))
    raise typer.Exit(results.exit_status(result))
