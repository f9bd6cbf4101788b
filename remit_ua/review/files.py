"""Handing in and checking files for a viewer, and what became of them."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import func, select, union_all

from remit_ua.ledger.findings import FINDINGS, IN_LOT
from remit_ua.ledger.lots import COUNT
from remit_ua.ledger.tables import files, findings, lots
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.check import checker
from remit_ua.pipeline.file_results import Details, FileResult, Result, RuleGroup
from remit_ua.pipeline.ingest import Submission, printable, take_file
from remit_ua.pipeline.stored_results import file_result
from remit_ua.review.access import Viewer
from remit_ua.review.filters import MOST_ROWS, Page, Query, Selection, keyed_page
from remit_ua.review.ledger_view import LedgerView, SeenFile
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.states import STANDING, STATES, State
from remit_ua.validators.engine.findings import Finding, RejectedRow
from remit_ua.workspace.workspace import Workspace

_VERDICTS = {
    "rejected": "rejected",
    "resolved": "rejected",
    "dismissed": "rejected",
    "held": "held",
    "duplicate": "duplicate",
}


class Upload(NamedTuple):
    """A file that has reached this machine, and what its sender says of it."""

    path: Path
    name: str
    annex: int | None = None
    profile: str | None = None


def profiles(workspace: Workspace) -> list[str]:
    """The names of the workspace's profiles."""
    return sorted(path.stem for path in (workspace.root / "profiles").glob("*.toml"))


def read_options(workspace: Workspace, upload: Upload, progress: Callable[[float], None] | None = None) -> ReadOptions:
    """What its reader is told."""
    if upload.profile and upload.profile not in profiles(workspace):
        raise InputError(
            "The workspace has no profile of that name.", "У робочому просторі немає профілю з такою назвою."
        )
    return replace(workspace.read_options(upload.annex, upload.profile), progress=progress)


def hand_in(
    workspace: Workspace,
    viewer: Viewer,
    upload: Upload,
    progress: Callable[[float], None] | None = None,
    arrival: str | None = None,
) -> int:
    """Take a file, and return its number."""
    submission = Submission(viewer.actor, viewer.participants)
    return take_file(
        workspace, upload.path, read_options(workspace, upload, progress), submission, upload.name, arrival
    )


def check_only(
    workspace: Workspace, viewer: Viewer, upload: Upload, progress: Callable[[float], None] | None = None
) -> Result:
    """What would become of a file."""
    options = read_options(workspace, upload, progress)
    with checker(workspace, viewer.participants) as check:
        check.keep_rejected = True
        for _ in check.file(upload.path, options, printable(upload.name)):
            pass
    return Result(check.result.files, _Without(check.result.details, viewer.hidden_rules))


@dataclass
class _Without:
    details: Details
    rules: frozenset[str]

    def findings(self) -> Iterator[Finding]:
        return (finding for finding in self.details.findings() if finding.rule not in self.rules)

    def by_rule(self, sample: int) -> list[RuleGroup]:
        return [group for group in self.details.by_rule(sample) if group.rule not in self.rules]

    def rejected_rows(self) -> Iterator[RejectedRow]:
        for row in self.details.rejected_rows():
            yield row._replace(findings=[finding for finding in row.findings if finding.rule not in self.rules])


class Taken(NamedTuple):
    """A file, its rows' verdicts, and the states that they have reached since."""

    file: SeenFile
    result: FileResult
    states: dict[State, int]


def taken(view: LedgerView, number: int) -> Taken:
    """What became of a file. Of one that others handed in, a client's own rows alone are counted."""
    file = view.file(number)
    counted = select(lots.c.state, COUNT).where(lots.c.file_id == number, view.viewer.lots.is_(True))
    counts = {row[0]: row[1] for row in view.tx.sql.execute(counted.group_by(lots.c.state))}
    states = {state: counts[state] for state in STATES if state in counts}
    if file.own:
        return Taken(file, file_result(view.tx.sql.execute(select(files).where(files.c.id == number)).one()), states)
    verdicts: Counter[str] = Counter()
    for state, count in states.items():
        verdicts[_VERDICTS.get(state, "valid")] += count
    tally = (verdicts["valid"], verdicts["rejected"], verdicts["held"], verdicts["duplicate"])
    return Taken(file, FileResult(file.name, *tally, id=number), states)


def participants_in(view: LedgerView, number: int) -> list[str]:
    """The participants that a file has sound rows of."""
    own = (lots.c.file_id == number, view.viewer.lots.is_(True), lots.c.state.in_(STANDING))
    return sorted(view.tx.sql.scalars(select(lots.c.participant).where(*own).distinct()))


def page_of(view: LedgerView, after: int, limit: int) -> Page[Taken]:
    """The files that were handed in, newest first."""
    query = select(files.c.id).where(files.c.origin == "file", *([files.c.id < min(after, MOST_ROWS)] if after else []))
    if not view.viewer.staff:
        with_rows = select(lots.c.file_id).where(view.viewer.lots)
        query = query.where((files.c.sender == view.viewer.actor) | files.c.id.in_(with_rows))
    numbers = view.tx.sql.scalars(query.order_by(files.c.id.desc()).limit(limit + 1)).all()
    return keyed_page([taken(view, number) for number in numbers[:limit]], numbers, limit)


def _seen_findings(view: LedgerView, selection: Selection, query: Query) -> Query:
    """A query on findings, narrowed to a selection and to what the viewer may see."""
    viewer, narrowed = view.viewer, selection.model_dump(include={"participant", "state", "due"}, exclude_none=True)
    own = [
        findings.c[name] == value
        for name, value in (("file_id", selection.file), ("annex", selection.annex))
        if value is not None
    ]
    if viewer.staff and not narrowed:
        return query.where(*own)
    seen = [
        select(findings.c.id).select_from(lots.join(findings, IN_LOT)).where(*selection.where(view)).correlate(None)
    ]
    if not narrowed:
        about_files = select(findings.c.id).where(findings.c.record_id.is_(None), findings.c.file_id.in_(viewer.sent))
        seen.append(about_files.where(*own).correlate(None))
    return query.where(findings.c.id.in_(union_all(*seen)), findings.c.rule.not_in(viewer.hidden_rules))


def findings_of(
    view: LedgerView, selection: Selection, rule: str | None, after: int, limit: int
) -> Page[tuple[int | None, Finding]]:
    """Findings in the order in which they were made, each with its record's number."""
    query = _seen_findings(view, selection, FINDINGS).where(
        findings.c.id > after, *([findings.c.rule == rule] if rule else [])
    )
    rows = view.tx.sql.execute(query.order_by(findings.c.id).limit(limit + 1)).all()
    return keyed_page([(row.record_id, view.finding(row)) for row in rows], [row.id for row in rows], limit)


def by_rule(view: LedgerView, number: int) -> list[RuleGroup]:
    """A file's findings by rule, each with its first."""
    counted = _seen_findings(view, Selection(file=number), select(func.min(findings.c.id), func.count()))
    totals = {row[0]: row[1] for row in view.tx.sql.execute(counted.group_by(findings.c.rule, findings.c.severity))}
    firsts = view.tx.sql.execute(FINDINGS.where(findings.c.id.in_(totals))).all()
    return [RuleGroup(row.rule, row.severity, totals[row.id], [view.finding(row)]) for row in firsts]
