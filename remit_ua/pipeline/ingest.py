"""Taking a file into the ledger: all of it, or nothing."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from remit_ua.ledger import audit
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import Tally, add_file, set_arrival, set_tally
from remit_ua.ledger.findings import add_file_finding, mendable, rejections_to_retry
from remit_ua.ledger.gas_days import note_days
from remit_ua.ledger.index import Index
from remit_ua.ledger.new_records import enter
from remit_ua.mappers.batch import Batch
from remit_ua.mappers.limits import MAX_FILE, check_size
from remit_ua.mappers.profiles.short_template import with_own_profile
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.file_results import FileResult
from remit_ua.pipeline.follow_contracts import follow_contracts
from remit_ua.pipeline.read_and_validate import Validation, batches_of, refusal_of, unreadable
from remit_ua.pipeline.reprocessing import Resubmission, resubmissions
from remit_ua.pipeline.spool import Lookahead, Spool
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.context import Context
from remit_ua.validators.lifecycle.handing import Handing
from remit_ua.validators.lifecycle.rejection_matching import OpenRejections
from remit_ua.validators.verdicts import Checked, judge, sound_events
from remit_ua.workspace.workspace import Workspace


@dataclass(frozen=True)
class Submission:
    """Who hands something in, and how."""

    sender: str
    participants: frozenset[str] | None = None
    """The only participants that the sender may report for; any, if none."""
    anew: bool = False
    """Send a row that is in doubt, or that was withdrawn or replaced."""
    origin: str = "file"
    detail: Mapping[str, object] = field(default_factory=dict)
    """What else the audit trail should say."""
    whole: bool = False
    """Each document or list in the file is complete: what it leaves out is withdrawn."""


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
    xsds = workspace.transparency_xsds
    source = ""
    book: list[Batch] = []
    # The rules run before the ledger is locked, so that several workers can each check a file at once.
    with Spool[Checked](ledger.store.scratch) as spool:
        try:
            source = _keep(workspace, path, validation.result.name)
            with ledger.store.plain(source) as copy:
                batches = batches_of(copy, options, xsds)
                if options.profile and options.profile.book:
                    book = list(batches)
                else:
                    for _, checked in validation.run(batches):
                        spool.append(checked)
        except OSError:
            raise
        except Exception as error:
            validation.result.refusal, validation.remarks = refusal_of(error), []
        if options.profile:
            submission = replace(submission, detail={**submission.detail, "profile": options.profile.name})
        if submission.whole or (options.profile and options.profile.whole):
            submission = replace(submission, whole=True, detail={**submission.detail, "whole": True})
        with ledger.writing() as tx:
            entry = _Entry(workspace, tx, context, submission)
            if book and options.profile:
                file_id = entry.book(validation, source, book, options.profile.name)
            else:
                file_id = entry.file(validation, source, () if validation.result.refusal else spool)
            set_arrival(tx, file_id, arrival)
            return file_id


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
        tx, submission, result = self.tx, self.submission, validation.result
        opening = _tally(result, carried=0)
        file_id = add_file(tx, result.name, source, submission.origin, submission.sender, self.context.now, opening)
        for remark in validation.remarks:
            add_file_finding(tx, file_id, remark)

        blobs, carried = [], 0
        mendables: dict[int, OpenRejections] = {}
        index, rest = Index(tx), Lookahead(batches)
        handing = Handing(index.last_id(), submission.anew, submission.whole, lambda: map(sound_events, rest.ahead()))
        for checked in rest:
            annex = checked.records.layout.annex
            if annex not in mendables:
                found = mendable(tx, annex, submission.sender, submission.participants) if mends is None else []
                mendables[annex] = OpenRejections(found)
            judged = judge(checked, index, index, handing)
            r, identity = judged.checked.records, judged.checked.identity
            duplicate = judged.mask("duplicate")
            may_mend = (~judged.outdated | judged.mask("rejected")) & ~judged.events["predates_open"]
            closes = mendables[annex].match(r, identity, duplicate, may_mend) if mends is None else mends
            blobs.append(enter(tx, file_id, judged, closes))
            follow_contracts(tx, file_id, judged)
            note_days(tx, r, identity)
            validation.count(judged)
            carried += int(np.count_nonzero(judged.checked.rows == 0))

        tally = _tally(result, carried)
        set_tally(tx, file_id, tally)
        detail = {"name": result.name, "source": source, "batches": blobs, **tally._asdict(), **submission.detail}
        audit.note(tx, submission.sender, "refuse" if result.refusal else submission.origin, f"file {file_id}", detail)
        if (result.valid or result.held) and submission.origin != "retry":
            self._retry([annex for annex in mendables if layout(annex).lifecycle])
        return file_id

    def _retry(self, annexes: Sequence[int]) -> None:
        """Try again the events that were waiting for a record that has come since."""
        entry = replace(
            self, context=replace(self.context, participants=None), submission=Submission("remit-ua", origin="retry")
        )
        while waiting := [record for annex in annexes for record in rejections_to_retry(self.tx, annex)]:
            for resubmission in resubmissions(self.tx, waiting):
                entry.again(resubmission)


def _tally(result: FileResult, carried: int) -> Tally:
    en, uk = result.refusal or (None, None)
    zones = ",".join(result.assumed_zones)
    return Tally(result.valid, result.rejected, result.held, result.duplicate, carried, zones, en, uk)
