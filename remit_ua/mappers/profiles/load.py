"""Reading a profile's TOML. Each mistake is reported with its key."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from pydantic import ValidationError

from remit_ua.mappers import limits
from remit_ua.mappers.profiles.model import HOUR, PLACEHOLDER, Book, Filter, Hours, Lookup, Profile
from remit_ua.mappers.profiles.targets import HOURLY, LOG, NUMBERS, key_of, type_of
from remit_ua.mappers.profiles.values import plain
from remit_ua.mappers.tables import text
from remit_ua.mappers.tables.headers import keys_of, nearest
from remit_ua.mappers.tables.reference import entries
from remit_ua.schemas.annexes import ANNEXES, FUNDAMENTALS
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import InputError, SettingsError

_T = TypeVar("_T")
_SECTIONS = ("columns", "constants", "templates", "values", "lookups", "scale", "round")
_WANTED = {
    "missing": ("it is required", "він обов'язковий"),
    "string_type": ("it must be text in quotes", "тут має бути текст у лапках"),
    "dict_type": ("it must be a table", "тут має бути таблиця"),
    "model_type": ("it must be a table", "тут має бути таблиця"),
    "bool_parsing": ("it must be true or false", "тут має бути true або false"),
    "list_type": ("it must be a list; write [[filters]]", "тут має бути список; пишіть [[filters]]"),
}


class _MistakeError(Exception):
    """A key, and what is wrong with it in English and Ukrainian."""


def load_profile(path: Path) -> Profile:
    """The profile in a file, with its look-up tables read."""
    try:
        limits.check_size(path.stat().st_size, limits.MAX_LOADED)
        data = tomllib.loads(b"".join(text.blocks(path)).decode(), parse_float=Decimal)
        return _checked({"name": path.stem} | data, path.parent)
    except OSError:
        raise SettingsError(f"The profile {path} cannot be opened.", f"Профіль {path} неможливо відкрити.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SettingsError(
            f"The profile {path.name} is not valid TOML: {error}.",
            f"Профіль {path.name} не є коректним TOML: {error}.",
        ) from None
    except InputError as error:
        raise SettingsError(f"Profile {path.name}: {error.text.en}", f"Профіль {path.name}: {error.text.uk}") from None
    except _MistakeError as mistake:
        key, en, uk = mistake.args
        raise SettingsError(
            f"Profile {path.name}, key {key}: {en}.", f"Профіль {path.name}, ключ {key}: {uk}."
        ) from None


def _checked(data: dict[str, Any], folder: Path) -> Profile:
    try:
        written = Profile.model_validate(data)
    except ValidationError as error:
        raise _worded(error) from None
    if written.target != "annex" and (written.annex not in (None, 1, 5) or written.hours):
        key = "hours" if written.hours else "annex"
        raise _MistakeError(key, "it does not go with a trading log", "для журналу торгів це не підходить")
    if written.target == "annex" and written.annex is None and (written.columns or written.templates or written.hours):
        raise _MistakeError("annex", "it is required where columns are mapped", "без нього стовпці не зіставити")
    if written.book:
        _check_book(written, written.book)
    _check_forms(written)
    _check_sources(written)
    profile = written.model_copy(update={name: _keyed(written, name, getattr(written, name)) for name in _SECTIONS})
    if profile.hours:
        _check_hours(profile, profile.hours)
    for key in sorted(profile.columns.keys() & profile.templates.keys()):
        raise _MistakeError(f"templates.{key}", "the field is in [columns] too", "це поле є також у [columns]")
    for (key, lookup), name in zip(profile.lookups.items(), written.lookups, strict=True):
        profile.tables[key] = (lookup.file, _table(lookup, folder, f"lookups.{name}"))
    return profile


def _worded(error: ValidationError) -> _MistakeError:
    # A misspelt key is also a missing one, and the misspelling is what to mend.
    first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in first["loc"]).lstrip(".")
    if first["type"] == "extra_forbidden":
        sections: dict[object, Any] = {"hours": Hours, "book": Book, "filters": Filter, "lookups": Lookup}
        known = sections.get(first["loc"][0], Profile).model_fields
        near = get_close_matches(str(first["loc"][-1]), known, 1, 0)[0]
        return _MistakeError(
            key, f'there is no such key; the nearest is "{near}"', f'такого немає; найближчий — "{near}"'
        )
    if first["type"] == "literal_error":
        allowed = first["ctx"]["expected"]
        return _MistakeError(key, f"it must be {allowed}", f"дозволено {allowed.replace(' or ', ' або ')}")
    if key == "annex":
        return _MistakeError(key, "it must be a number from 1 to 9", "тут має бути число від 1 до 9")
    if key.startswith("round."):
        return _MistakeError(key, "it must be a number from 0 to 5", "тут має бути число від 0 до 5")
    return _MistakeError(key, *_WANTED.get(first["type"], ("it must be a number", "тут має бути число")))


def _keyed(profile: Profile, section: str, given: Mapping[str, _T]) -> dict[str, _T]:
    """A section by field keys. With no annex the names stay, and are matched once a file shows its annex."""
    keyed: dict[str, _T] = {}
    for name, entry in given.items():
        where = f"{section}.{name}"
        annexes: list[int | None] = [*ANNEXES, FUNDAMENTALS] if profile.annex is None else [profile.annex]
        if profile.target != "annex":
            annexes = [None, profile.annex or 1] if section in ("constants", "values", "lookups") else [None]
        found = [(key, annex) for annex in annexes if (key := key_of(name, annex))]
        if not found:
            raise _no_field(where, name, annexes[0])
        is_number = any(isinstance(type_of(*field), NUMBERS) for field in found)
        if section == "round" and not is_number:
            raise _MistakeError(where, "only a number can be rounded", "округлити можна лише число")
        if section == "scale" and not (entry and is_number):
            raise _MistakeError(
                where, "only a number can be scaled, and not by 0", "масштабувати можна лише число, і не на 0"
            )
        key = name if len(annexes) > 2 else found[0][0]
        if key in keyed:
            raise _MistakeError(where, f"{key} is named twice", f"{key} названо двічі")
        keyed[key] = entry
    return keyed


def _no_field(where: str, name: str, annex: int | None) -> _MistakeError:
    if annex is not None and (keys := ", ".join(keys_of(name, annex))):
        return _MistakeError(
            where, f"several fields have this name; write one of {keys}", f"вкажіть одне з полів {keys}"
        )
    near = get_close_matches(name, LOG, 1, 0)[0] if annex is None else nearest(name, annex)
    return _MistakeError(where, f'there is no such field; the nearest is "{near}"', f'поля немає; найближче — "{near}"')


def _check_forms(profile: Profile) -> None:
    for key, zone in (("zone", profile.zone), ("hours.zone", profile.hours.zone if profile.hours else None)):
        try:
            ZoneInfo("UTC" if zone is None else zone)
        except (LookupError, ValueError, OSError):
            raise _MistakeError(
                key,
                f'"{zone}" is no time zone, such as Europe/Kyiv',
                f'"{zone}" не є часовим поясом, як-от Europe/Kyiv',
            ) from None
    try:
        "".encode(codecs.lookup(profile.encoding or "utf-8").name)
    except (LookupError, ValueError):
        raise _MistakeError("encoding", "there is no such encoding", "такого кодування немає") from None
    example = datetime(2026, 3, 31, 14, 5, tzinfo=KYIV)
    for place, form in enumerate(profile.date_formats, 1):
        try:
            back = datetime.strptime(example.strftime(form), form)  # noqa: DTZ007
        except (ValueError, re.error):
            back = None
        if back is None or back.date() != example.date() or back.hour not in (0, 14):
            raise _MistakeError(
                f"date_formats[{place}]",
                f'"{form}" does not give a whole date, as "%d.%m.%Y %H:%M" does',
                f'"{form}" не задає повної дати, як-от "%d.%m.%Y %H:%M"',
            )


def _check_sources(profile: Profile) -> None:
    for key, template in profile.templates.items():
        if not PLACEHOLDER.search(template) or re.search("[{}]", PLACEHOLDER.sub("", template)):
            raise _MistakeError(
                f"templates.{key}", "each column's name must stand in {braces}", "назва стовпця має стояти у {дужках}"
            )
    for place, rule in enumerate(profile.filters, 1):
        if bool(rule.keep) == bool(rule.drop):
            raise _MistakeError(f"filters[{place}]", "give either keep or drop", "вкажіть або keep, або drop")


def _check_book(profile: Profile, book: Book) -> None:
    from remit_ua.mappers.profiles.book.questions import TOPICS
    from remit_ua.mappers.profiles.book.terms import TERMS

    if profile.annex != 1 or profile.hours or profile.file_name or profile.target != "annex":
        raise _MistakeError(
            "book",
            "it needs annex = 1, and neither [hours] nor file_name",
            "потрібно annex = 1, без [hours] і file_name",
        )
    named = [(f"columns.{header}", term, [*TERMS]) for header, term in book.columns.items()]
    named += [(f"given.{name}", name, [*TERMS, *TOPICS]) for name in book.given]
    named += [(f"words.{name}", name, [*TOPICS]) for name in book.words]
    for key, name, known in named:
        if name not in known:
            near = get_close_matches(name, known, 1, 0)[0]
            raise _MistakeError(
                f"book.{key}", f'there is no "{name}"; the nearest is "{near}"', f'"{name}" немає; найближче — "{near}"'
            )


def _check_hours(profile: Profile, hours: Hours) -> None:
    fields = HOURLY.get((profile.annex or 0, hours.per))
    if fields is None:
        key = "hours.per" if profile.annex in (3, 6) else "hours"
        raise _MistakeError(key, "this annex does not take it", "для цього додатка його не вказують")
    if hours.price and not fields[1]:
        raise _MistakeError("hours.price", "this annex has no price", "у цьому додатку немає ціни")
    if bool(hours.hour) == (HOUR in hours.quantity) or (hours.hour and HOUR in (hours.price or "")):
        raise _MistakeError(
            "hours.quantity",
            'give either "hour", the column of hours\' numbers, or a pattern of headers such as "H{hour}"',
            'вкажіть або "hour", стовпець із номерами годин, або зразок заголовків, як-от "H{hour}"',
        )
    if profile.annex == 1 and hours.zone is None and profile.zone not in (KYIV.key, "Europe/Kiev"):
        raise _MistakeError(
            "hours.zone", "name the delivery zone's own time zone", "вкажіть часовий пояс самої зони постачання"
        )
    own = {fields[0], *fields[2:], *([fields[1]] if hours.price else [])}
    for section in ("columns", "templates"):
        for key in sorted(own & getattr(profile, section).keys()):
            raise _MistakeError(f"{section}.{key}", "[hours] fills in this field", "це поле заповнює [hours]")


def _table(lookup: Lookup, folder: Path, where: str) -> dict[str, str | None]:
    table: dict[str, str | None] = {}
    try:
        for row, (key, value), sound in entries(folder / lookup.file, (lookup.key, lookup.value)):
            if not sound:
                raise InputError(f"Row {row} cannot be read.", f"Рядок {row} неможливо прочитати.")
            if key and value and table.setdefault(plain(key), value) != value:
                table[plain(key)] = None
    except InputError as error:
        en, uk = (f"{lookup.file}: {sentence.removesuffix('.')}" for sentence in error.text)
        raise _MistakeError(where, en, uk) from None
    return table
