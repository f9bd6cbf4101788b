"""Commands about layouts, rules, profiles and reference data."""

from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli import results, screen
from remit_ua.cli.common import (
    AsJson,
    InLanguage,
    InWorkspace,
    OfAnnex,
    ToOutput,
    WithProfile,
    actor,
    lang,
    opened,
    opened_if_any,
    say,
    written_to,
)
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError

app = typer.Typer()
loading = typer.Typer(help="Load what NEURC publishes into a workspace. It is never sent.", no_args_is_help=True)
app.add_typer(loading, name="load")

Annex = Annotated[int, typer.Option("--annex", min=1, max=9, help="The annex.")]
File = Annotated[Path, typer.Argument(readable=False, help="The file to read.")]


@app.command()
def schema(annex: Annex, output: ToOutput = None, root: InWorkspace = None, _: InLanguage = None) -> None:
    """Print the XSD of an annex in our own format."""
    from remit_ua.outbox.dialects.xsd import schema_text

    with written_to(output) as target:
        target.write(schema_text(layout(annex)))


@app.command()
def template(annex: Annex, output: ToOutput = None, root: InWorkspace = None, _: InLanguage = None) -> None:
    """Write an Excel workbook to fill in, by default annex-N.xlsx."""
    from remit_ua.exports.template import write_template

    path = output or Path(f"annex-{annex}.xlsx")
    if output is None and path.exists():
        raise InputError(f"{path} exists already. Name the file with -o.", f"{path} уже існує. Назвіть файл через -o.")
    with written_to(path) as target:
        write_template(annex, target, lang())
    screen.line(say(f"Wrote {path}.", f"Записано {path}."))


@app.command()
def explain(
    rule: Annotated[str, typer.Argument(help="A rule's id, as a finding gives it.")],
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Say what a rule demands, and on which clause it rests."""
    from difflib import get_close_matches

    from remit_ua.validators import catalogue, wording

    with opened_if_any(root) as workspace:
        changed = workspace.settings.rules if workspace else {}
    found = catalogue.find_rule(rule.lower())
    if found is None:
        near = ", ".join(get_close_matches(rule.lower(), catalogue.all_rules()))
        en, uk = (f" The nearest: {near}.", f" Найближчі: {near}.") if near else ("", "")
        raise InputError(f"There is no rule {rule}.{en}", f"Правила {rule} немає.{uk}")
    severity, words = changed.get(found.id, found.severity), wording.explain(found, lang())
    if as_json:
        about = {"rule": found.id, "severity": severity, "fields": found.fields}
        screen.print_json(about | {"clause": found.clause.say(lang()), "message": words})
        return
    effect = say("error: the record is rejected", "помилка: запис відхиляється")
    if severity == "warning":
        held = say("the record is held, not sent", "запис утримується й не надсилається")
        effect = held if found.holds else say("warning: the record goes on", "попередження: запис не зупиняється")
    screen.line(f"{found.id} ({effect})", bold=True)
    screen.line(words)
    screen.line(f"{say('Rests on', 'Підстава')}: {found.clause.say(lang())}.")


@app.command("draft-profile")
def draft_profile(file: File, annex: OfAnnex = None, output: ToOutput = None, _: InLanguage = None) -> None:
    """Draft a mapping profile from a sample of an export."""
    from remit_ua.mappers.profiles.draft import draft_profile

    draft = draft_profile(file, annex)
    with written_to(output) as target:
        target.write(draft.encode())


@loading.command()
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


@loading.command("standard-contracts")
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
