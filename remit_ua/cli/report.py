"""`report`: what became of a report, on an officer's word."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, WithReason, lang, opened, operator, say
from remit_ua.cli.mend import AsUser, acting
from remit_ua.schemas.calendar import when
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

if TYPE_CHECKING:
    from remit_ua.review.report_outcomes import Statement

app = typer.Typer()

report = typer.Typer(help="Record by hand what became of a report, or send it again.", no_args_is_help=True)
app.add_typer(report, name="report")

Name = Annotated[str, typer.Argument(help="The report's file name.")]
At = Annotated[str, typer.Option("--at", help="When it happened, as 2026-03-31 18:00 in Kyiv. By default, now.")]
Reference = Annotated[str, typer.Option(help="The number that the portal or the letter gave.")]
WithLetter = Annotated[Path | None, typer.Option(readable=False, help="A file to keep with it, such as the letter.")]
Deals = Annotated[list[str] | None, typer.Option("--record", help="Only the records with this id. May be repeated.")]
Numbers = Annotated[
    list[int] | None, typer.Option("--number", help="Only the record with this number in the report. May be repeated.")
]


@report.command("list")
def list_reports(as_json: AsJson = False, root: InWorkspace = None, _: InLanguage = None) -> None:
    """List the reports that wait to be signed, delivered or answered, each annex's in the order of sending."""
    from remit_ua.review.ledger_view import looking
    from remit_ua.review.reports import stuck

    with opened(root) as workspace, looking(workspace, operator()) as view:
        found = stuck(view)
    waiting = [(each, "signature" if each.state == "packed" else "delivery") for each in found.unsent]
    waiting += [(each, "verdict") for each in found.unanswered]
    if as_json:
        rows = [
            {"name": each.name, "annex": each.annex, "records": each.records, "due": each.due.isoformat()}
            | {"waits_for": step}
            for each, step in waiting
        ]
        screen.print_json({"reports": rows})
        return
    screen.banner(workspace)
    steps = {
        "signature": say("waits for its signature", "чекає на підпис"),
        "delivery": say("waits to be delivered", "чекає на доставку"),
        "verdict": say("waits for a verdict", "чекає на рішення отримувача"),
    }
    for each, step in waiting:
        screen.line(f"{each.name}: {steps[step]}; {say('deadline', 'строк')} {when(each.due)}")
    if not waiting:
        screen.line(say("No report waits.", "Жоден звіт не чекає."))


@report.command()
def delivered(
    name: Name,
    reason: WithReason,
    at: At = "",
    reference: Reference = "",
    letter: WithLetter = None,
    as_json: AsJson = False,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Record that a signed report was handed over, as by a portal or by e-mail."""
    from remit_ua.review.report_outcomes import record_delivery

    _record(root, as_json, partial(record_delivery, key=name, statement=_statement(reason, at, reference, letter)))


def verdict(
    context: typer.Context,
    name: Name,
    reason: WithReason,
    deals: Deals = None,
    numbers: Numbers = None,
    at: At = "",
    reference: Reference = "",
    letter: WithLetter = None,
    user: AsUser = None,
    as_json: AsJson = False,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Both `accepted` and `rejected`."""
    from remit_ua.review.report_outcomes import record_verdict

    statement, accepted = _statement(reason, at, reference, letter), context.info_name == "accepted"
    named = partial(record_verdict, deals=deals or (), numbers=numbers or ())
    _record(root, as_json, partial(named, key=name, accepted=accepted, statement=statement), user)


report.command("accepted", help="Record that the receiver accepted a report, or some of its records.")(verdict)
report.command("rejected", help="Record that the receiver rejected a report, or some of its records.")(verdict)


@report.command()
def resend(
    name: Name,
    reason: WithReason,
    reference: Reference = "",
    letter: WithLetter = None,
    as_json: AsJson = False,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Have the next pass send the same bytes again, since the receiver has lost them."""
    from remit_ua.review import report_outcomes

    statement = _statement(reason, "", reference, letter)
    _record(root, as_json, partial(report_outcomes.resend, key=name, statement=statement))


@report.command("never-arrived")
def never_arrived(
    name: Name,
    reason: WithReason,
    reference: Reference = "",
    letter: WithLetter = None,
    as_json: AsJson = False,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Record that the first copy of a resent report never arrived, so that it counts from when it went again."""
    from remit_ua.review.report_outcomes import record_never_arrived

    statement = _statement(reason, "", reference, letter)
    _record(root, as_json, partial(record_never_arrived, key=name, statement=statement))


def _statement(reason: str, at: str, reference: str, path: Path | None) -> "Statement":
    from remit_ua.review.report_outcomes import LARGEST_LETTER, Letter, Statement, read_time

    letter = None
    if path:
        try:
            with path.open("rb") as file:
                letter = Letter(path.name, file.read(LARGEST_LETTER + 1))
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}.", f"Не вдалося прочитати {path}: {error.strerror}."
            ) from None
    return Statement(reason, read_time(at), reference, letter)


def _record(root: Path | None, as_json: bool, action: Callable[..., Text], user: str | None = None) -> None:
    with opened(root) as workspace:
        done = action(workspace, acting(workspace, user)).say(lang())
    if as_json:
        screen.print_json({"message": done})
    else:
        screen.banner(workspace)
        screen.line(done)
