"""Taking a file into the ledger: all of it, or nothing."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from remit_ua.ledger import audit
from remit_ua.ledger.database import Ledger, Transaction
from remit_ua.ledger.draft import Draft, drafting
from remit_ua.ledger.files import Tally, add_file, set_arrival, set_tally
from remit_ua.ledger.findings import add_file_finding, rejections_to_retry
from remit_ua.ledger.new_records import Intake
from remit_ua.mappers.batch import Batch
from remit_ua.mappers.limits import MAX_FILE, check_size
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.short_template import with_own_profile
from remit_ua.pipeline.entering import Entered, enter_batches
from remit_ua.pipeline.entering import Submission as Submission
from remit_ua.pipeline.file_results import FileResult
from remit_ua.pipeline.read_and_validate import Validation, batches_of, refusal_of, unreadable
from remit_ua.pipeline.reprocessing import Resubmission, resubmissions
from remit_ua.pipeline.spool import Spool
from remit_ua.pipeline.turns import large_files_turn, wait_for_large_file
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.context import Context
from remit_ua.validators.verdicts import Checked
from remit_ua.workspace.workspace import Workspace

LARGE = 50_000
"""A file of so many records would keep the ledger locked for a second, so it is drafted first."""
_TINY_BYTES = 64 * 1024
"""A file of this size is checked in less time than threads would save."""
_MOST_DRAFTS = 3
"""If so many in a row are overtaken by other changes, the file is entered under the lock."""


class _Overtaken(Exception):
    """What a draft rests on has changed, so all that was copied of it is rolled back."""


def take_file(
    workspace: Workspace,
    path: Path,
    options: ReadOptions,
    submission: Submission,
    name: str | None = None,
    arrival: str | None = None,
) -> int:
    """Take a file, and return its number in the ledger. One that cannot be used is entered too, with the cause."""
    ledger, context = workspace.ledger, workspace.context(submission.participants)
    validation = Validation(printable(name or path.name), context)
    options = with_own_profile(path, replace(options, name=name or path.name))
    if options.profile:
        submission = replace(submission, detail={**submission.detail, "profile": options.profile.name})
    if submission.whole or (options.profile and options.profile.whole):
        submission = replace(submission, whole=True, detail={**submission.detail, "whole": True})
    xsds = workspace.transparency_xsds
    source, size = "", 0
    book: list[Batch] = []
    sound: Iterable[Checked] = ()
    # The rules run before the ledger is locked, so that several workers can each check a file at once.
    with Spool[Checked](ledger.store.scratch) as spool:
        try:
            source = _keep(workspace, path, validation.result.name)
            with ledger.store.plain(source) as copy:
                batches = batches_of(copy, options, xsds)
                if options.profile and options.profile.book:
                    book = list(batches)
                else:
                    is_tiny = copy.stat().st_size < _TINY_BYTES
                    sound, size = _gathered(validation.run(batches, on_threads=not is_tiny), spool)
        except OSError:
            raise
        except Exception as error:
            validation.result.refusal, validation.remarks = refusal_of(error), []

        with _locked_for(ledger, sound, submission, is_large=size >= LARGE) as (tx, drafted):
            entry = _Entry(workspace, tx, context, submission)
            if drafted:
                file_id = entry.drafted(validation, source, *drafted)
            elif book and options.profile:
                file_id = entry.book(validation, source, book, options.profile.name)
            else:
                file_id = entry.file(validation, source, sound)
            set_arrival(tx, file_id, arrival)
            return file_id


def _gathered(batches: Iterable[tuple[Batch, Checked]], spool: Spool[Checked]) -> tuple[Iterable[Checked], int]:
    """All of a file's batches, and the number of their records. Those of a large file are set aside."""
    in_memory: list[Checked] = []
    size = 0
    for _, checked in batches:
        in_memory.append(checked)
        size += len(checked.records)
        while size >= LARGE and in_memory:
            spool.append(in_memory.pop(0))
    return (spool if size >= LARGE else in_memory), size


@contextmanager
def _locked_for(
    ledger: Ledger, batches: Iterable[Checked], submission: Submission, is_large: bool
) -> Iterator[tuple[Transaction, tuple[Draft, Entered] | None]]:
    """Lock the ledger for a file. A large one is first drafted, and comes with its draft if that still holds."""
    if not is_large:
        wait_for_large_file(ledger, batches)
    with large_files_turn(ledger, batches) if is_large else nullcontext():
        for _ in range(_MOST_DRAFTS if is_large else 0):
            with drafting(ledger) as draft:
                entered = enter_batches(draft, batches, submission)
                if entered.meets_executions(draft.ledger) or entered.meets_executions(draft.tx):
                    break  # Executions follow their contracts only in the ledger itself.
                with suppress(_Overtaken), ledger.writing(before_lock=draft.send_ahead) as tx:
                    if not draft.still_holds(tx) or entered.meets_executions(tx):
                        raise _Overtaken
                    yield tx, (draft, entered)
                    return
        with ledger.writing() as tx:
            yield tx, None


def set_aside(
    workspace: Workspace, path: Path, why: Text, submission: Submission, name: str, arrival: str | None = None
) -> int:
    """Enter a file without reading it, and return its number. It is open, as one that cannot be used is."""
    validation = Validation(printable(name), context := workspace.context(submission.participants))
    validation.result.refusal = why
    source = _keep(workspace, path, validation.result.name)
    with workspace.ledger.writing() as tx:
        file_id = _Entry(workspace, tx, context, submission).file(validation, source, ())
        set_arrival(tx, file_id, arrival)
        return file_id


def printable(name: str) -> str:
    """A file's name with nothing in it that a database, a log or a terminal would stumble over."""
    return "".join(letter if letter.isprintable() else "?" for letter in name)[-255:]


def _keep(workspace: Workspace, path: Path, name: str) -> str:
    """Store the file first and read the stored copy, so that what is kept is what was read."""
    try:
        opened = path.open("rb")
    except OSError as error:
        raise unreadable(error) from None
    with opened:
        check_size(path.stat().st_size, MAX_FILE)
        return workspace.ledger.store.put("sources", iter(partial(opened.read, 2**20), b""), Path(name).suffix.lower())


def take_again(
    workspace: Workspace, tx: Transaction, given: Iterable[Resubmission], submission: Submission
) -> list[int]:
    """Take records that were made from stored ones, inside the caller's transaction. Returns the new files' numbers."""
    entry = _Entry(workspace, tx, workspace.context(), submission)
    return [entry.again(resubmission) for resubmission in given]


@dataclass
class _Entry:
    workspace: Workspace
    tx: Transaction
    context: Context
    submission: Submission

    def again(self, resubmission: Resubmission) -> int:
        cells = json.dumps(resubmission.batch.cells.to_pylist(), ensure_ascii=False).encode()
        source = resubmission.source or self.workspace.ledger.store.put("sources", [cells], ".json")
        validation = Validation(resubmission.file, self.context)
        checked = validation.again(resubmission.batch)
        return self.file(validation, source, [checked], resubmission.mends)

    def book(self, validation: Validation, source: str, batches: Sequence[Batch], profile: str) -> int:
        """Take what is news in a trader's own book. That depends on the ledger, so its rules run under the lock."""
        from remit_ua.pipeline.book_comparison import Comparison

        comparison = Comparison(self.tx, batches, profile, self.context, self.submission.anew)
        file_id = self.file(validation, source, [checked for _, checked in validation.run(comparison.to_send())])
        comparison.save(file_id, self.submission.sender)
        return file_id

    def file(
        self,
        validation: Validation,
        source: str,
        batches: Iterable[Checked],
        mends: Mapping[int, int] | None = None,
    ) -> int:
        file_id = self._open(validation, source)
        entered = enter_batches(Intake(self.tx, file_id), batches, self.submission, mends)
        return self._close(validation, source, file_id, entered)

    def drafted(self, validation: Validation, source: str, draft: Draft, entered: Entered) -> int:
        file_id = self._open(validation, source)
        draft.publish(self.tx, file_id)
        return self._close(validation, source, file_id, entered)

    def _open(self, validation: Validation, source: str) -> int:
        submission, result = self.submission, validation.result
        opening = _tally(result, Entered())
        file_id = add_file(
            self.tx, result.name, source, submission.origin, submission.sender, self.context.now, opening
        )
        for remark in validation.remarks:
            add_file_finding(self.tx, file_id, remark)
        return file_id

    def _close(self, validation: Validation, source: str, file_id: int, entered: Entered) -> int:
        tx, submission, result = self.tx, self.submission, validation.result
        tally = _tally(result, entered)
        set_tally(tx, file_id, tally)
        detail = {"name": result.name, "source": source, "batches": entered.blobs, **tally._asdict()}
        action = "refuse" if result.refusal else submission.origin
        audit.note(tx, submission.sender, action, f"file {file_id}", detail | dict(submission.detail))
        if (tally.valid or tally.held) and submission.origin != "retry":
            self._retry([annex for annex in entered.annexes if layout(annex).lifecycle])
        return file_id

    def _retry(self, annexes: Sequence[int]) -> None:
        """Try again the events that were waiting for a record that has come since."""
        entry = replace(
            self, context=replace(self.context, participants=None), submission=Submission("remit-ua", origin="retry")
        )
        while waiting := [record for annex in annexes for record in rejections_to_retry(self.tx, annex)]:
            for resubmission in resubmissions(self.tx, waiting):
                entry.again(resubmission)


def _tally(result: FileResult, entered: Entered) -> Tally:
    en, uk = result.refusal or (None, None)
    zones, rows = ",".join(result.assumed_zones), entered.verdicts
    return Tally(rows.valid, rows.rejected, rows.held, rows.duplicate, entered.carried, zones, en, uk)
