"""Turns beside a large file. It is drafted without the ledger's lock, yet no later word on its deals may pass it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from remit_ua.ledger.database import Ledger
from remit_ua.ledger.durable_files import draft_in
from remit_ua.validators.lifecycle.events import among
from remit_ua.validators.lifecycle.identity import Digests, digest
from remit_ua.validators.verdicts import Checked

_LOCK = "draft"


def _subjects_of(checked: Checked) -> Digests:
    """What a batch speaks of: its deals, or in an annex of documents, all that its participants report there."""
    layout, identity = checked.records.layout, checked.identity
    if layout.lifecycle:
        return identity.locator
    return np.unique(digest({f"annex {layout.annex}": identity.participant}, len(checked.records)))


def _notice(ledger: Ledger) -> Path:
    return ledger.store.scratch / "subjects-of-draft"


@contextmanager
def large_files_turn(ledger: Ledger, batches: Iterable[Checked]) -> Iterator[None]:
    """Be the only large file that is being entered, and let others know what it speaks of."""
    with ledger.lock(_LOCK):
        with draft_in(ledger.store.scratch) as draft:
            with draft.open("xb") as file:
                file.writelines(_subjects_of(checked).tobytes() for checked in batches)
            draft.replace(_notice(ledger))
        try:
            yield
        finally:
            _notice(ledger).unlink(missing_ok=True)


def wait_for_large_file(ledger: Ledger, batches: Iterable[Checked]) -> None:
    """If a large file that speaks of the same as these batches is being entered, wait until it is in."""
    try:
        its_subjects = np.frombuffer(_notice(ledger).read_bytes(), np.int64)
    except FileNotFoundError:
        return
    # A killed process leaves its notice behind, but not its lock.
    if any(among(its_subjects, _subjects_of(checked)).any() for checked in batches):
        with ledger.lock(_LOCK):
            pass
