"""Firms' names for their codes, and codes for their names: from the clients' records, else from the register."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path

from remit_ua.ledger.clients import clients_by_code
from remit_ua.review.access import Viewer
from remit_ua.schemas.clients import Client
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.firms import Firms
from remit_ua.workspace.reference_data import REGISTER, firms_of
from remit_ua.workspace.workspace import Workspace

_MOST_NAMED = 5


def _folded(text: str) -> str:
    return "".join(letter for letter in latin(text) if letter.isalnum())


def matches(typed: str, *texts: str | None) -> bool:
    """Whether each typed word is in one of the texts, whatever its case, punctuation or look-alike letters."""
    searched = " ".join(_folded(text or "") for text in texts)
    return all(_folded(word) in searched for word in typed.split())


@lru_cache(maxsize=4)
def _register(root: Path, changed_at: int) -> Firms:
    return firms_of(root)


class Names:
    """The names that one viewer may know. The register is public; who else is our client is not."""

    def __init__(self, workspace: Workspace, viewer: Viewer | None = None) -> None:
        self._workspace, self._own = workspace, viewer.participants if viewer else None

    @cached_property
    def clients(self) -> dict[str, Client]:
        """The clients under each of their codes."""
        with self._workspace.ledger.reading() as tx:
            known = clients_by_code(tx)
        return {code: client for code, client in known.items() if self._own is None or code in self._own}

    @cached_property
    def _firms(self) -> Firms:
        path = self._workspace.root / REGISTER
        return _register(self._workspace.root, path.stat().st_mtime_ns) if path.exists() else Firms()

    @property
    def has_several_firms(self) -> bool:
        """Whether the viewer is staff, or acts for more than one firm."""
        return self._own is None or len(self.firms_of(self._own)) > 1

    def firms_of(self, codes: Iterable[str]) -> set[str]:
        """The main codes of the firms that have these."""
        return {self.clients[code].code if code in self.clients else code for code in codes}

    def of(self, code: str | None) -> str:
        """The name of the firm that has a code; empty if none is known."""
        firm = self.clients.get(code or "") or self._firms.find(code or "")
        return firm.name if firm else ""

    def search(self, typed: str) -> list[str]:
        """The codes of the firms whose name or code has these words: clients' first, then the register's."""
        codes = [code for code, client in self.clients.items() if matches(typed, client.name, *client.codes)]
        codes += [firm.ecrb for firm in self._firms if matches(typed, firm.name, firm.ecrb, firm.edrpou)]
        return list(dict.fromkeys(codes))

    def codes_for(self, typed: str) -> list[str]:
        """Every code of the firm that has this code, or else of the firms that have these words in their names."""
        code = latin("".join(letter for letter in typed.strip() if letter.isprintable()))
        codes = {code, *([] if self.of(code) or not _folded(typed) else self.search(typed))}
        for firm in filter(None, map(self._firms.find, [*codes])):
            codes.update(filter(None, (firm.ecrb, firm.edrpou, firm.lei, firm.bic, *firm.eics)))
        return sorted(codes.union(*(self.clients[each].codes for each in codes if each in self.clients)))

    def code_for(self, typed: str) -> str:
        """The one code that a filter means: the code that was typed, or the main code of the firm that was named."""
        if not _folded(typed) or self.of(latin(typed.strip())):
            return typed
        found = self.search(typed)
        clients = {self.clients[code].code for code in found if code in self.clients}
        codes = sorted(clients & self.clients.keys() or found)
        exact = [code for code in codes if _folded(self.of(code)) == _folded(typed)]
        if len(exact or codes) > 1:
            some = "; ".join(f"{self.of(code)} ({code})" for code in codes[:_MOST_NAMED])
            raise InputError(
                f"Several firms match. Give more of the name, or a code: {some}.",
                f"Підходить кілька компаній. Уточніть назву або вкажіть код: {some}.",
            )
        return next(iter(exact or codes), typed)
