"""The options that commands share, and the language that they speak."""

import getpass
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Lang, Text

if TYPE_CHECKING:
    from remit_ua.workspace.workspace import Workspace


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
WithReason = Annotated[str, typer.Option("--reason", help="Why. It goes into the audit trail.")]


@contextmanager
def opened(root: Path | None) -> Iterator["Workspace"]:
    """The workspace of `-w`, else the current folder."""
    from remit_ua.workspace.workspace import Workspace, storage_faults

    with Workspace(root or Path()) as workspace, storage_faults():
        _Speech.default = workspace.settings.workspace.language
        yield workspace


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
