"""`explain`: what a rule demands."""

from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import (
    AsJson,
    InLanguage,
    InWorkspace,
    lang,
    opened_if_any,
    say,
)
from remit_ua.schemas.errors import InputError

app = typer.Typer()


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
    from remit_ua.validators.rule_titles import heading

    with opened_if_any(root) as workspace:
        changed = workspace.settings.rules if workspace else {}
    found = catalogue.find_rule(rule.lower())
    if found is None:
        near = ", ".join(get_close_matches(rule.lower(), catalogue.all_rules()))
        en, uk = (f" The nearest: {near}.", f" Найближчі: {near}.") if near else ("", "")
        raise InputError(f"There is no rule {rule}.{en}", f"Правила {rule} немає.{uk}")
    severity, words = changed.get(found.id, found.severity), wording.explain(found, lang())
    if as_json:
        about = {"rule": found.id, "title": heading(found.id).say(lang()), "severity": severity, "fields": found.fields}
        screen.print_json(about | {"clause": found.clause.say(lang()), "message": words})
        return
    effect = say("error: the record is rejected", "помилка: запис відхиляється")
    if severity == "warning":
        held = say("the record is held, not sent", "запис утримується й не надсилається")
        effect = held if found.holds else say("warning: the record goes on", "попередження: запис не зупиняється")
    screen.line(heading(found.id).say(lang()), bold=True)
    screen.line(f"{found.id} ({effect})")
    screen.line(words)
    screen.line(f"{say('Rests on', 'Підстава')}: {found.clause.say(lang())}.")
