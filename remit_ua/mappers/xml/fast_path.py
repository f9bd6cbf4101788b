"""A short cut for files of many like records: where each value goes is worked out once for each shape of record."""

from collections.abc import Callable
from typing import Any

from lxml import etree

from remit_ua.mappers.limits import MAX_CELL
from remit_ua.mappers.xml.element_paths import FAULTS, LINE, Gatherer, Record, Tree
from remit_ua.mappers.xml.stream import Element
from remit_ua.schemas.layout import SEPARATOR

Filler = Callable[[list[str], Any], Record]
"""Makes a record from the texts that follow each tag, and its line."""

_MOST_REMEMBERED = 4 * 2**20
"""Characters of all the shapes that are remembered."""


class FastGatherer:
    """Gives the records that `Gatherer.gather` would, without visiting each element in Python."""

    def __init__(self, gatherer: Gatherer, tree: Tree) -> None:
        self._gatherer = gatherer
        self._prober = Gatherer(gatherer.file, gatherer.layout.annex, gatherer.options)
        self._tree = tree
        self._fillers: dict[tuple[str, bytes], Filler | None] = {}
        self._room = _MOST_REMEMBERED

    def gather(self, element: Element) -> Record:
        """An element's record. Its groups are given the element's own line."""
        line, written = element.sourceline, etree.tostring(element, encoding="unicode", with_tail=False)
        # libxml2 escapes every angle bracket that is not a tag's. What has an escape goes the long way.
        if "&" in written or len(written) > MAX_CELL // 4:
            return self._gatherer.gather(element, self._tree, {LINE: line})
        parts = written.replace(">", "<").split("<")
        tags, texts = parts[1::2], list(map(str.strip, parts[2::2]))
        shape = "<".join(tags), bytes(map(bool, texts))
        if fill := self._fillers.get(shape):
            return fill(texts, line)
        record = self._gatherer.gather(element, self._tree, {LINE: line})
        if shape not in self._fillers and self._room > 0:
            self._room -= len(shape[0])
            # The same element with each text's position in place of the text shows where each one goes.
            probe = "".join(f"<{tag}>{index if texts[index] else ''}" for index, tag in enumerate(tags))
            self._fillers[shape] = _filler(self._prober.gather(etree.fromstring(probe), self._tree, {}))
        return record


def _filler(probe: Record) -> Filler | None:
    """None where two values meet in one field, since what comes of that depends on the values."""
    if FAULTS in probe:
        return None
    # The text after the closing tag is always empty, so -1 stands for an empty element.
    places = {key: [int(n or -1) for n in at.split(SEPARATOR)] for key, at in probe.items() if isinstance(at, str)}
    single = [(key, at[0]) for key, at in places.items() if len(at) == 1]
    repeated = [(key, at) for key, at in places.items() if len(at) > 1]
    groups: list[tuple[str, Any]] = [(key, [*map(_filler, at)]) for key, at in probe.items() if isinstance(at, list)]

    def fill(texts: list[str], line: Any) -> Record:
        record: Record = {key: texts[index] for key, index in single}
        record[LINE] = line
        for key, indices in repeated:
            record[key] = SEPARATOR.join([texts[index] for index in indices])
        for key, members in groups:
            record[key] = [member(texts, line) for member in members]
        return record

    return fill if all(all(members) for _, members in groups) else None
