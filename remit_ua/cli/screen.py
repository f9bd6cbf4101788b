"""Printing for people. Users' text is never taken for markup or for a terminal's control codes."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING

import typer

from remit_ua.cli.common import say
from remit_ua.schemas.calendar import KYIV

if TYPE_CHECKING:
    from remit_ua.workspace.workspace import Workspace

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def line(text: str = "", colour: str | None = None, bold: bool = False, indent: int = 0, err: bool = False) -> None:
    """Print a paragraph, wrapped to a terminal and whole for a pipe."""
    text, margin = _CONTROL.sub(" ", text), " " * indent
    if (sys.stderr if err else sys.stdout).isatty():
        width = min(shutil.get_terminal_size().columns, 140)
        text = f"\n{margin}".join(textwrap.wrap(text, width - indent, break_long_words=False, break_on_hyphens=False))
    typer.secho(margin + text, fg=colour, bold=bold or None, err=err)


def complain(text: str) -> None:
    """Print a fault on standard error."""
    line(text, "red", err=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, with numbers to the right. Rich would do this too, but importing it doubles a small check."""
    given = list(rows)
    numeric = [any(isinstance(row[place], int) for row in given) for place in range(len(headers))]
    cells = [[figure(cell) if isinstance(cell, int) else _CONTROL.sub(" ", str(cell)) for cell in row] for row in given]
    widths = [max(map(len, column)) for column in zip(headers, *cells, strict=True)]
    for number, row in enumerate([headers, ["─" * width for width in widths], *cells]):
        padded = (
            cell.rjust(w) if right else cell.ljust(w) for cell, w, right in zip(row, widths, numeric, strict=True)
        )
        typer.secho("  ".join(padded).rstrip(), bold=number == 0 or None, dim=number == 1 or None)


def figure(number: int) -> str:
    """A count with its thousands parted."""
    return f"{number:,}".replace(",", say(",", " "))


def banner(workspace: "Workspace | None", always: bool = False) -> None:
    """Say where reports really go. Production says so only to a terminal, unless told `always`."""
    if workspace and (workspace.rehearsal or always or sys.stdout.isatty()):
        from remit_ua.workspace.banner import banner_of

        line(say(*banner_of(workspace)), "yellow" if workspace.rehearsal else None)


def print_json(content: object) -> None:
    """Print one JSON value, with times in Kyiv."""

    def plain(value: object) -> str:
        return value.astimezone(KYIV).isoformat() if isinstance(value, datetime) else str(value)

    typer.echo(json.dumps(content, ensure_ascii=False, default=plain))


@contextmanager
def progress() -> Iterator[Callable[[str | None, float | None], None]]:
    """A bar on a terminal's standard error. Call it with a new label, or with the share that is done."""
    if not sys.stderr.isatty():
        yield lambda label, share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        tasks = [bar.add_task("", total=None)]

        def show(label: str | None, share: float | None) -> None:
            if label is not None:
                bar.remove_task(tasks[0])
                tasks[0] = bar.add_task(_CONTROL.sub(" ", label), total=None)
            if share is not None:
                bar.update(tasks[0], total=1, completed=min(share, 0.99))

        yield show
