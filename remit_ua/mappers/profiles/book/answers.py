"""A person's answers, as `--set` gives them, sorted into the parts of a profile."""

import codecs
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from remit_ua.mappers.profiles.book.questions import TOPICS, Doubt
from remit_ua.mappers.profiles.book.terms import BY_FIELD, TERMS
from remit_ua.mappers.profiles.targets import key_of
from remit_ua.mappers.tables.headers import fold
from remit_ua.schemas.errors import InputError

OF_THE_FILE = ("encoding", "sheet")
"""The answers that are needed before the file can be opened."""
_SPELLINGS = {"decimal": {",": "comma", ".": "point"}, "vat": {"no": "0", "none": "0", "without": "0", "ні": "0"}}


@dataclass
class Answers:
    """What has been answered, by the section of the profile that keeps it."""

    columns: dict[str, str]
    given: dict[str, str] = field(default_factory=dict)
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    given_for: dict[str, list[str]] = field(default_factory=dict)

    def take(self, key: str, value: str) -> None:
        """Enter one answer."""
        name, _, words = (part.strip() for part in key.partition(":"))
        topic = BY_FIELD.get(key_of(name, 1) or "", name)
        if name == "column" and (label := self._label(words)) and value in TERMS:
            self.columns[label] = value
        elif name == "column" and words in TERMS and (label := self._label(value)):
            self._choose(words, label)
        elif name == "column":
            raise InputError(
                f'"{key}={value}" must name a column of the file and one of: {", ".join(TERMS)}.',
                f'"{key}={value}" має називати стовпець файлу й одне з: {", ".join(TERMS)}.',
            )
        elif words and topic in TOPICS:
            self.words.setdefault(topic, {})[words] = value
        elif topic in TERMS and (label := self._label(value)) and not value.isdigit():
            self._choose(topic, label)
        elif topic in TERMS or topic in TOPICS:
            self.given[topic] = _SPELLINGS.get(topic, {}).get(value.casefold(), value)
        elif key_of(name, 1) and not words:
            self.constants[name] = value
        else:
            near = get_close_matches(name, [*TOPICS, *TERMS], 1, 0)[0]
            raise InputError(
                f'There is no question or field "{name}". The nearest is "{near}".',
                f'Запитання чи поля "{name}" немає. Найближче — "{near}".',
            )

    def take_for_words(self, doubts: Iterable[Doubt], asked_before: Collection[Doubt]) -> bool:
        """Let a bare `counterparty=…` answer for today's empty cells, or the only such question. True if so."""
        changed = False
        for topic in list(self.given):
            own = [doubt for doubt in asked_before if doubt.topic == topic]
            meant = [doubt for doubt in own if doubt.of_empty_cell] or (own if len(own) == 1 else [])
            if meant := [doubt for doubt in meant if doubt.found and doubt in doubts]:
                answer = self.given.pop(topic)
                self.words.setdefault(topic, {}).update({doubt.found: answer for doubt in meant})
                changed = True
        return changed

    def _label(self, words: str) -> str | None:
        same = [label for label in self.columns if label == words]
        alike = same or [label for label in self.columns if fold(words) and fold(label) == fold(words)]
        return alike[0] if alike else None

    def _choose(self, term: str, label: str) -> None:
        """Make one column the only one that is read for a term."""
        self.columns |= {other: "ignore" for other, own in self.columns.items() if own == term}
        self.columns[label] = term


def encoding_in(answers: Mapping[str, str]) -> str | None:
    """The encoding that the answers name."""
    encoding = answers.get("encoding")
    try:
        "".encode(codecs.lookup(encoding or "utf-8").name)
    except (LookupError, ValueError):
        raise InputError(f'There is no encoding "{encoding}".', f'Кодування "{encoding}" немає.') from None
    return encoding
