"""What drafting a profile for a book comes to, for a page or a terminal to show."""

import json
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from remit_ua.mappers.profiles.book.answers import Answers
from remit_ua.mappers.profiles.book.questions import Choices
from remit_ua.mappers.profiles.book.terms import TERMS
from remit_ua.schemas.text import Lang, Text

_MOST_SHOWN = 30


@dataclass(frozen=True)
class Column:
    """One of the book's columns, with what we take it for."""

    label: str
    term: str
    """One of `choices`."""
    samples: Sequence[str]

    @property
    def key(self) -> str:
        """The answer under which a person gives it another term."""
        return f"column:{self.label}"

    @property
    def meaning(self) -> Text:
        """The term in plain words."""
        return TERMS[self.term]

    @property
    def choices(self) -> Choices:
        """All that a column can be taken for."""
        return TERMS


@dataclass(frozen=True)
class Question:
    """Something that the book does not settle."""

    key: str
    """The name under which it is answered."""
    words: Text
    found: str
    """What the book says on it, if anything."""
    choices: Choices
    free: bool
    """The answer may be any text, and the choices are only likely ones."""
    rows: Sequence[int]


@dataclass(frozen=True)
class Draft:
    """A profile for a book, with all that a person should know before they confirm it."""

    name: str
    columns: Sequence[Column]
    assumptions: Sequence[Text]
    questions: Sequence[Question]
    """With none, the profile works as it is."""
    deals: int
    signature: str
    """The same for every file with these columns, whatever its rows, its title and the answers."""
    answers: Answers
    of_the_file: Mapping[str, str]

    def toml(self, lang: Lang = "en") -> str:
        """The profile, with this account of it in comments."""
        comments = (f"# {line}".rstrip() for line in self.account(lang))
        answers = self.answers
        sections = {
            "book.columns": answers.columns,
            "book.given": answers.given,
            **{f"book.words.{topic}": words for topic, words in answers.words.items()},
            "constants": answers.constants,
        }
        lines = [*comments, "", "annex = 1", *_entries(self.of_the_file)]
        for name, entries in sections.items():
            lines += ["", f"[{name}]", *_entries(entries)] if entries or name == "book.columns" else []
        if answers.given_for:
            lines += ["", "[book.given_for]"]
            lines += [f"{quoted(contract)} = {json.dumps(months)}" for contract, months in answers.given_for.items()]
        return "\n".join(lines) + "\n"

    def account(self, lang: Lang) -> Iterator[str]:
        """What was read, assumed and left open, in plain words, a line at a time."""
        title = Text("{}: a book of contracts. Deals found: {}.", "{}: реєстр договорів. Знайдено угод: {}.")
        yield _one_line(title.say(lang).format(self.name, self.deals))
        yield from ("", Text("What each column holds:", "Що містить кожен стовпець:").say(lang))
        for column in self.columns:
            yield _one_line(f'  "{column.label}": {column.meaning.say(lang)}')
        yield from ("", Text("What we assumed:", "Що ми припустили:").say(lang))
        yield from (_one_line(f"  {words.say(lang)}") for words in self.assumptions)
        yield ""
        yield from self.asked(lang)

    def asked(self, lang: Lang) -> Iterator[str]:
        """The open questions, each with the way to answer it."""
        if not self.questions:
            yield Text("Nothing is left to ask.", "Запитань не залишилося.").say(lang)
            return
        yield Text(
            "Open questions. Their rows are rejected until you draft again with the answers:",
            "Відкриті запитання. Їхні рядки буде відхилено, доки ви не складете профіль знову з відповідями:",
        ).say(lang)
        for question in self.questions[:_MOST_SHOWN]:
            rows = ", ".join(map(str, question.rows[:5])) + (", …" if len(question.rows) > 5 else "")
            where = f" ({Text('rows', 'рядки').say(lang)}: {rows})" if rows else ""
            found = f' {Text("The book gives", "У реєстрі").say(lang)}: "{question.found}".' if question.found else ""
            yield _one_line(f"  {question.words.say(lang)}{found}{where}")
            for value, words in question.choices.items():
                yield _one_line(f"    --set {shlex.quote(f'{question.key}={value}')}    {words.say(lang)}")
            if question.free:
                yield _one_line(f"    --set {shlex.quote(question.key + '=')}…")
        if more := len(self.questions[_MOST_SHOWN:]):
            yield Text(f"  And {more} more.", f"  І ще {more}.").say(lang)


def quoted(text: str) -> str:
    """A TOML string on one line. JSON's escapes are TOML's too."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _entries(entries: Mapping[str, str]) -> list[str]:
    keys = (key if key.isascii() and key.isidentifier() else quoted(key) for key in entries)
    return [f"{key} = {quoted(value)}" for key, value in zip(keys, entries.values(), strict=True)]


def _one_line(text: str) -> str:
    """A book's own words must not end a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
