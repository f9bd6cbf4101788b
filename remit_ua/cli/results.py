"""Showing what became of files: on the screen, as JSON, as a workbook of rejections and as an HTML report."""

import json
import sys
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli.common import lang, say, written_to
from remit_ua.cli.screen import complain, figure, line, table
from remit_ua.pipeline.file_results import COUNTS, Result

ToWorkbook = Annotated[Path | None, typer.Option("--rejected", help="Write the rejected rows to this xlsx workbook.")]
ToReport = Annotated[Path | None, typer.Option("--report", help="Write every finding to this HTML file.")]

_SAMPLE = 3
_QUESTIONS = ("book.changed", "book.gone")


def exit_status(result: Result) -> int:
    """2 where a file is unusable, 1 where a record is rejected or a book's deal waits for an answer, else 0."""
    if any(file.refusal for file in result.files):
        return 2
    is_rejected = any(file.rejected for file in result.files)
    return int(is_rejected or any(group.rule in _QUESTIONS for group in result.details.by_rule(0)))


def tell_refusals(result: Result) -> None:
    """Name each unusable file on standard error."""
    for file in result.files:
        if file.refusal:
            complain(f"{file.name}: {file.refusal.say(lang())}")


def write_answers(result: Result, workbook: Path | None, report: Path | None, rehearsal: bool) -> None:
    """Write the files that were asked for."""
    if workbook:
        from remit_ua.exports.rejections_workbook import write_rejections

        with written_to(workbook) as target:
            write_rejections(result.details.rejected_rows(), target, lang())
    if report:
        from remit_ua.exports.findings_page import write_report

        with written_to(report) as target:
            write_report(result.details.findings(), result.counts(), target, lang(), rehearsal)


def show(result: Result) -> None:
    """Print the counts, and the findings grouped by rule."""
    from remit_ua.validators.rule_titles import heading
    from remit_ua.validators.wording import message

    files = [file for file in result.files if not file.refusal]
    if not files:
        return
    groups = sorted(result.details.by_rule(_SAMPLE), key=lambda group: (group.severity, -group.total, group.rule))
    for group in groups:
        error = group.severity == "error"
        severity = say("Error", "Помилка") if error else say("Warning", "Попередження")
        title = say(*heading(group.rule))
        line(f"{severity} {group.rule} × {figure(group.total)}: {title}", "red" if error else "yellow", bold=True)
        for finding in group.sample:
            line(message(finding, lang()), indent=2)
        if rest := group.total - len(group.sample):
            line(
                say(
                    f"… and {figure(rest)} more: see --report or --json.",
                    f"… і ще {figure(rest)}: див. --report або --json.",
                ),
                indent=2,
            )
        line()
    rows = [[file.name, *(getattr(file, name) for name in COUNTS)] for file in files]
    total = [[say("All", "Разом"), *result.counts().values()]] if len(files) > 1 else []
    headers = say("File Records Valid Rejected Held Duplicate", "Файл Записів Правильних Відхилено Утримано Дублікатів")
    table(headers.split(), rows + total)
    for file in files:
        if zones := ", ".join(file.assumed_zones):
            assumed = say(
                f"times with no zone were assumed to be {zones} time.", f"час без поясу прочитано за поясом {zones}."
            )
            line(f"{file.name}: {assumed}")


def print_result(result: Result, more: Mapping[str, object]) -> None:
    """Print one JSON object. The findings are streamed, since there may be millions."""
    from remit_ua.validators.wording import as_json

    files = [
        {"file": file.name}
        | {name: getattr(file, name) for name in (*COUNTS, "assumed_zones")}
        | {"error": file.refusal and file.refusal.say(lang())}
        for file in result.files
    ]
    head = json.dumps({**result.counts(), "files": files, **more}, ensure_ascii=False)
    sys.stdout.write(f'{head[:-1]}, "findings": [')
    findings, comma, language = result.details.findings(), "", lang()
    while some := [as_json(finding, language) for finding in islice(findings, 1000)]:
        sys.stdout.write(comma + json.dumps(some, ensure_ascii=False)[1:-1])
        comma = ", "
    sys.stdout.write("]}\n")
