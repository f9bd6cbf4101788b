"""Making each version whole: a document's next version replaces the last, so it must lack nothing of it."""

from typing import NamedTuple

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.document_rules import CARRIED
from remit_ua.validators.lifecycle.events import EVENT, Events
from remit_ua.validators.lifecycle.identity import Identity
from remit_ua.validators.lifecycle.rows import at_rows, end_to_end, mask_of, rows_of, stacked
from remit_ua.validators.lifecycle.versions import Versions


class Whole(NamedTuple):
    """A batch, followed by the rows that are carried over into its versions."""

    records: Records
    identity: Identity
    events: Events
    unchanged: Mask
    """The rows that stand already, and go again only with their document."""


def made_whole(identity: Identity, versions: Versions) -> Whole:
    """Add the carried rows as they stand, and give the rows of each version one header."""
    r, events = versions.r, versions.events
    members = [[row for entry in version.own for row in entry.rows] for version in versions.going]
    unchanged = [row for version in versions.going for entry in version.unchanged for row in entry.rows]

    # What stands may be an earlier record, or a row of an earlier edition in this batch. The copies go in that order.
    sources: dict[bool, list[int]] = {True: [], False: []}
    leaders: list[int] = []
    names: dict[int, str | None] = {}
    for stored, copied_rows in sources.items():
        for version, rows in zip(versions.going, members, strict=True):
            for entry in (entry for entry in version.carried if entry.stored == stored):
                first = len(r) + len(leaders)
                names[first] = versions.name_of(entry)
                copied_rows += entry.rows
                rows += range(first, first + len(entry.rows))
                leaders += [rows[0]] * len(entry.rows)

    if leaders:
        unchanged += range(len(r), len(r) + len(leaders))
        earlier, own = np.array(sources[True], np.int64), np.array(sources[False], np.int64)
        copies = stacked([rows_of(versions.known.records, earlier), rows_of(r, own)])
        copied = np.concatenate([versions.known.events.take(earlier), events.take(own)])
        r, identity, events = _joined(r, identity, events, copies, copied, np.array(leaders))
        r.report(CARRIED, mask_of([*names], len(r)), {"entry": at_rows(names, len(r))})
    if r.layout.document and r.layout.document.version and members:
        _share_headers(r, len(versions.r), members)
    return Whole(r, identity, events, mask_of(unchanged, len(r)))


def _joined(
    r: Records, identity: Identity, events: Events, copies: Records, copied: Events, leaders: Indices
) -> tuple[Records, Identity, Events]:
    added = np.zeros(len(copies), EVENT)
    for name in ("locator", "key", "content", "action"):
        added[name] = copied[name]
    for name in ("document", "version"):
        added[name] = events[name][leaders]
    theirs = Identity.of(copies)
    both = Identity(
        ident=end_to_end([identity.ident, theirs.ident]),
        participant=end_to_end([identity.participant, identity.participant.take(leaders)]),
        locator=np.concatenate([identity.locator, theirs.locator]),
        key=np.concatenate([identity.key, added["key"]]),
        content=np.concatenate([identity.content, added["content"]]),
        series=np.concatenate([identity.series, theirs.series]),
    )
    return stacked([r, copies]), both, np.concatenate([events, added])


def _share_headers(r: Records, own: int, versions: list[list[int]]) -> None:
    """Every row of a version takes the header of its first, with a period that covers those of all."""
    document = r.layout.document
    assert document
    leaders = np.arange(len(r))
    for rows in versions:
        leaders[rows] = rows[0]
    periods = _covering(r, document.period, versions)
    carried = np.arange(len(r)) >= own
    for key in (field.key for field in r.layout.columns if field.level == "document"):
        # A row of the file keeps what it says of the matter.
        follows = np.where(carried | (key in r.layout.envelope), leaders, np.arange(len(r)))
        r.columns[key] = r.peek(key).take(follows)
        if key in r.derived:
            r.derived[key] = r.derived[key][follows]
        if key in r.given:
            r.given[key] = r.given[key].take(follows)
    for key, widened in periods.items():
        r.columns[key] = widened.where(widened.filled, r.peek(key))


def _covering(r: Records, keys: tuple[str, ...], versions: list[list[int]]) -> dict[str, Column]:
    """For the rows of each version, the earliest start and the latest end. Times in UTC sort as they are written."""
    cells = zip(*(r.peek(key).text.to_pylist() for key in keys), strict=True)
    spans = ["/".join(filter(None, sides)) for sides in cells]
    covering: dict[int, str] = {}
    for rows in versions:
        ends = [end for span in {spans[row] for row in rows} for end in span.split("/")]
        covering.update(dict.fromkeys(rows, f"{min(ends)}/{max(ends)}"))
    whole = at_rows(dict(covering), len(r))
    return {keys[0]: whole} if len(keys) == 1 else {key: whole.side(side) for side, key in enumerate(keys)}
