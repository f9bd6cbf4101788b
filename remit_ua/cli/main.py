"""The command `remit-ua`. Each module adds its own commands, and imports what they need only when one runs."""

import io
import sys

import typer

from remit_ua.cli import check, desk, maintenance, monitoring, reference, review, run, screen, serve, status
from remit_ua.cli.common import lang
from remit_ua.cli.startup import prepare
from remit_ua.schemas.errors import RemitError

app = typer.Typer(
    help="Validate, sign and deliver Ukrainian wholesale energy market reports (NEURC Annexes 1-9).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (check, run, serve, status, review, desk, maintenance, reference, monitoring):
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
