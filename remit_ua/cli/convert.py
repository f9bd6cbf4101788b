"""`convert`: write a file's records in another format."""

import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from remit_ua.cli import results, screen
from remit_ua.cli.common import (
    GenerateIds,
    Headers,
    InLanguage,
    InWorkspace,
    OfAnnex,
    ToOutput,
    WithProfile,
    lang,
    opened_if_any,
    say,
    written_to,
)
from remit_ua.schemas.errors import InputError

app = typer.Typer()

Format = StrEnum("Format", ["jsonl", "csv", "xlsx", "acer"])


@app.command()
def convert(
    file: Annotated[Path, typer.Argument(readable=False, help="The file to read.")],
    to: Annotated[Format, typer.Option(help="What to write.")],
    output: ToOutput = None,
    headers: Annotated[Headers, typer.Option(help="Name fields in English, by number or in Ukrainian.")] = Headers.name,
    root: InWorkspace = None,
    annex: OfAnnex = None,
    profile: WithProfile = None,
    generate_ids: GenerateIds = False,
    _: InLanguage = None,
) -> None:
    """Write a file's mapped records, rejected ones too, to standard output or -o."""
    from remit_ua.pipeline.check import checker
    from remit_ua.pipeline.convert import tables_of, without_sealed

    if to == "xlsx" and output is None and sys.stdout.isatty():
        raise InputError("A workbook needs a file: give -o.", "Для книги Excel потрібен файл: вкажіть -o.")
    if output and output.exists() and file.exists() and output.samefile(file):
        raise InputError("The output would replace the input.", "Результат замінив би вхідний файл.")
    with (
        opened_if_any(root) as workspace,
        checker(workspace, against_ledger=False) as check,
        written_to(output) as target,
    ):
        check.context = replace(check.context, generate_ids=generate_ids or check.context.generate_ids)

        def tables() -> Any:
            yield from tables_of(check.file(file, check.options(annex, profile)))
            if refusal := check.result.files[0].refusal:
                raise InputError(f"{file.name}: {refusal.en}", f"{file.name}: {refusal.uk}")

        misfits = []
        left_out: list[int] = []
        if to == "acer":
            from remit_ua.outbox.dialects.acer import write_acer

            misfits = write_acer(without_sealed(tables(), left_out), check.context.reporter, target)
        else:
            from remit_ua.exports.records import write_records

            write_records(tables(), cast(Any, to.value), cast(Any, headers.value), target)
    for misfit in misfits:
        place = say(f"row {misfit.row}, deal {misfit.record}", f"рядок {misfit.row}, операція {misfit.record}")
        others = say(f" Records with it: {misfit.records}.", f" Таких записів: {misfit.records}.") * (
            misfit.records > 1
        )
        words = f'{file.name} {place}: {misfit.field} "{misfit.value}": {misfit.why.say(lang())}{others}'
        screen.line(words, "yellow", err=True)
    if left_out:
        en = "Records left out, since this format cannot show the fault that their source has"
        uk = "Пропущено записів, помилку в джерелі яких цей формат не може показати"
        screen.line(f"{say(en, uk)}: {len(left_out)}.", "yellow", err=True)
    if count := check.result.counts()["rejected"]:
        screen.line(
            say(
                f"Rejected records: {count}. Run check to see why.",
                f"Відхилених записів: {count}. Причини покаже check.",
            ),
            err=True,
        )
    raise typer.Exit(max(results.exit_status(check.result), int(bool(misfits))))
