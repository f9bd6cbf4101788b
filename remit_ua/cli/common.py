"""What commands share: options, the language, the workspace, and who is acting."""

import getpass
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from remit_ua.schemas.errors import InputError, RemitError
from remit_ua.schemas.text import Lang, Text

if TYPE_CHECKING:
    from remit_ua.review.access import Viewer
    from remit_ua.workspace.workspace import Workspace

DATE_FORMATS = ["%Y-%m-%d", "%d.%m.%Y"]
MAX_NUMBER = 2**31 - 1
"""The largest number of a file, a proposal or a token."""

Headers = StrEnum("Headers", ["name", "number", "uk"])


class Language(StrEnum):
    """The values of `--lang`."""

    en = "en"
    uk = "uk"


class _Speech:
    chosen: Lang | None = None
    default: Lang = "en"


def _choose(language: Language | None) -> None:
    _Speech.chosen = None if language is None else "uk" if language == Language.uk else "en"
    _Speech.default = "uk" if os.environ.get("REMIT_UA_WORKSPACE__LANGUAGE") == "uk" else "en"


def lang() -> Lang:
    """The language of `--lang`, else of the workspace."""
    return _Speech.chosen or _Speech.default


def say(en: str, uk: str) -> str:
    """One of two wordings."""
    return Text(en, uk).say(lang())


InWorkspace = Annotated[
    Path | None, typer.Option("--workspace", "-w", help="The workspace. By default, the current folder if it is one.")
]
InLanguage = Annotated[Language | None, typer.Option("--lang", callback=_choose, is_eager=True, help="The language.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
OfAnnex = Annotated[int | None, typer.Option("--annex", min=1, max=9, help="The annex, where the file does not tell.")]
WithProfile = Annotated[str | None, typer.Option("--profile", help="A mapping profile's name, or its path.")]
ToOutput = Annotated[Path | None, typer.Option("--output", "-o", help="The file to write.")]
GenerateIds = Annotated[
    bool, typer.Option("--generate-ids", help="Fill in a blank UTI or contract id by ACER's algorithm.")
]
Annex = Annotated[int, typer.Option("--annex", min=1, max=9, help="The annex.")]
File = Annotated[Path, typer.Argument(readable=False, help="The file to read.")]
WithReason = Annotated[str, typer.Option("--reason", help="Why. It goes into the audit trail.")]


@contextmanager
def opened(root: Path | None) -> Iterator["Workspace"]:
    """The workspace of `-w`, else the current folder."""
    from remit_ua.ledger.faults import storage_faults
    from remit_ua.workspace.workspace import Workspace

    with Workspace(root or Path()) as workspace, storage_faults():
        _Speech.default = workspace.settings.workspace.language
        yield workspace


@contextmanager
def watched(root: Path | None, job: str) -> Iterator[None]:
    """For a command that may run with nobody looking: a fault that stops it is sent to the alert channels."""
    from remit_ua.monitoring.watchdog import alert_without_ledger

    try:
        yield
    except RemitError as fault:
        alert_without_ledger(root or Path(), [fault], job)
        raise
    # A pass may end well and still have met a fault, so it says itself how it went.
    if job != "pass":
        alert_without_ledger(root or Path(), [], job)


@contextmanager
def opened_if_any(root: Path | None) -> Iterator["Workspace | None"]:
    """The same, for a command that needs none."""
    with opened(root) if root or Path("remit.toml").is_file() else nullcontext() as workspace:
        yield workspace


def actor() -> str:
    """Who gives the command, as the audit trail names them."""
    try:
        return f"cli:{getpass.getuser()}"
    except (KeyError, OSError):
        return "cli"


def operator() -> "Viewer":
    """Whoever can run commands in a workspace can read all of it, and so is its administrator."""
    from remit_ua.review.access import Viewer

    return Viewer(actor(), "admin")


def password(new: bool = False) -> str:
    """A password from the terminal or from a pipe's first line; never an argument, which others could see."""
    if sys.stdin.isatty():
        return typer.prompt(say("Password", "Пароль"), hide_input=True, confirmation_prompt=new, err=True)
    return sys.stdin.readline().rstrip("\r\n")


@contextmanager
def written_to(output: Path | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears only when it is whole."""
    if output is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    special = output.exists() and not output.is_file()
    draft = output if special else output.with_name(f".{output.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as target:
            yield target
        if not special:
            draft.replace(output)
    except OSError as error:
        raise InputError(
            f"Cannot write {output}: {error.strerror}.", f"Не вдалося записати {output}: {error.strerror}."
        ) from None
    finally:
        if not special and draft.exists():
            draft.unlink()
