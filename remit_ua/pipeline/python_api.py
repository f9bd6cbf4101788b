"""The Python API: `check` on a file or a data frame."""

from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from remit_ua.mappers.read import read_frame
from remit_ua.pipeline.check import checker
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Lang
from remit_ua.validators.wording import as_json

_COLUMNS = ["rule", "severity", "file", "row", "record", "fields", "message"]


@dataclass(frozen=True, eq=False)
class Report:
    """What a check found. `records` is the sum of the other four counts."""

    records: int
    valid: int
    rejected: int
    held: int
    duplicate: int
    findings: pd.DataFrame
    """A row for each finding: `rule`, `severity`, `file`, `row`, `record`, `fields` and `message`."""


def check(
    source: pd.DataFrame | str | PathLike[str],
    *,
    annex: int | None = None,
    profile: str | PathLike[str] | None = None,
    workspace: str | PathLike[str] | None = None,
    lang: Lang = "en",
) -> Report:
    """Validate a DataFrame or a file, and store nothing. Raises `RemitError` where it cannot be used at all.

    A DataFrame's rows are numbered as in a file of it: the first is row 2.
    """
    with ExitStack() as stack:
        opened = None
        if workspace is not None:
            from remit_ua.workspace.workspace import Workspace

            opened = stack.enter_context(Workspace(Path(workspace)))
        checking = stack.enter_context(checker(opened))
        options = checking.options(annex, None if profile is None else str(profile))
        if isinstance(source, str | PathLike):
            batches = checking.file(Path(source), options)
        else:
            batches = checking.batches("DataFrame", read_frame(source, options))
        for _ in batches:
            pass
    result = checking.result
    if refusal := result.files[0].refusal:
        raise InputError(*refusal)
    findings = pd.DataFrame([as_json(finding, lang) for finding in result.details.findings()], columns=_COLUMNS)
    return Report(**result.counts(), findings=findings)
