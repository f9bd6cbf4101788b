"""How a sender's words are written as rows of each annex, and read back from a record's cells."""

from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from zlib import crc32

from stdnum.eu import eic
from stdnum.ua import edrpou

from tests.support.deals import example

TYPO = "?"
_START = datetime(2026, 1, 5, 9, tzinfo=UTC)


class Word(NamedTuple):
    """What a sender says of one deal, series or figure."""

    thing: str
    value: str
    tick: int = 0
    """The sender's clock: the event's time, or the document's time or version. 0 where it gives none."""
    action: str = ""
    final: bool = False
    mistyped: int = 0
    """How many stray marks the typo has."""

    def __str__(self):
        marks = (self.action, f"@{self.tick}" * bool(self.tick), "final" * self.final, TYPO * self.mistyped)
        return " ".join(filter(None, (f"{self.thing}={self.value}", *marks)))


def _ecrb(number):
    return f"ECRB-UA-{date(2024, 1, 1) + timedelta(number // 1000):%Y%m%d}-{number % 1000:03}"


def _eic(letter, number):
    bodies = (f"62{letter}{number:011}{filler}" for filler in "AB")
    return next(code for body in bodies if not (code := body + eic.calc_check_digit(body)).endswith("-"))


def _party_eic(number):
    return _eic("X", number)


def _edrpou(number):
    body = str(1_000_000 + number)
    return body + edrpou.calc_check_digit(body + "0")


def moment(tick):
    return _START + timedelta(days=tick)


class Form(NamedTuple):
    """One kind of record, with the fields that a history varies."""

    annex: int
    base: dict
    code: object
    """Makes a participant's code from a history's number."""
    owner: tuple
    thing: str
    name_of_thing: object
    value: str
    time: str = ""
    action: str = ""
    document: str = ""
    version: str = ""
    position: str = ""
    status: str = ""
    styles: tuple = ("plain",)
    """What a sender may give beside its figures: `named` a document's id, `timed` its time, `versioned` its version."""

    @property
    def name(self):
        return f"annex{self.annex}-{self.base['kind']}"

    @property
    def positions(self):
        return ("1", "2") if self.position else ("",)

    @property
    def mistypable(self):
        """The field that gets the typo. A price formula or a comment may hold anything, so there it is a code."""
        return {2: "f13", 5: "f4"}.get(self.annex, self.value)

    def things(self, number):
        """What a history tells of. No two histories share an id, since the ledger would look through them all."""
        return [self.name_of_thing(3 * number + place) for place in range(2 if self.action else 3)]

    def rows(self, word, owner, style):
        row = self.base | dict.fromkeys(self.owner, owner) | {self.thing: word.thing, self.value: word.value}
        if self.action:
            row[self.action] = {"N": "62G", "M": "66G", "C": "63G"}[word.action] if self.annex == 4 else word.action
        if self.action or "timed" in style:
            row[self.time] = self._written(word.tick)
        if "named" in style:
            row[self.document] = self._document_id(word, owner)
        if "versioned" in style:
            row[self.version] = str(word.tick)
        if self.status:
            row[self.status] = "05G" if word.final else "04G"
        rows = [row | ({self.position: position} if position else {}) for position in self.positions]
        if word.mistyped:
            rows[-1][self.mistypable] += TYPO * word.mistyped
        return rows

    def word_in(self, cells):
        """A stored record's word, as far as a person needs it to decide. Only a deal's has its time."""
        word = Word(cells[self.thing], cells[self.value].rstrip(TYPO), mistyped=cells[self.mistypable].count(TYPO))
        if not self.action:
            return word
        tick = (date.fromisoformat(cells[self.time][:10]) - _START.date()).days
        action = {"62G": "N", "66G": "M", "63G": "C"}.get(cells[self.action], cells[self.action])
        return word._replace(tick=tick, action=action)

    def _document_id(self, word, owner):
        """Annex 9 has no versions, and its sender keeps one id for each thing, through all its corrections."""
        return "DOC" if self.version else f"R{crc32(f'{owner} {word.thing}'.encode())}"

    def _written(self, tick):
        return f"{moment(tick):%Y-%m-%d}" if self.annex == 2 else f"{moment(tick):%Y-%m-%dT%H:%M:%SZ}"


def _id(number):
    return f"D-{number}"


def _point(number):
    return _eic("Z", number)


def _start(number):
    return f"2026-02-0{number % 3 + 1}T05:00:00Z"


_HEADER = {"document": "f1", "version": "f2"}
_DOCUMENTS = ("plain", "timed", "named", "named timed", "named versioned")
_TWO_HOURS = "2025-10-14T05:00:00Z/2025-10-14T07:00:00Z"

# fmt: off
FORMS = (
    Form(1, example(1, "bilateral", "f38", "f41"), _ecrb, ("f1",), "f31", _id, "f35", "f30", "f58"),
    Form(2, example(2, "contract"), _ecrb, ("f1",), "f11", _id, "f15", "f12", "f45"),
    Form(
        3, example(3, "allocation", "f1", "f2", "f8", "f12", "event_time", f45=_TWO_HOURS), _party_eic, ("f4",),
        "f15", _id, "f48", "f8", position="f47", styles=_DOCUMENTS, **_HEADER,
    ),
    Form(
        4, example(4, "primary", "f1", "f2", "f4"), _party_eic, ("f7", "f31"), "f11", _id, "f21", "f12", "f20",
        styles=("plain", "named"), **_HEADER,
    ),
    Form(5, example(5, "product"), _edrpou, ("f6",), "f1", _id, "f9"),
    Form(
        6, example(6, "nomination", "f1", "f2", "f10", "event_time", f26="2025-10-14T07:00:00Z"), _party_eic, ("f6",),
        "f23", _id, "f29", "f10", position="f28", styles=_DOCUMENTS, **_HEADER,
    ),
    Form(
        7, example(7, "flow", "f1", "f2", "f4"), _party_eic, ("f6",), "f8", _point, "f12", "f4", status="f14",
        styles=_DOCUMENTS, **_HEADER,
    ),
    Form(
        8, example(8, "allocation", "f1", "f2", "f4"), _party_eic, ("f6", "f8"), "f13", _ecrb, "f19", "f4",
        styles=_DOCUMENTS, **_HEADER,
    ),
    Form(
        9, example(9, "participant", "f2", "f6"), _ecrb, ("f1",), "f13", _ecrb, "f7", "f2", document="f6",
        styles=("plain", "timed", "named timed"),
    ),
    Form(
        7, example(7, "unavailability", "f1", "f2", "f4", f19="2026-01-05T05:00:00Z"), _party_eic, ("f6", "f15"),
        "f8", _point, "f12", "f20", styles=("timed",), **_HEADER,
    ),
    Form(
        9, example(9, "unavailability", "f2", "f6", f16="2026-03-01T05:00:00Z"), _ecrb, ("f1",), "f15", _start, "f18",
        "f14", document="f6", styles=("timed", "named timed"),
    ),
)
# fmt: on
