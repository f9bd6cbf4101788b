"""From elements to records, by a table of paths, so that no value is dropped in silence."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.batch import BATCH_BYTES, BATCH_ROWS, Batch, Remark
from remit_ua.mappers.limits import MAX_CELL
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml.stream import Element, XmlFile, descend, local, too_long
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import SEPARATOR
from remit_ua.schemas.rule import ACCURACY, Rule
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Date, DateSpan

UNPLACED = Rule(
    "xml.unplaced",
    "warning",
    (),
    ACCURACY,
    Text(
        "the annex has no field for these elements, so they stay out of the report: {elements}.",
        "у додатку немає полів для цих елементів, тому до звіту вони не потраплять: {elements}.",
    ),
)
SEVERAL = Rule(
    "xml.several-values",
    "error",
    (),
    ACCURACY,
    Text(
        '{field} holds one value, but element {element} gives "{second}" beside "{first}". '
        "Leave one of them, or make two records.",
        '{field} вміщує одне значення, але елемент {element} містить "{second}" поряд із "{first}". '
        "Залиште одне з них або створіть два записи.",
    ),
    fixed=True,
)

Record = dict[str, Any]
"""Text under field keys and working names; a list of records under a group's name; `FAULTS`; a group's `LINE`."""
FAULTS = "faults"
LINE = "line"
SKIP = "skip"
"""Where an element goes that tells of the file and not of the matter, or that is worked out anew."""

_PLAIN_ATTRIBUTES = ("codingScheme", "{http://www.w3.org/2001/XMLSchema-instance}")
_MOST_NAMED = 40
_STEP = 500


class Group(NamedTuple):
    """An element that may come many times, each read as a record of its own."""

    name: str
    paths: "Paths"


Paths = Mapping[str, str | Group]
"""Where each element goes. A working name that starts with `*` may repeat, as may a field that the annex repeats."""
Tree = dict[str, Any]


def fault(record: Record, rule: Rule, fields: tuple[str, ...] | None = None, **values: str) -> None:
    """Give a record a finding. The records that it was copied from or to are left as they are."""
    known = record.get(FAULTS, ())
    if not any(other[:2] == (rule, fields) for other in known):
        record[FAULTS] = (*known, (rule, fields, values))


def inherit_faults(record: Record, members: Iterable[Record]) -> None:
    """Give a record the findings of its parts."""
    for member in members:
        if FAULTS in member:
            for rule, fields, values in member[FAULTS]:
                fault(record, rule, fields, **values)


def merged(outer: Record, inner: Record) -> Record:
    """Two records as one, with the findings of both. The inner one's values win."""
    record = outer | inner
    if FAULTS in outer and FAULTS in inner:
        record[FAULTS] = outer[FAULTS] + inner[FAULTS]
    return record


def constants(options: ReadOptions) -> Mapping[str, str]:
    """The profile's constants, if there is a profile."""
    return options.profile.constants if options.profile else {}


class Gatherer:
    """Reads one file's elements into records of one annex, and those into batches."""

    def __init__(self, file: XmlFile, annex: int, options: ReadOptions, owners: Mapping[str, str] = {}) -> None:
        self.file = file
        self.options = options
        self.layout = layout(annex)
        self._owners = owners
        """The field that each working name is a part of."""
        self._repeating = {field.key for field in self.layout.fields if field.repeats}
        self._unplaced: dict[str, int] = {}

    def tree(self, paths: Paths) -> Tree:
        """A table of paths in the form that `gather` walks."""
        tree: Tree = {}
        for path, place in paths.items():
            *parents, name = map(self.file.tag, path.split("/"))
            branch = tree
            for parent in parents:
                branch = branch.setdefault(parent, {})
            branch[name] = (place.name, self.tree(place.paths)) if isinstance(place, Group) else place
        return tree

    def gather(self, elements: Iterable[Element], tree: Tree, record: Record) -> Record:
        """Put these elements' values into a record."""
        for element in elements:
            place, text = tree.get(element.tag), element.text
            if place is None:
                self.pass_over(element)
                continue
            if element.tail or element.keys() or (len(element) if type(place) is str else text):
                self._look_closer(element, leaf=type(place) is str)
            if type(place) is str:
                text = text.strip() if text else ""
                if len(text) > MAX_CELL:
                    raise too_long(element.sourceline)
                if place in record:
                    self.put(record, place, text, local(element))
                else:
                    record[place] = text
            elif type(place) is dict:
                self.gather(element, place, record)
            else:
                member = self.gather(element, place[1], {LINE: element.sourceline})
                record.setdefault(place[0], []).append(member)
        return record

    def put(self, record: Record, key: str, text: str, element: str) -> None:
        """Add a value to a record that may have one already."""
        if key in record and (key in self._repeating or key[0] == "*"):
            record[key] += SEPARATOR + text
            if len(record[key]) > MAX_CELL:
                raise too_long(record.get(LINE, element))
        elif not record.get(key):
            record[key] = text
        elif text and text != record[key] and key != SKIP:
            fault(record, SEVERAL, (self._owners.get(key, key),), element=element, first=record[key], second=text)

    def unplaced(self, name: str, line: Any) -> None:
        """Note that the annex has no field for an element."""
        if len(self._unplaced) <= _MOST_NAMED:
            self._unplaced.setdefault(name, line or 1)

    def pass_over(self, element: Element) -> None:
        """Note every value in an element as unplaced."""
        parent = element.getparent()
        name = local(element) if parent is None or parent.getparent() is None else f"{local(parent)}/{local(element)}"
        # No short cut: all of it is held to the limits.
        if sum(bool((node.text or node.tail or "").strip() or node.keys()) for node in descend(element)):
            self.unplaced(name, element.sourceline)

    def _look_closer(self, element: Element, *, leaf: bool) -> None:
        line = element.sourceline
        if (element.tail or "").strip() or ((element.text or "").strip() and (not leaf or len(element))):
            raise InputError(
                f"The XML has text where an element should be, or the other way round, at {local(element)} "
                f"in line {line}.",
                f"У XML біля {local(element)} в рядку {line} стоїть текст замість елемента або навпаки.",
            )
        for child in element if leaf else ():
            self.pass_over(child)
        for name in map(str, element.keys()):
            if not name.startswith(_PLAIN_ATTRIBUTES):
                self.unplaced(f"{local(element)}/@{name}", line)

    def batches(self, records: Iterable[Record]) -> Iterator[Batch]:
        """Records, each with its `LINE`, in bounded batches. The last one names what had no place."""
        keys = ["kind", *(field.key for field in self.layout.columns)]
        shape = pa.struct([(LINE, pa.int64()), *((key, pa.string()) for key in keys)])
        parts: list[pa.Array] = []
        pending: list[Record] = []
        remarks: list[Remark] = []
        count = size = step = 0
        for record in records:
            if count >= BATCH_ROWS or size >= BATCH_BYTES:
                yield self._batch([*parts, pa.array(pending, shape)], remarks)
                parts, pending, remarks, count, size = [], [], [], 0, 0
            if FAULTS in record:
                remarks += (Remark(rule, count, values, fields) for rule, fields, values in record[FAULTS])
            pending.append(record)
            count += 1
            if len(pending) > step:
                parts.append(pa.array(pending, shape))
                size += parts[-1].nbytes
                # Few records wait as Python objects, and fewer where they prove large.
                step = min(_STEP, 2 * step + 1, len(pending) * BATCH_BYTES // 16 // parts[-1].nbytes)
                pending = []
        if not count:
            raise InputError(
                f"The XML ({self.file.root}) holds nothing to report.",
                f"XML ({self.file.root}) не містить даних для звіту.",
            )
        if self._unplaced:
            names = list(self._unplaced)
            listed = ", ".join(names[:_MOST_NAMED]) + (", …" if names[_MOST_NAMED:] else "")
            remarks.append(Remark(UNPLACED, values={"elements": listed}, row=min(self._unplaced.values())))
        yield self._batch([*parts, pa.array(pending, shape)], remarks)

    def _batch(self, parts: list[pa.Array], remarks: list[Remark]) -> Batch:
        table = pa.Table.from_struct_array(pa.concat_arrays(parts))
        cells = {key: table[key] for key in table.column_names[1:] if table[key].null_count < len(table)}
        for field in self.layout.columns:
            if field.key in cells and isinstance(field.type, Date | DateSpan):
                # XML Schema lets a date carry a zone, which does not change the day that is meant.
                cells[field.key] = pc.replace_substring_regex(cells[field.key], r"(-\d\d)(Z|[+-]\d\d:\d\d)", r"\1")
        rows = np.asarray(table[LINE].to_numpy(), np.int64)
        batch = Batch(self.layout.annex, pa.table(cells), rows, remarks, exact=frozenset(cells))
        if self.options.profile:
            batch.zone = self.options.profile.zone
        return batch
