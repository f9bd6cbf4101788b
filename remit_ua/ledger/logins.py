"""Who is logged in, who has tried, and when each token was last used.

Every page view may write here, so none of it waits for the ledger's one writer. On PostgreSQL these are tables beside
the ledger's that take no part in its lock; SQLite locks a whole file, so there they have a file of their own. They are
in no backup and no migration: to lose them logs everybody out, and nothing more.
"""

import json
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import BigInteger, Boolean, Column, Integer, MetaData, Table, Text, delete, func, insert, select, update
from sqlalchemy.exc import IntegrityError

from remit_ua.ledger import audit
from remit_ua.ledger.database import Ledger, open_engine

_metadata = MetaData()
_sessions = Table(
    "login_sessions",
    _metadata,
    Column("digest", Text, primary_key=True),
    Column("user", Text, nullable=False),
    Column("stamp", Text, nullable=False),
    Column("csrf", Text, nullable=False),
    Column("confirmed", Boolean, nullable=False),
    Column("totp_draft", Text, nullable=False),
    Column("used_at", BigInteger, nullable=False),
    Column("notices", Text, nullable=False),
)
_attempts = Table(
    "login_attempts",
    _metadata,
    Column("id", Integer, primary_key=True),
    Column("at", BigInteger, nullable=False),
    Column("name", Text, nullable=False),
    Column("address", Text, nullable=False),
)
_spent_codes = Table(
    "login_codes",
    _metadata,
    Column("user", Text, primary_key=True),
    Column("step", BigInteger, primary_key=True),
)
_token_uses = Table(
    "login_token_uses",
    _metadata,
    Column("token", Integer, primary_key=True, autoincrement=False),
    Column("used_at", BigInteger, nullable=False),
)
_notes = Table(
    "login_notes",
    _metadata,
    Column("id", Integer, primary_key=True),
    Column("user", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("detail", Text, nullable=False),
)

_TOUCH_SECONDS = 30
"""A time of last use is written no more often than this."""
_STEPS_KEPT = 10


class Session(NamedTuple):
    """One browser's login."""

    digest: str
    """The SHA-256 of its cookie."""
    user: str
    stamp: str
    """Stands for the user's password and second factor, as they were at the login."""
    csrf: str
    confirmed: bool
    """False between the password and the second factor."""
    totp_draft: str
    """The secret that the user is offered if they set up a second factor."""
    used_at: int
    notices: str
    """What the next page says first, as JSON."""


def now() -> int:
    """Seconds since 1970."""
    return int(time.time())


class LoginStore:
    """The logins of all the desks of a workspace."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._engine = ledger, ledger.engine
        if ledger.is_sqlite:
            (ledger.folder / "logins").mkdir(mode=0o700, exist_ok=True)
            self._engine = open_engine(None, ledger.folder / "logins")
        with ledger.lock("logins"):
            _metadata.create_all(self._engine)

    def close(self) -> None:
        """Let go of the database, where it is not the ledger's own."""
        if self._ledger.is_sqlite:
            self._engine.dispose()

    def add_session(self, session: Session, idle_seconds: int) -> None:
        """Record a login, and forget those that have lain idle."""
        with self._engine.begin() as sql:
            sql.execute(delete(_sessions).where(_sessions.c.used_at <= now() - idle_seconds))
            sql.execute(insert(_sessions), session._asdict())

    def use_session(self, digest: str, idle_seconds: int) -> Session | None:
        """A login that has not lain idle too long."""
        live = select(_sessions).where(_sessions.c.digest == digest, _sessions.c.used_at > now() - idle_seconds)
        with self._engine.connect() as sql:
            row = sql.execute(live).first()
        if row is None:
            return None
        if now() - row.used_at >= _TOUCH_SECONDS:
            self.change_session(digest, used_at=now())
        return Session(*row)

    def change_session(self, digest: str, **columns: object) -> None:
        """Record something new of a login."""
        with self._engine.begin() as sql:
            sql.execute(update(_sessions).where(_sessions.c.digest == digest).values(columns))

    def end_session(self, digest: str) -> None:
        """Forget a login."""
        with self._engine.begin() as sql:
            sql.execute(delete(_sessions).where(_sessions.c.digest == digest))

    def admit(self, name: str, address: str, window: int, of_name: int, of_address: int) -> bool:
        """Count a try, unless there have been too many. It is stored before it is judged, so tries at once count."""
        added = insert(_attempts).values(at=now(), name=name, address=address).returning(_attempts.c.id)
        with self._engine.begin() as sql:
            sql.execute(delete(_attempts).where(_attempts.c.at <= now() - window))
            own = sql.execute(added).scalar_one()
        counts = select(
            func.count().filter(_attempts.c.name == name), func.count().filter(_attempts.c.address == address)
        )
        with self._engine.connect() as sql:
            by_name, by_address = sql.execute(counts).one()
        if by_name <= of_name and by_address <= of_address:
            return True
        with self._engine.begin() as sql:
            sql.execute(delete(_attempts).where(_attempts.c.id == own))
        return False

    def forget_attempts(self, name: str) -> None:
        """Forget a name's tries."""
        with self._engine.begin() as sql:
            sql.execute(delete(_attempts).where(_attempts.c.name == name))

    def spend_code(self, user: str, step: int) -> bool:
        """Whether this is the first use of a user's one-time code for a step of time."""
        try:
            with self._engine.begin() as sql:
                sql.execute(delete(_spent_codes).where(_spent_codes.c.step < step - _STEPS_KEPT))
                sql.execute(insert(_spent_codes).values(user=user, step=step))
        except IntegrityError:
            return False
        return True

    def use_token(self, number: int) -> None:
        """Record that a token is being used."""
        own = _token_uses.c.token == number
        with self._engine.connect() as sql:
            last = sql.scalar(select(_token_uses.c.used_at).where(own))
        if last is not None and now() - last < _TOUCH_SECONDS:
            return
        write = insert(_token_uses).values(token=number) if last is None else update(_token_uses).where(own)
        # Of two first uses at once, one is enough.
        with suppress(IntegrityError), self._engine.begin() as sql:
            sql.execute(write.values(used_at=now()))

    def token_uses(self) -> dict[int, datetime]:
        """When each token was last used."""
        with self._engine.connect() as sql:
            return {token: datetime.fromtimestamp(at, UTC) for token, at in sql.execute(select(_token_uses))}

    def add_note(self, user: str, action: str, detail: Mapping[str, object]) -> None:
        """Keep an entry for the audit trail until the ledger is free."""
        with self._engine.begin() as sql:
            sql.execute(insert(_notes).values(user=user, action=action, detail=json.dumps(detail)))

    def hand_over_notes(self) -> None:
        """Move the entries into the audit trail. A crash in between may repeat one, and loses none."""
        with self._ledger.lock("login-notes"):
            with self._engine.connect() as sql:
                waiting = sql.execute(select(_notes).order_by(_notes.c.id)).all()
            if not waiting:
                return
            with self._ledger.writing() as tx:
                for note in waiting:
                    audit.note(tx, f"user:{note.user}", note.action, f"user {note.user}", json.loads(note.detail))
            with self._engine.begin() as sql:
                sql.execute(delete(_notes).where(_notes.c.id.in_([note.id for note in waiting])))
