"""Finding the profile that a client has confirmed for a book, and whether it holds for today's file unasked."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from remit_ua.mappers import short_template
from remit_ua.mappers.choose_reader import is_known, weigher
from remit_ua.mappers.profiles.book.draft import draft_book
from remit_ua.mappers.profiles.book.result import Draft
from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.profiles.model import Profile
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.book_comparison import Comparison
from remit_ua.pipeline.read_and_validate import batches_of
from remit_ua.pipeline.waiting_files import WAITS
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.reference_data import firms_of
from remit_ua.workspace.workspace import Workspace

FOLDER = Path("profiles", "clients")
_LARGEST = 20 * 2**20
_FEWEST_COLUMNS = 5
_OF_AN_ANNEX = 10
"""A table with this many of an annex's headers is no book, whatever other columns it has."""
_OF_ONE_DEAL = {"counterparty", "number", "date", "agreement_date", "terminated", "period", "year"}
_OF_ONE_DEAL |= {"volume", "rate", "price"}
"""An answer on one of these fills in a blank of today's file. It would be wrong for a blank in tomorrow's."""


class Unconfirmed(InputError):
    """The file is a book, and no kept profile says how to read it."""

    def __init__(self) -> None:
        super().__init__(*WAITS)


def name_of(draft: Draft) -> str:
    """The name of a draft's profile."""
    return f"book-{draft.signature}"


def holds_unasked(workspace: Workspace, path: Path, profile: Profile, participants: frozenset[str] | None) -> bool:
    """Whether a firm's kept profile may read its file with nobody looking."""
    if not profile.book or _OF_ONE_DEAL & profile.book.given.keys():
        return False
    # A firm's purchases and its sales may be two books with the same columns, of which neither says its side.
    return "side" not in profile.book.given or _continues(workspace, path, profile, participants)


def _continues(workspace: Workspace, path: Path, profile: Profile, participants: frozenset[str] | None) -> bool:
    """Whether a file, read under a profile, has a deal just as it was handed in before."""
    try:
        batches = list(batches_of(path, replace(workspace.read_options(), profile=profile, name=path.name)))
    except InputError:
        return False
    context = workspace.context(participants)
    with workspace.ledger.reading() as tx:
        entries = Comparison(tx, batches, profile.name, context, anew=False).entries
    return any(entry.outcome == "unchanged" for entry in entries)


def for_inbox_file(workspace: Workspace, path: Path, participants: frozenset[str] | None) -> Profile | None:
    """The kept profile for a file that nobody sent by name; none if no client has one for its columns.

    Many firms' programs export the same columns. So the file must name its firm, or come from that firm's folder
    (`participants`), or repeat one of its deals. Otherwise this raises `Unconfirmed`.
    """
    if short_template.is_short_template(path) or not may_be_book(path):
        return None
    try:
        draft = draft_book(path, {}, firms_of(workspace.root), anyway=has_unknown_columns(path))
    except Exception:
        return None  # Taking the file meets the same fault, and enters it.
    kept = list(map(load_profile, (workspace.root / FOLDER).glob(f"*/{name_of(draft)}.toml"))) if draft else []
    if not draft or not kept:
        return None
    named = draft.answers.given.get("participant")
    senders = {named} if named else _registered(workspace, participants or ())

    def is_its_own(profile: Profile) -> bool:
        owner = profile.book.given.get("participant") if profile.book else None
        return owner in senders if owner and senders else _continues(workspace, path, profile, participants)

    own = [profile for profile in kept if is_its_own(profile)]
    if len(own) != 1 or not holds_unasked(workspace, path, own[0], participants):
        raise Unconfirmed
    return own[0]


def _registered(workspace: Workspace, codes: Collection[str]) -> set[str]:
    """These codes, with the ECRB code of each that the register knows."""
    return {*codes, *(firm.ecrb for firm in map(firms_of(workspace.root).find, codes) if firm)}


def has_unknown_columns(path: Path) -> bool:
    """Whether a file has a table that is wide enough for a deal, and none that can be read as it is."""
    options = ReadOptions()
    tables = list(short_template.headers_in(path, weigher(options), _LARGEST))
    is_wide = any(len(headers) >= _FEWEST_COLUMNS for headers in tables)
    return is_wide and not any(is_known(headers, options) for headers in tables)


def may_be_book(path: Path) -> bool:
    """Whether a file is a table that is neither an annex's nor that of a source which we read as it is."""
    weigh, found = weigher(ReadOptions()), False
    for headers in short_template.headers_in(path, weigh, _LARGEST):
        known = weigh(headers)
        if known >= _OF_AN_ANNEX or known > max(len(headers) / 2, 6):
            return False
        found = True
    return found
