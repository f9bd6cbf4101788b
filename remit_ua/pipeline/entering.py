"""Judging a file's batches one after another, and entering each in the ledger or in a draft."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.draft import Draft
from remit_ua.ledger.findings import mendable
from remit_ua.ledger.gas_days import note_days
from remit_ua.ledger.new_records import Intake, enter
from remit_ua.pipeline.file_results import FileResult
from remit_ua.pipeline.follow_contracts import contracts_in, follow_contracts, waiting_executions
from remit_ua.pipeline.read_and_validate import count_verdicts
from remit_ua.pipeline.spool import Lookahead
from remit_ua.validators.lifecycle.incoming_file import IncomingFile
from remit_ua.validators.lifecycle.rejection_matching import OpenRejections
from remit_ua.validators.verdicts import Checked, judge, sound_events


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


@dataclass
class Entered:
    """What became of a file's batches."""

    verdicts: FileResult = field(default_factory=lambda: FileResult(""))
    carried: int = 0
    blobs: list[str] = field(default_factory=list)
    annexes: list[int] = field(default_factory=list)
    contract_owners: set[str] = field(default_factory=set)
    """In a draft, the participants whose contracts came."""

    def meets_executions(self, tx: Transaction) -> bool:
        """Whether executions there may be waiting for one of the drafted contracts."""
        return bool(self.contract_owners) and any(map(len, waiting_executions(tx, self.contract_owners)))


def enter_batches(
    intake: Intake, batches: Iterable[Checked], submission: Submission, mends: Mapping[int, int] | None = None
) -> Entered:
    """Enter a file's batches. `mends` says which rejection each row replaces; otherwise that is found out."""
    entered, index, rest = Entered(), intake.index, Lookahead(batches)
    mendables: dict[int, OpenRejections] = {}
    incoming = IncomingFile(index.last_id(), submission.anew, submission.whole, lambda: map(sound_events, rest.ahead()))
    for checked in rest:
        annex = checked.records.layout.annex
        if annex not in mendables:
            found = mendable(intake.ledger, annex, submission.sender, submission.participants) if mends is None else ()
            mendables[annex] = OpenRejections(found)
            entered.annexes.append(annex)
        judged = judge(checked, index, index, incoming)
        r, identity = judged.checked.records, judged.checked.identity
        repeated = judged.mask("duplicate") | judged.events["may_be_old"]
        may_mend = (~judged.outdated | judged.mask("rejected")) & ~judged.events["predates_open"]
        closes = mendables[annex].match(r, identity, repeated, may_mend, judged.spared) if mends is None else mends
        entered.blobs.append(enter(intake, judged, closes))
        if isinstance(intake, Draft):
            entered.contract_owners |= {owner for owner, _ in contracts_in(judged)}
        else:
            follow_contracts(intake.tx, intake.file_id, judged)
        note_days(intake.tx, r, identity)
        count_verdicts(entered.verdicts, judged)
        entered.carried += int(np.count_nonzero(judged.checked.rows == 0))
    return entered
