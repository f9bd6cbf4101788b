"""One file's words about each thing: which of them count, and which edition of its document each belongs to."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from remit_ua.validators.lifecycle.entries import Entry
from remit_ua.validators.lifecycle.known_documents import Known


class Ranked(NamedTuple):
    """A file's entries, sorted by what they are to one another."""

    editions: list[list[Entry]]
    """The entries that the source issued together, each document's in the order of issue."""
    outranked: set[Entry]
    """The file has a final or a later word on the same thing."""
    repeated: list[Entry]
    """In no edition: the file says the same again, or retells what has been corrected."""
    passed_over: list[Entry]
    """In no edition: another row of their edition outranks them."""
    tied: list[Entry]
    """In no edition: another row says otherwise, and nothing tells which counts."""


def grouped(entries: Iterable[Entry], by: Callable[[Entry], Hashable]) -> dict[Hashable, list[Entry]]:
    """Entries by what they share, in their order."""
    groups: defaultdict[Hashable, list[Entry]] = defaultdict(list)
    for entry in entries:
        groups[by(entry)].append(entry)
    return groups


def _edition(entry: Entry) -> tuple[object, ...]:
    """What the entries of an edition share, such that a document's editions sort in the order of issue."""
    if entry.named:
        return entry.document, entry.stated, False, (0 if entry.stated else entry.created,), 0
    return entry.document, entry.stated, entry.final, entry.times, 1


def rank(entries: list[Entry], known: Known, anew: bool) -> Ranked:
    """Rank the words about each thing by status, version and time. Only a tie is in doubt."""
    ranked = Ranked([], set(), [], [], [])
    # An update of an event that names no document may alter its period, and is still about that event.
    for words in grouped(entries, lambda e: (e.document, e.series if e.named else e.subject)).values():
        if len(words) > 1:
            highest = max(entry.rank for entry in words)
            ranked.outranked.update(entry for entry in words if entry.rank < highest)

    counting = []
    for words in grouped(entries, lambda entry: (_edition(entry), entry.series)).values():
        chosen = words[0] if len(words) == 1 else _choose(words, known, anew, ranked)
        counting.append(chosen)
    editions = grouped(counting, _edition).values()
    ranked.editions.extend(sorted(editions, key=lambda edition: _edition(edition[0])))
    return ranked


def _choose(words: list[Entry], known: Known, anew: bool, ranked: Ranked) -> Entry:
    """The one of an edition's words about a thing that counts. The rest are put where they belong."""
    document, highest = known.documents[words[0].document], max(entry.rank for entry in words)
    best = [entry for entry in words if entry.rank == highest]
    stands = {entry.content for entry in document.stands if entry.subject == words[0].subject}
    as_it_stands = [entry for entry in best if entry.content in stands]
    chosen = best[-1] if anew else (as_it_stands or best)[0]
    ends_as_it_stands = best[-1].content in stands

    for entry in (entry for entry in words if entry is not chosen):
        said_before = bool(document.said[entry.subject, entry.content])
        is_lower = entry.rank < highest or entry in ranked.outranked
        if entry.content == chosen.content or (said_before and (is_lower or ends_as_it_stands)):
            ranked.repeated.append(entry)
        elif is_lower or anew:
            ranked.passed_over.append(entry)
        else:
            ranked.tied.append(entry)
    return chosen
