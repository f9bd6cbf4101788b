"""`reported`: write what the regulator holds."""

import sys
from datetime import date, datetime
from enum import StrEnum
from typing import Annotated, Any, cast

import typer

from remit_ua.cli.common import Headers, InLanguage, InWorkspace, ToOutput, opened, written_to
from remit_ua.schemas.calendar import KYIV, end_of
from remit_ua.schemas.errors import InputError

app = typer.Typer()

Format = StrEnum("Format", ["jsonl", "csv", "xlsx"])


@app.command()
def reported(
    to: Annotated[Format, typer.Option(help="What to write.")],
    output: ToOutput = None,
    annex: Annotated[int | None, typer.Option(min=1, max=9, help="Only this annex.")] = None,
    participant: Annotated[str | None, typer.Option(help="Only this participant, under any of its codes.")] = None,
    as_of: Annotated[str | None, typer.Option(help="What stood at this time, or at the end of this day.")] = None,
    present_terms: Annotated[
        bool, typer.Option("--present-terms", help="One record a deal, with its present terms; none once cancelled.")
    ] = False,
    headers: Annotated[Headers, typer.Option(help="Name fields in English, by number or in Ukrainian.")] = Headers.name,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Write what the regulator holds, to standard output or -o."""
    from remit_ua.exports.records import write_records
    from remit_ua.pipeline import reported as standing

    with opened(root) as workspace:
        if to == "xlsx" and output is None and sys.stdout.isatty():
            raise InputError("A workbook needs a file: give -o.", "Для книги Excel потрібен файл: вкажіть -o.")
        participants = None if participant is None else [participant]
        tables = standing.reported(workspace, annex, participants, _moment(as_of) if as_of else None, present_terms)
        with written_to(output) as target:
            write_records(tables, cast(Any, to.value), cast(Any, headers.value), target)


def _moment(text: str) -> datetime:
    """A time in ISO 8601 or with the day first. With no zone it is Kyiv's, and a date alone is that day's end."""
    day, _, clock = text.strip().replace("T", " ").partition(" ")
    try:
        iso_day = date.fromisoformat("-".join(reversed(day.split("."))))
        moment = datetime.fromisoformat(f"{iso_day}T{clock}") if clock else end_of(iso_day)
    except ValueError:
        raise InputError(
            f'--as-of is "{text}", which is not a time. Write it as 2026-03-31 or 2026-03-31T18:00.',
            f'--as-of має значення "{text}", яке не є часом. Зазначте його як 2026-03-31 або 2026-03-31T18:00.',
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=KYIV)
