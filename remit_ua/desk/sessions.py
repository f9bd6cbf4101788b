"""Who is logged in, and how often anyone may try. Neither waits for the ledger's writer."""

import json
import logging
import secrets
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import UTC, datetime

import pyotp

from remit_ua.ledger import logins
from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.logins import LoginStore, Session
from remit_ua.review.passwords import digest
from remit_ua.schemas.errors import RemitError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

LOGIN_WINDOW = 300
"""Seconds for which a failed login counts."""
_NAMES_AN_ADDRESS = 6
_NOTE_WAIT_SECONDS = 0.2
_log = logging.getLogger(__name__)

Notice = tuple[str, Text]
"""What a page says first, with its tone: `good`, `warn` or `bad`."""


class Sessions:
    """The logins, by their cookies."""

    def __init__(self, workspace: Workspace) -> None:
        self.store = LoginStore(workspace.ledger)
        self._idle = workspace.settings.desk.session_minutes * 60
        self._most_tries = workspace.settings.desk.login_attempts
        self._background = ThreadPoolExecutor(2, "logins")

    def start(self, user: str, stamp: str, confirmed: bool) -> str:
        """Log a user in, and return the cookie."""
        cookie, csrf = secrets.token_urlsafe(), secrets.token_urlsafe()
        session = Session(digest(cookie), user, stamp, csrf, confirmed, pyotp.random_base32(), logins.now(), "[]")
        self.store.add_session(session, self._idle)
        return cookie

    def find(self, cookie: str) -> Session | None:
        """A login that has not lain idle too long."""
        return self.store.use_session(digest(cookie), self._idle) if cookie else None

    def restamp(self, session: Session, stamp: str) -> None:
        """Keep this one login through a change of the user's password or second factor."""
        self.store.change_session(session.digest, stamp=stamp, totp_draft=pyotp.random_base32())

    def tell(self, session: Session, notices: list[Notice]) -> None:
        """Keep notices for the next page."""
        self.store.change_session(session.digest, notices=json.dumps([*json.loads(session.notices), *notices]))

    def take_notices(self, session: Session) -> list[Notice]:
        """The notices that were kept, which are then forgotten."""
        if kept := json.loads(session.notices):
            self.store.change_session(session.digest, notices="[]")
        return [(tone, Text(*words)) for tone, words in kept]

    def admit(self, name: str, address: str) -> bool:
        """Count a try of a password or a code, unless there have been too many."""
        # People type passwords where the name belongs, so what was typed is not kept.
        most = self._most_tries
        return self.store.admit(digest(name), address, LOGIN_WINDOW, most, most * _NAMES_AN_ADDRESS)

    def succeeded(self, name: str) -> None:
        """Forget a user's tries."""
        self.store.forget_attempts(digest(name))

    def note(self, user: str, action: str, address: str) -> None:
        """Put an entry in the audit trail: now if the ledger is free, else as soon as it is."""
        self.store.add_note(user, action, {"at": datetime.now(UTC).isoformat(timespec="seconds"), "address": address})
        wait([self.later(self.store.hand_over_notes)], _NOTE_WAIT_SECONDS)

    def later(self, work: Callable[[], None]) -> Future[None]:
        """Do something that no answer should wait for."""

        def logged() -> None:
            try:
                with storage_faults():
                    work()
            except RemitError as error:
                _log.error("%s", error)

        return self._background.submit(logged)

    def finish(self) -> None:
        """Wait for that work."""
        self._background.shutdown()
        self.store.close()
