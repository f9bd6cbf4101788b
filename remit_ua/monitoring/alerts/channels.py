"""The channels that alerts go to, through Apprise. A URL is a secret, so a channel is named by its number."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from remit_ua.schemas.errors import OutboxError, SettingsError
from remit_ua.workspace.sections.alerts import AlertSettings


@dataclass(frozen=True)
class Channel:
    """One Apprise URL."""

    number: int
    url: str = field(repr=False)

    @property
    def mark(self) -> str:
        """What the ledger knows it by: too short a digest to give a password away."""
        return f"channel {hashlib.sha256(self.url.encode()).hexdigest()[:8]}"

    def send(self, title: str, body: str) -> None:
        """Send a message, or raise an `OutboxError`."""
        from apprise import Apprise, AppriseAsset, NotifyFormat, NotifyType  # Slow to import, and rarely needed.

        # Left to itself, Apprise has chat services fetch its logo from an outside host.
        asset = AppriseAsset(app_id="remit-ua", app_desc="remit-ua", app_url="", image_url_mask="", image_url_logo="")
        with _libraries_silenced():
            service = Apprise.instantiate(self.url, asset=asset)
            if service is None:
                raise OutboxError(
                    f"Alert channel {self.number} is not a URL that Apprise can use.",
                    f"Канал сповіщень {self.number} не є адресою, придатною для Apprise.",
                )
            if not Apprise(service).notify(body, title, NotifyType.WARNING, NotifyFormat.TEXT):
                raise OutboxError(
                    f"Alert channel {self.number} is out of reach or refused the message.",
                    f"Канал сповіщень {self.number} недоступний або відхилив повідомлення.",
                )


def channels_in(settings: AlertSettings, root: Path) -> list[Channel]:
    """The channels of the environment, then those of the file."""
    urls = settings.urls.get_secret_value().split() if settings.urls else []
    if settings.urls_file:
        try:
            lines = (root / settings.urls_file).read_text("utf-8-sig").splitlines()
        except (OSError, UnicodeError):
            # The path is not named, since a URL may have been put in its place.
            raise SettingsError(
                "The file of [alerts] urls_file is missing, unreadable or not UTF-8 text.",
                "Файл, указаний в [alerts] urls_file, відсутній, недоступний для читання або не є текстом у UTF-8.",
            ) from None
        urls += [url for line in lines if (url := line.strip()) and not url.startswith("#")]
    return [Channel(number, url) for number, url in enumerate(dict.fromkeys(urls), 1)]


@contextmanager
def _libraries_silenced() -> Iterator[None]:
    """Apprise and its HTTP client log URLs, tokens and all."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    loggers = [logging.getLogger(name) for name in ("apprise", "urllib3.connectionpool", "urllib3.connection")]
    for logger in loggers:
        logger.addFilter(drop)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)
