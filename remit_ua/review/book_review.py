"""A book as its sender goes through it: our reading of its columns, the open questions, its deals, and confirming."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from remit_ua.ledger.durable_files import draft_in
from remit_ua.mappers import short_template
from remit_ua.mappers.profiles.book import assumptions
from remit_ua.mappers.profiles.book.draft import draft_book
from remit_ua.mappers.profiles.book.questions import TOPICS
from remit_ua.mappers.profiles.book.result import Column, Draft, Question
from remit_ua.mappers.profiles.book.terms import TERMS
from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.profiles.model import Book, Profile
from remit_ua.mappers.tables.sheet import NoRecordsError, UnknownLayoutError
from remit_ua.pipeline.kept_profiles import name_of
from remit_ua.review import files
from remit_ua.review.access import Viewer
from remit_ua.review.book_lines import Lines, lines_of
from remit_ua.review.book_profiles import Keeper
from remit_ua.review.files import Upload
from remit_ua.review.names import Names
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.workspace.reference_data import firms_of
from remit_ua.workspace.workspace import Workspace

_NO_VAT = assumptions.WHERE_NEEDED["no-vat"]
_VAT = Question("vat", TOPICS["vat"].question, "", TOPICS["vat"].choices, False, ())
"""Offered in the place of the assumption that prices are without VAT."""


@dataclass(frozen=True)
class Review:
    """All that a person sees before they confirm."""

    profile: Profile
    lines: Lines
    draft: Draft | None = None
    """None for the short template, of which nothing is asked."""
    columns: Sequence[Column] = ()
    asked: Sequence[tuple[Question, str]] = ()
    """Each question with its answer, which is empty while it is open."""

    @property
    def assumptions(self) -> list[Text]:
        """What is taken for granted, and was not made a question."""
        return [words for words in self.draft.assumptions if words != _NO_VAT] if self.draft else []

    @property
    def has_earlier_answers(self) -> bool:
        """Whether any question has an answer but our own suggestion."""
        return any(answer and (question is not _VAT or answer != "0") for question, answer in self.asked)

    @property
    def can_be_confirmed(self) -> bool:
        """Whether any of its rows can be taken. The others are then rejected, and stay open."""
        return self.lines.count > self.lines.fates["rejected"]

    @property
    def seal(self) -> str:
        """A digest of the reading, by which a confirmation shows that it is of what was seen."""
        return hashlib.sha256(self.profile.model_dump_json().encode()).hexdigest()[:32]


def review(workspace: Workspace, viewer: Viewer, upload: Upload, typed: Mapping[str, str]) -> Review:
    """Read a book with the answers that were typed, and for the rest with those that are kept. Nothing is stored."""
    keeper = Keeper(workspace, viewer)
    if short_template.is_short_template(upload.path):
        profile = short_template.profile(keeper.given())
        return Review(profile, lines_of(workspace, viewer, upload, profile))

    firm = typed.get("participant", "")
    first = keeper.first_draft(upload.path, upload.name, firm)
    if first is None:
        raise InputError("This file is no book of contracts.", "Цей файл не є реєстром договорів.")
    kept = keeper.kept(first)
    earlier = keeper.known_firms(first) | (_answers_in(kept.book, first) if kept and kept.book else {})
    draft, asked = _answered(workspace, upload, first, earlier | dict(typed))
    if firm or any(question.key == "participant" for question, _ in asked):
        asked = _with_own_firms(workspace, viewer, asked, firm)
    # Tomorrow's file is known by its columns before any answer is given.
    draft = replace(draft, signature=first.signature)
    with draft_in(workspace.ledger.store.scratch) as path:
        path.write_text(draft.toml(), "utf-8")
        profile = load_profile(path).model_copy(update={"name": name_of(draft)})
    try:
        lines = lines_of(workspace, viewer, upload, profile)
    except (UnknownLayoutError, NoRecordsError):
        # Until its columns are named, there is nothing to ask of its rows.
        return Review(profile, Lines(), draft, draft.columns)
    return Review(profile, lines, draft, draft.columns, asked)


def confirm(workspace: Workspace, viewer: Viewer, upload: Upload, seen: Review, click: str) -> int:
    """Keep the profile, take the file under it, and return its number. A second click changes nothing."""
    if seen.draft:
        Keeper(workspace, viewer).keep(seen.draft)
    return files.hand_in_as(workspace, viewer, upload, seen.profile, f"{click} {seen.seal}")


def _of_columns(answers: Mapping[str, str]) -> dict[str, str]:
    """The answers that say what a column holds. One that chooses between two columns has the same prefix."""
    return {key: term for key, term in answers.items() if key.startswith("column:") and term in TERMS}


def _answers_in(book: Book, draft: Draft) -> dict[str, str]:
    """A kept profile as the answers that made it."""
    columns = {column.key: book.columns[column.label] for column in draft.columns if column.label in book.columns}
    words = {f"{topic}:{found}": value for topic, each in book.words.items() for found, value in each.items()}
    return columns | dict(book.given) | words


def _answered(
    workspace: Workspace, upload: Upload, first: Draft, answers: Mapping[str, str]
) -> tuple[Draft, list[tuple[Question, str]]]:
    """The draft with the answers to what the book asks, in turn. An answer that nothing asks for is not used."""
    firms = firms_of(workspace.root)
    used = dict(first.answers.given) | _of_columns(answers)
    asked: dict[str, Question] = {}
    while True:
        draft = draft_book(upload.path, used, firms, upload.name, anyway=True) or first
        offered = [_VAT] if _NO_VAT in draft.assumptions else []
        asked |= {question.key: question for question in (*draft.questions, *offered) if question.key not in asked}
        further = {key: answers[key] for key in asked if answers.get(key) and key not in used}
        if asked.get("vat") is _VAT and further.get("vat") == "0":
            # It stays an assumption, which a later file's own word on VAT can overturn.
            del further["vat"]
        if not further:
            break
        used |= further
    # What a word stands for still holds on a day when the file does not have that word.
    words = {key: value for key, value in answers.items() if ":" in key and key.partition(":")[0] in TOPICS}
    if unused := {key: value for key, value in words.items() if key not in used and not key.startswith("column:")}:
        draft = draft_book(upload.path, used | unused, firms, upload.name, anyway=True) or draft
    return draft, [(question, used.get(key, "0" if question is _VAT else "")) for key, question in asked.items()]


def _with_own_firms(
    workspace: Workspace, viewer: Viewer, asked: Sequence[tuple[Question, str]], chosen: str
) -> list[tuple[Question, str]]:
    """The questions, led by whose book it is, with the firms that the viewer reports for to choose from."""
    names = Names(workspace, viewer)
    codes = Keeper(workspace, viewer).own_firms() or sorted({client.code for client in names.clients.values()})
    choices = {code: Text(*[names.of(code) or code] * 2) for code in codes}
    whose = Question("participant", TOPICS["participant"].question, "", {}, viewer.staff, ())
    return [(replace(whose, choices=choices), chosen), *(pair for pair in asked if pair[0].key != "participant")]
