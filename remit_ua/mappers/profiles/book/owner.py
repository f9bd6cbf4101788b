"""Whose book it is, where the book itself shows that."""

import re
from collections.abc import Iterator, Sequence

from remit_ua.mappers.profiles.book.firms import Directory, code_in
from remit_ua.mappers.profiles.book.rows import without_names
from remit_ua.schemas import vocabulary
from remit_ua.schemas.firms import Firm

Columns = Sequence[tuple[str | None, Sequence[str]]]
"""Each column's term and filled cells."""


def owner_of(sheets: Sequence[tuple[Sequence[str], Columns]], directory: Directory) -> Firm | None:
    """The one firm that heads the sheets and is no counterparty, or else the one that is a party to every deal."""
    titled: set[str | None] = set()
    in_every_deal: list[set[str | None]] = []
    for title, columns in sheets:
        listed = {
            term: [[directory.code_of(cell) for cell in cells] for own, cells in columns if own == term]
            for term in ("counterparty", "buyer", "seller")
        }
        if listed["buyer"] and listed["seller"]:
            in_every_deal += map(set, zip(listed["buyer"][0], listed["seller"][0], strict=False))
            others = listed["counterparty"]
        else:
            others = [codes for each in listed.values() for codes in each]
        named = set(_named_in(title, directory, lists_parties=any(listed.values())))
        titled |= named - {code for codes in others for code in codes}
    candidates = titled or (set.intersection(*in_every_deal) if in_every_deal else set())
    code = candidates.pop() if len(candidates) == 1 else None
    return directory.firms.find(code) if code else None


def _named_in(title: Sequence[str], directory: Directory, lists_parties: bool) -> Iterator[str | None]:
    for line in title:
        rest = without_names(line)
        is_other_party = any(vocabulary.has(role, rest) for role in ("buyer", "seller"))
        # With no column of counterparties, the firm in the title may well be the counterparty.
        if not (vocabulary.has("owner", rest) or (lists_parties and not is_other_party)):
            continue
        names = [line, line.partition(":")[2], *re.findall(r'[«"“„]([^«»"“”„]+)[»"”“]', line)]
        codes = [directory.code_of(name) for name in names if name.strip() and (name is line or not code_in(name))]
        yield from filter(None, codes)
