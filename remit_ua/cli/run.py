"""`run`: one pass from files to receipts."""

import os
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from remit_ua.cli import results, screen
from remit_ua.cli.common import (
    AsJson,
    InLanguage,
    InWorkspace,
    OfAnnex,
    WithProfile,
    actor,
    lang,
    opened,
    operator,
    say,
    watched,
)
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

if TYPE_CHECKING:
    from remit_ua.pipeline.stored_results import Sent
    from remit_ua.workspace.workspace import Workspace

app = typer.Typer()

_STEPS = {
    "take": Text("Reading and checking", "Читання й перевірка"),
    "pack": Text("Writing reports", "Формування звітів"),
    "sign": Text("Signing", "Підписання"),
    "deliver": Text("Delivering", "Доставка"),
    "stand-in": Text("The stand-in checks", "Перевірка навчальним отримувачем"),
    "collect": Text("Collecting receipts", "Отримання квитанцій"),
    "acknowledge": Text("Acknowledging the files", "Підтвердження передачі файлів"),
}
_LISTED = 12


@app.command()
def run(
    files: Annotated[list[Path] | None, typer.Argument(readable=False, help="By default, the inbox.")] = None,
    root: InWorkspace = None,
    annex: OfAnnex = None,
    profile: WithProfile = None,
    rejected: results.ToWorkbook = None,
    report: results.ToReport = None,
    anew: Annotated[bool, typer.Option("--anew", help="Send rows that are in doubt, withdrawn or replaced.")] = False,
    whole: Annotated[
        bool, typer.Option("--whole", help="Each document or list is complete: what it leaves out is withdrawn.")
    ] = False,
    client: Annotated[
        str | None, typer.Option("--client", help="The client that the files are for, which is told if one is refused.")
    ] = None,
    prefect: Annotated[bool, typer.Option("--prefect", help="Run the pass as a Prefect flow.")] = False,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Take files, then pack, sign and deliver all that is ready, and collect receipts."""
    from remit_ua.ledger.files import FOR_CLIENT
    from remit_ua.monitoring.watchdog import pass_ended
    from remit_ua.pipeline import full_pass, stored_results
    from remit_ua.pipeline.ingest import Submission
    from remit_ua.validators.lifecycle.delivery_rejections import UNWRITABLE

    with watched(root, "pass"), opened(root) as workspace:
        with screen.progress() as progress:

            def shown(name: str, step: Callable[[], Any]) -> Any:
                progress(_STEPS[name].say(lang()), None)
                return step()

            detail = {FOR_CLIENT: _code_of(workspace, client, bool(files))} if client else {}
            submission = Submission(actor(), anew=anew, detail=detail, whole=whole)
            request = full_pass.Request(
                submission, files or (), annex, profile, progress=lambda share: progress(None, share)
            )
            if prefect or os.environ.get("PREFECT_API_URL"):
                from remit_ua.flows.single_pass import run_as_flow

                done = run_as_flow(workspace, request, shown, lambda text: screen.complain(text.say(lang())))
            else:
                done = full_pass.run_pass(workspace, request, shown)
        if not (files and profile and done.problems):  # A slip in --profile is no reason to wake anybody.
            pass_ended(workspace.root, done.problems, scheduled=False)
        result, sent = (
            stored_results.result_of(workspace.ledger, done.files),
            stored_results.sent_in(workspace.ledger, done),
        )
        problems = [problem.text.say(lang()) for problem in done.problems]
        if as_json:
            more = {"delivered": sent.names, "accepted": sent.accepted, "rejected_by_receiver": sent.rejected}
            left = {"waiting": sent.waiting, "problems": problems, "rehearsal": workspace.rehearsal}
            results.print_result(result, more | left)
        else:
            screen.banner(workspace)
            results.show(result)
            _show_sent(workspace, sent, quiet=bool(problems or result.files))
        results.tell_refusals(result)
        for problem in problems:
            screen.complain(problem)
        if not (files or done.problems):
            _tell_what_is_left(workspace)
        unwritable = any(group.rule == UNWRITABLE.id for group in result.details.by_rule(0))
        results.write_answers(result, rejected, report, workspace.rehearsal)
    statuses = [problem.exit_status for problem in done.problems]
    raise typer.Exit(max(results.exit_status(result), int(sent.rejected > 0 or unwritable), *statuses))


def _tell_what_is_left(workspace: "Workspace") -> None:
    """Name what lies in the inbox and cannot be taken, lest the pass seem to have found it empty."""
    from remit_ua.monitoring.attention.files import left_in_inbox
    from remit_ua.monitoring.attention.item import Look

    with workspace.ledger.reading() as tx:
        for item in left_in_inbox(Look(workspace, tx, datetime.now(UTC))):
            screen.complain(" ".join(words.say(lang()) for words in (item.text, item.detail) if words))


def _code_of(workspace: "Workspace", client: str, has_files: bool) -> str | None:
    from remit_ua.review.files import client_for

    if not has_files:
        raise InputError(
            "--client needs files. In the inbox, name a folder by its client's code.",
            "Для --client потрібні файли. У вхідній теці назвіть підтеку кодом клієнта.",
        )
    return client_for(workspace, operator(), client)


def _show_sent(workspace: "Workspace", sent: "Sent", quiet: bool) -> None:
    delivery = workspace.settings.delivery
    if sent.names:
        place = (
            workspace.root / delivery.folder if delivery.method == "folder" else f"{delivery.host}:{delivery.folder}"
        )
        screen.line()
        screen.line(say(f"Signed and delivered to {place}:", f"Підписано й доставлено до {place}:"), bold=True)
        for name in sent.names[:_LISTED]:
            screen.line(name, indent=2)
        if rest := len(sent.names[_LISTED:]):
            screen.line(say(f"… and {rest} more", f"… і ще {rest}"), indent=2)
    if sent.accepted or sent.rejected:
        accepted, rejected = screen.figure(sent.accepted), screen.figure(sent.rejected)
        words = say(
            f"Receipts: accepted {accepted}, rejected {rejected}.",
            f"Квитанції: прийнято записів — {accepted}, відхилено — {rejected}.",
        )
        screen.line(words, "red" if sent.rejected else "green")
    elif not sent.names and not quiet:
        screen.line(say("Nothing to take, and nothing to send.", "Немає чого приймати й надсилати."))
