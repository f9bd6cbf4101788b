"""Who is logged in, and how often anyone may try. Both are kept in memory, so neither waits for the ledger."""

import secrets
import time
from dataclasses import dataclass, field
from threading import Lock

from remit_ua.schemas.text import Text

LOGIN_WINDOW = 300
"""Seconds for which a failed login counts."""
_NAMES_AN_ADDRESS = 6


@dataclass
class Session:
    """One browser's login."""

    user: str
    stamp: str
    csrf: str = field(default_factory=secrets.token_urlsafe)
    used: float = field(default_factory=time.monotonic)
    notices: list[tuple[str, Text]] = field(default_factory=list)
    """What the next page says first, each with its tone: `good`, `warn` or `bad`."""


class Sessions:
    """The logins, by their cookies."""

    def __init__(self, idle_seconds: float) -> None:
        self._idle, self._lock = idle_seconds, Lock()
        self._open: dict[str, Session] = {}

    def start(self, user: str, stamp: str) -> str:
        """Log a user in, and return the cookie."""
        cookie, now = secrets.token_urlsafe(), time.monotonic()
        with self._lock:
            self._open = {key: kept for key, kept in self._open.items() if now - kept.used < self._idle}
            self._open[cookie] = Session(user, stamp)
        return cookie

    def find(self, cookie: str) -> Session | None:
        """A login that has not lain idle too long."""
        session, now = self._open.get(cookie), time.monotonic()
        if session is None or now - session.used >= self._idle:
            return None
        session.used = now
        return session

    def end(self, cookie: str) -> None:
        """Log out."""
        with self._lock:
            self._open.pop(cookie, None)


class Attempts:
    """Recent tries of a password, by name and by address."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, Lock()
        self._tries: list[tuple[float, str, str]] = []

    def admit(self, name: str, address: str) -> bool:
        """Count a try, unless there have been too many. It counts before it is checked, so tries at once count too."""
        now = time.monotonic()
        with self._lock:
            self._tries = [each for each in self._tries if now - each[0] < LOGIN_WINDOW]
            of_name = sum(each[1] == name for each in self._tries)
            of_address = sum(each[2] == address for each in self._tries)
            if of_name >= self._most or of_address >= self._most * _NAMES_AN_ADDRESS:
                return False
            self._tries.append((now, name, address))
        return True

    def succeeded(self, name: str) -> None:
        """Forget a user's tries."""
        with self._lock:
            self._tries = [each for each in self._tries if each[1] != name]
