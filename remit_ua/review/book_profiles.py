"""The profiles that clients have confirmed for their own books. Each is kept for one firm and one set of columns."""

import hashlib
from pathlib import Path

from remit_ua.ledger import audit
from remit_ua.ledger.durable_files import replace_file
from remit_ua.mappers import short_template
from remit_ua.mappers.profiles.book.draft import draft_book
from remit_ua.mappers.profiles.book.result import Draft
from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.profiles.model import Profile
from remit_ua.pipeline.kept_profiles import FOLDER, has_unknown_columns, holds_unasked, may_be_book, name_of
from remit_ua.pipeline.kept_profiles import Unconfirmed as Unconfirmed
from remit_ua.review.access import Viewer
from remit_ua.review.names import Names
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.reference_data import firms_of
from remit_ua.workspace.workspace import Workspace


class Keeper:
    """The kept profiles that one viewer may use."""

    def __init__(self, workspace: Workspace, viewer: Viewer) -> None:
        self._workspace, self._viewer, self._names = workspace, viewer, Names(workspace, viewer)

    def own_firms(self) -> list[str]:
        """The main code of each firm that a client reports for. Staff have none."""
        clients, firms = self._names.clients, firms_of(self._workspace.root)
        own = sorted(self._viewer.participants or ())
        main = (clients[code].code if code in clients else code for code in own)
        return list(dict.fromkeys(firm.ecrb if (firm := firms.find(code)) else code for code in main))

    def may_report_for(self, code: str) -> bool:
        """Whether a firm's books are the viewer's to hand in."""
        return self._viewer.staff or code in {*self.own_firms(), *(self._viewer.participants or ())}

    def given(self, participant: str | None = None) -> dict[str, str]:
        """What we know of the viewer's firm, or of this one, as answers for the rows that do not say."""
        own = [participant] if participant else self.own_firms()
        if len(own) != 1:
            return {}
        client = self._names.clients.get(own[0])
        trader = client.defaults.get("trader") if client else None
        return {"participant": own[0]} | ({"trader": trader} if trader else {})

    def first_draft(self, path: Path, name: str, participant: str = "") -> Draft | None:
        """A draft that knows whose book it is: this firm, the one that the book names, or the viewer's only one."""
        firms, anyway = firms_of(self._workspace.root), has_unknown_columns(path)
        draft = draft_book(path, {"participant": participant}, firms, name, anyway)
        if (
            draft
            and (given := self.given(draft.answers.given.get("participant"))).items() - draft.answers.given.items()
        ):
            return draft_book(path, given, firms, name, anyway)
        return draft

    def profile_for(self, path: Path, name: str) -> Profile | None:
        """The profile for a file that names none; none if it is no book. Raises `Unconfirmed` if a person must look."""
        if short_template.is_short_template(path):
            return short_template.profile(self.given())
        if not may_be_book(path) or not (draft := self._draft_if_readable(path, name)):
            return None
        profile = self.kept(draft)
        if not profile or not holds_unasked(self._workspace, path, profile, self._viewer.participants):
            raise Unconfirmed
        return profile

    def _draft_if_readable(self, path: Path, name: str) -> Draft | None:
        try:
            return self.first_draft(path, name)
        except Exception:
            return None  # Taking the file meets the same fault, and enters it.

    def kept(self, draft: Draft) -> Profile | None:
        """The profile that was confirmed for this firm and these columns."""
        path = self._path(draft)
        return load_profile(path) if path and path.is_file() else None

    def known_firms(self, draft: Draft) -> dict[str, str]:
        """The answers on counterparties' names that this firm has given for any of its books."""
        path = self._path(draft)
        books = (load_profile(each).book for each in sorted(path.parent.glob("*.toml"))) if path else ()
        names = (book.words.get("counterparty", {}) for book in books if book)
        return {f"counterparty:{words}": code for each in names for words, code in each.items()}

    def keep(self, draft: Draft) -> None:
        """Make a draft the profile for its firm and columns."""
        path, text = self._path(draft), draft.toml()
        if path is None:
            raise InputError("This is the book of a firm that is not yours.", "Це реєстр не вашої компанії.")
        path.parent.mkdir(parents=True, exist_ok=True)
        with self._workspace.ledger.writing() as tx:
            detail = {"name": draft.name, "sha256": hashlib.sha256(text.encode()).hexdigest()}
            audit.note(tx, self._viewer.actor, "keep-profile", f"profile {path.parent.name}/{path.stem}", detail)
            replace_file(path, text.encode())

    def _path(self, draft: Draft) -> Path | None:
        """A book with a column of several firms is kept for those who report for the very same firms."""
        firm = draft.answers.given.get("participant")
        if firm and not self.may_report_for(firm):
            return None
        owners = " ".join([firm] if firm else self.own_firms())
        is_plain = owners.isascii() and owners.replace("-", "").isalnum() and len(owners) < 40
        folder = owners if is_plain else hashlib.sha256(owners.encode()).hexdigest()[:32]
        return self._workspace.root / FOLDER / folder / f"{name_of(draft)}.toml"
