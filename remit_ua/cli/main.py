"""The command `remit-ua`. Each module adds its own commands, and imports what they need only when one runs."""

import io
import sys

import typer

from remit_ua.cli import (
    alerts,
    backup,
    check,
    client,
    convert,
    desk,
    doctor,
    draft_profile,
    explain,
    init,
    load,
    mend,
    one_sided,
    quality,
    questions,
    reconcile,
    rejected,
    release,
    report,
    reported,
    restore,
    run,
    schema,
    screen,
    serve,
    show,
    status,
    suite,
    template,
    token,
    user,
    verify,
)
from remit_ua.cli.common import lang
from remit_ua.cli.startup import prepare
from remit_ua.schemas.errors import RemitError

_MODULES_BY_READER = {
    "For a participant: prepare and check a file": (template, check, explain, draft_profile),
    "For a compliance officer: watch deadlines and settle rejections": (
        status,
        rejected,
        show,
        mend,
        questions,
        release,
        report,
        reported,
        reconcile,
        one_sided,
        quality,
    ),
    "For an operator: set up, send and keep safe": (
        init,
        run,
        load,
        serve,
        desk,
        client,
        user,
        token,
        alerts,
        doctor,
        verify,
        backup,
        restore,
    ),
    "For a developer: feed other programs": (convert, schema, suite),
}
"""The headings of `--help`, and the modules whose commands stand under each."""

app = typer.Typer(
    help="Validate, sign and deliver Ukrainian wholesale energy market reports (NEURC Annexes 1-9).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for heading, modules in _MODULES_BY_READER.items():
    for module in modules:
        for command in (*module.app.registered_commands, *module.app.registered_groups):
            command.rich_help_panel = heading
        app.add_typer(module.app)


def main() -> None:
    """Run a command, and turn a known fault into its sentence and exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    prepare(without_pandas=sys.argv[1:2] in (["check"], ["convert"], ["run"], ["status"]))
    try:
        app(prog_name="remit-ua")
    except RemitError as error:
        screen.complain(error.text.say(lang()))
        sys.exit(error.exit_status)
