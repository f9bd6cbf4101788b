"""What tells a person of trouble when the ledger cannot: alerts that go straight to the channels, and the heartbeat."""

import hashlib
import logging
import os
import re
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import SecretStr

from remit_ua.monitoring.alerts.channels import Channel, channels_in
from remit_ua.monitoring.pulse import note_pass
from remit_ua.pipeline.clocks import WrongClock
from remit_ua.pipeline.job_run import cause_of, needs_only_a_person
from remit_ua.pipeline.service_log import log
from remit_ua.schemas.errors import OutboxError, OutOfStorage, SettingsError
from remit_ua.schemas.text import Lang, Text
from remit_ua.workspace.sections.alerts import AlertSettings
from remit_ua.workspace.settings import load_settings
from remit_ua.workspace.workspace import SETTINGS_FILE

_REPEAT_SECONDS = 6 * 3600
_HEARTBEAT_TIMEOUT = 10
_STOPPED = Text("Reporting has stopped", "Звітування зупинилося")


def pass_ended(root: Path, problems: Sequence[BaseException] = (), scheduled: bool = True) -> None:
    """To call after every pass, and after every look that found nothing for a pass to do. It never raises."""
    note_pass(root, scheduled)
    alert_without_ledger(root, problems)
    if all(map(needs_only_a_person, problems)):
        _beat(root)


def alert_without_ledger(root: Path, problems: Sequence[BaseException], job: str = "pass") -> None:
    """Tell the channels if a job met a full disk, a database that is down, a wrong clock or unusable settings.

    A fault is told again every six hours, or when it comes back after the job has got through. It never raises.
    """
    if not os.path.isfile(root / SETTINGS_FILE):
        return
    faults = {_name_of(words): words for words in map(_words_for, problems) if words}
    for folder in _memo_folders(root):
        with suppress(OSError):
            for memo in folder.glob(f"{job}.*.told"):
                if memo.name.split(".")[1] not in faults:
                    memo.unlink()
    for name, words in faults.items():
        for channel in _channels(root):
            _tell_once(root, job, name, channel, words)


def _words_for(problem: BaseException) -> Text | None:
    if isinstance(problem, SettingsError | WrongClock):
        return problem.text
    if not isinstance(problem, OutOfStorage):
        return None
    cause = cause_of(problem)
    return Text(
        f"The disk is full, or the database is out of reach ({cause}). Nothing is lost, but deadlines run.",
        f"Диск заповнено або база даних недоступна ({cause}). Нічого не втрачено, але строки спливають.",
    )


def _name_of(words: Text) -> str:
    """What a fault is known by. Its figures, and what it adds in brackets, may change while it lasts."""
    lasting = re.sub(r"\(.*?\)|\d", "", words.en)
    return hashlib.sha256(lasting.encode(errors="replace")).hexdigest()[:12]


def _tell_once(root: Path, job: str, name: str, channel: Channel, words: Text) -> None:
    ending = f"{name}.{channel.mark.split()[-1]}.told"
    with suppress(OSError):
        memos = (memo for folder in _memo_folders(root) for memo in folder.glob(f"*.{ending}"))
        if any(abs(time.time() - memo.stat().st_mtime) < _REPEAT_SECONDS for memo in memos):
            return
    lang: Lang = "uk" if _loose_setting(root, "workspace", "language") == "uk" else "en"
    who = _loose_setting(root, "workspace", "code") or root.resolve().name
    rehearsal = "" if _loose_setting(root, "workspace", "mode") == "production" else " (rehearsal)"
    try:
        channel.send(f"remit-ua {who}{rehearsal}: {_STOPPED.say(lang)}", words.say(lang))
    except OutboxError as fault:
        log("failed", logging.ERROR, job=job, step="alert", cause=str(fault))
        return
    for folder in _memo_folders(root):
        with suppress(OSError):
            folder.mkdir(0o750, exist_ok=True)
            (folder / f"{job}.{ending}").touch()
            return


def _memo_folders(root: Path) -> list[Path]:
    """Where an empty file says that a fault was told. The workspace's disk may have no room even for that."""
    folders = [root / "service"]
    with suppress(OSError):
        own = hashlib.sha256(os.fsencode(root.resolve())).hexdigest()[:16]
        folders.append(Path(tempfile.gettempdir(), f"remit-ua-{own}"))
    return folders


def _channels(root: Path) -> list[Channel]:
    urls, file = (_loose_setting(root, "alerts", key) for key in ("urls", "urls_file"))
    given = AlertSettings(urls=SecretStr(urls) if urls else None)
    try:
        return channels_in(given.model_copy(update={"urls_file": file and Path(file)}), root)
    except SettingsError:
        return channels_in(given, root)


def _loose_setting(root: Path, section: str, key: str) -> str | None:
    """One setting, found by its line alone, since the rest of the file may be what is wrong."""
    if value := os.environ.get(f"REMIT_UA_{section}__{key}".upper()):
        return value
    try:
        text = (root / SETTINGS_FILE).read_text("utf-8-sig", errors="replace")
    except OSError:
        return None
    text = text[max(text.find(f"[{section}]"), 0) :]
    found = re.search(rf"""^\s*(?:{section}\.)?{key}\s*=\s*("{{3}}|'{{3}}|["'])(.*?)\1""", text, re.M | re.S)
    return found[2] if found else None


def _beat(root: Path) -> None:
    try:
        address = load_settings(root / SETTINGS_FILE).alerts.heartbeat_url
        if address:
            from urllib.request import urlopen

            urlopen(address.get_secret_value(), timeout=_HEARTBEAT_TIMEOUT).close()
    except Exception as error:  # Its text may hold the URL, which is a secret.
        log("failed", logging.WARNING, job="heartbeat", error=type(error).__name__)
