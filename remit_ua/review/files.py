"""Files that a viewer submits or checks, and what became of them."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from remit_ua.ledger.files import FOR_CLIENT, client_of_file, file_by_id, file_id_of_arrival
from remit_ua.ledger.visible import files, findings
from remit_ua.ledger.visible.files import SeenFile
from remit_ua.mappers.profiles.model import Profile
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.check import checker
from remit_ua.pipeline.file_results import Details, FileResult, Result, RuleGroup
from remit_ua.pipeline.ingest import Submission, printable, set_aside, take_file
from remit_ua.pipeline.reconciliation.reconcile import Question
from remit_ua.pipeline.reconciliation.reconcile import reconcile as reconcile_book
from remit_ua.pipeline.reconciliation.result import Reconciliation
from remit_ua.pipeline.stored_results import file_result
from remit_ua.pipeline.waiting_files import WAITS
from remit_ua.review.access import Viewer
from remit_ua.review.book_profiles import Keeper, Unconfirmed
from remit_ua.review.filters import MOST_ROWS, Days, Page, Selection, keyed_page
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.names import Names
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.states import State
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
    whole: bool = False
    """Each document or list in it is complete."""
    client: str | None = None
    """The firm that staff hand it in for, which is told if it is refused."""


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


def options_for(
    workspace: Workspace, viewer: Viewer, upload: Upload, progress: Callable[[float], None] | None = None
) -> ReadOptions:
    """The same, with the profile that is kept for a book of the viewer's. One that has none raises `Unconfirmed`."""
    options = read_options(workspace, upload, progress)
    if options.profile or upload.annex not in (None, 1):
        return options
    return replace(options, profile=Keeper(workspace, viewer).profile_for(upload.path, upload.name))


def is_book(workspace: Workspace, viewer: Viewer, upload: Upload) -> bool:
    """Whether a file that names no profile is a trader's own book, confirmed or not."""
    try:
        return options_for(workspace, viewer, upload).profile is not None and not upload.profile
    except Unconfirmed:
        return True


def client_for(workspace: Workspace, viewer: Viewer, typed: str | None) -> str | None:
    """A code of the one firm that a file is handed in for: a client's own, or the one that staff name."""
    names = Names(workspace, viewer)
    if viewer.participants is not None:
        firms = names.firms_of(viewer.participants)
        return min(firms & viewer.participants or viewer.participants) if len(firms) == 1 else None
    if not typed or not typed.strip():
        return None
    if (client := names.clients.get(latin(names.code_for(typed).strip()))) is None:
        raise InputError("No client has that name or code.", "Клієнта з такою назвою чи кодом немає.")
    return client.code


def hand_in(
    workspace: Workspace,
    viewer: Viewer,
    upload: Upload,
    progress: Callable[[float], None] | None = None,
    arrival: str | None = None,
) -> int:
    """Take a file, and return its number."""
    client = client_for(workspace, viewer, upload.client)
    detail = {FOR_CLIENT: client} if client else {}
    submission = Submission(viewer.actor, viewer.participants, detail=detail, whole=upload.whole)
    try:
        options = options_for(workspace, viewer, upload, progress)
    except Unconfirmed as unconfirmed:
        return set_aside(workspace, upload.path, unconfirmed.text, submission, upload.name, arrival)
    return take_file(workspace, upload.path, options, submission, upload.name, arrival)


def hand_in_as(workspace: Workspace, viewer: Viewer, upload: Upload, profile: Profile, click: str) -> int:
    """Take a book under this profile, and return its number. It is taken once, however often that `click` comes."""
    arrival = "click:" + hashlib.sha256(f"{viewer.actor} {click}".encode()).hexdigest()
    options = replace(workspace.read_options(), profile=profile)
    with workspace.ledger.lock(arrival.replace(":", " ")):
        with workspace.ledger.reading() as tx:
            number = file_id_of_arrival(tx, arrival)
        submission = Submission(viewer.actor, viewer.participants)
        return number or take_file(workspace, upload.path, options, submission, upload.name, arrival)


def check_only(
    workspace: Workspace, viewer: Viewer, upload: Upload, progress: Callable[[float], None] | None = None
) -> Result:
    """What would become of a file."""
    name = printable(upload.name)
    with checker(workspace, viewer.participants) as check:
        check.keep_rejected = True
        try:
            for _ in check.file(upload.path, options_for(workspace, viewer, upload, progress), name, upload.whole):
                pass
        except Unconfirmed as unconfirmed:
            check.result.files.append(FileResult(name, refusal=unconfirmed.text))
    return Result(check.result.files, _Without(check.result.details, viewer.scope.hidden_rules))


def reconcile(
    workspace: Workspace,
    viewer: Viewer,
    upload: Upload,
    participant: str | None,
    days: Days,
    progress: Callable[[float], None] | None = None,
) -> Reconciliation:
    """Hold a book against what the regulator holds of the viewer's."""
    question = Question(viewer.actor, participant, days.first, days.last, viewer.participants)
    options = options_for(workspace, viewer, upload, progress)
    return reconcile_book(workspace, upload.path, options, question, upload.name)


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


class FileStatus(NamedTuple):
    """A file, its rows' verdicts, and the states that they have reached since."""

    file: SeenFile
    result: FileResult
    states: dict[State, int]

    @property
    def was_set_aside(self) -> bool:
        """Whether it is a book that had to wait for a confirmation."""
        return self.result.refusal == WAITS


def status_of(view: LedgerView, number: int) -> FileStatus:
    """What became of a file. Of one that others handed in, a client's own rows alone are counted."""
    file = view.file(number)
    states = files.states_in_file(view.tx, view.scope, number)
    if file.own:
        return FileStatus(file, file_result(file_by_id(view.tx, number)), states)
    verdicts: Counter[str] = Counter()
    for state, count in states.items():
        verdicts[_VERDICTS.get(state, "valid")] += count
    tally = (verdicts["valid"], verdicts["rejected"], verdicts["held"], verdicts["duplicate"])
    return FileStatus(file, FileResult(file.name, *tally, id=number), states)


def participants_in(view: LedgerView, number: int) -> list[str]:
    """The participants that a file has sound rows of."""
    return files.participants_in_file(view.tx, view.scope, number)


def some_participants_in(view: LedgerView, number: int) -> list[str]:
    """The client that a file is for, or a few of those whom it has rows of, to tell it by in a list."""
    if view.viewer.staff and (client := client_of_file(view.tx, number)):
        return [client]
    return files.some_participants_in_file(view.tx, view.scope, number)


def page_of(view: LedgerView, after: int, limit: int, whose: Selection | None = None) -> Page[FileStatus]:
    """The files that were handed in, newest first; or those with a row of one participant."""
    codes = whose.at(view.now).participants if whose else None
    numbers = files.latest_files(view.tx, view.scope, min(after, MOST_ROWS), limit + 1, codes)
    return keyed_page([status_of(view, number) for number in numbers[:limit]], numbers, limit)


def findings_of(
    view: LedgerView, selection: Selection, rule: str | None, after: int, limit: int
) -> Page[tuple[int | None, Finding]]:
    """Findings in the order in which they were made, each with its record's number."""
    found = findings.findings_after(view.tx, view.scope, selection.at(view.now), rule, after, limit + 1)
    return keyed_page([(seen.record_id, view.finding(seen)) for seen in found], [seen.id for seen in found], limit)


def by_rule(view: LedgerView, number: int) -> list[RuleGroup]:
    """A file's findings by rule, each with its first."""
    return [
        RuleGroup(first.finding.rule, first.finding.severity, count, [view.finding(first)])
        for first, count in findings.first_of_each_rule(view.tx, view.scope, number)
    ]
