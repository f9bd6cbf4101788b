"""A client's details as people type them, in a form, a command or a table, made into a sound record."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import cast

from stdnum.eu import eic
from stdnum.lei import is_valid as is_lei

from remit_ua.outbox.mail import checked_address
from remit_ua.pipeline.ingest import printable
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.clients import ANNEXES_OF, DEFAULT_FIELDS, KINDS, Client, Contact, Kind, Mandate
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.firms import Firms
from remit_ua.schemas.text import Lang
from remit_ua.schemas.types import Code
from remit_ua.validators.engine.cells.parties import scheme_of

DETAILS = ("name", "kind", "codes", "annexes", "from", "until", "contacts", *DEFAULT_FIELDS)
"""What can be said of a client beside its main code."""

_LONGEST_NAME, _LONGEST_DEFAULT = 300, 100
_CONTACT = re.compile(r"(?P<name>.*?)\s*<?(?P<email>[^\s<>]+@[^\s<>]+)>?(\s+\(?(?P<language>uk|en)\)?)?", re.IGNORECASE)


def codes_in(typed: str) -> list[str]:
    """The participants' codes in a text, in their order."""
    codes = list(dict.fromkeys(latin(code) for code in re.split(r"[\s,;]+", typed) if code))
    for code in codes:
        if scheme_of(code) is None and not re.fullmatch(r"[0-9]{8}", code):
            raise InputError(
                f"{printable(code)} is no participant's code: give an ECRB code, LEI, BIC, EIC, GLN or EDRPOU.",
                f"{printable(code)} не є кодом учасника: вкажіть код ECRB, LEI, BIC, EIC, GLN або ЄДРПОУ.",
            )
    return codes


def _firms_codes(typed: str) -> list[str]:
    """The same, where a mistyped code would leave a firm's records outside its mandate unnoticed."""
    codes = codes_in(typed)
    for code in codes:
        is_valid = {"EIC": eic.is_valid, "LEI": is_lei}.get(scheme_of(code) or "")
        if is_valid and not is_valid(code):
            raise InputError(f"The check character of {code} is wrong.", f"У коді {code} хибний контрольний символ.")
    return codes


def day_in(typed: str) -> date | None:
    """A day as people or spreadsheets write it; none for a blank."""
    if not (text := typed.strip()):
        return None
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(re.sub(r"[T ]00:00(:00)?$", "", text), form).replace(tzinfo=UTC).date()
        except ValueError:
            continue
    raise InputError(
        f'"{printable(text)}" is no date: write 2026-03-31 or 31.03.2026.',
        f"«{printable(text)}» не є датою: пишіть 2026-03-31 або 31.03.2026.",
    )


def _kind(typed: str) -> Kind:
    if (kind := typed.strip().lower()) not in KINDS:
        raise InputError(
            "A client's kind is participant, venue or operator.", "Вид клієнта — participant, venue або operator."
        )
    return kind


def _annexes(typed: str) -> frozenset[int]:
    numbers: set[int] = set()
    for part in filter(None, re.split(r"[\s,;]+", typed)):
        found = re.fullmatch(r"([0-9])(?:[-–]([0-9]))?", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        if not span:
            raise InputError(
                "Give annexes as numbers from 1 to 9, and 0 for chapter 3: 1 2, or 1-4.",
                "Вкажіть додатки числами від 1 до 9, а главу 3 — нулем: 1 2 або 1-4.",
            )
        numbers.update(span)
    return frozenset(numbers)


def _mandate(old: Client, kind: Kind, typed: Mapping[str, str]) -> Mandate:
    mandate, allowed = old.mandate, ANNEXES_OF[kind]
    if "annexes" in typed:
        mandate = replace(mandate, annexes=_annexes(typed["annexes"]))
    elif kind != old.kind:
        mandate = replace(mandate, annexes=(mandate.annexes & allowed) | (allowed - ANNEXES_OF[old.kind]))
    if "from" in typed:
        mandate = replace(mandate, since=day_in(typed["from"]))
    if "until" in typed:
        mandate = replace(mandate, until=day_in(typed["until"]))

    if others := mandate.annexes - allowed:
        annex = min(others)
        owner = next(other for other, theirs in ANNEXES_OF.items() if annex in theirs)
        raise InputError(
            f"Annex {annex} may be given only to a {KINDS[owner].en}: a client of the kind {owner}.",
            f"Додаток {annex} може подавати лише {KINDS[owner].uk}: клієнт виду {owner}.",
        )
    if mandate.since and mandate.until and mandate.until < mandate.since:
        raise InputError("The mandate ends before it begins.", "Доручення закінчується раніше, ніж починається.")
    return mandate


def _contacts(typed: str, language: Lang) -> tuple[Contact, ...]:
    contacts = {}
    # A comma parts two contacts only after an address, since a name may hold one.
    for part in re.split(r"[;\r\n]", re.sub(r"(@[^,;\n]*),", r"\1;", typed)):
        if text := part.strip():
            found = _CONTACT.fullmatch(text)
            email = checked_address(found["email"] if found else text)
            assert found
            spoken = cast(Lang, (found["language"] or language).lower())
            contacts[email.lower()] = Contact(email, printable(found["name"]), spoken)
    return tuple(contacts.values())


def _default(name: str, typed: str) -> str:
    annex, key = next(iter(DEFAULT_FIELDS[name].items()))
    held = layout(annex).by_key[key].type
    if isinstance(held, Code):
        if code := held.codes.match(typed):
            return code
        allowed = ", ".join(held.codes.codes)
        raise InputError(f"The {name} must be one of {allowed}.", f"Для {name} дозволено: {allowed}.")
    if len(typed) > _LONGEST_DEFAULT or not typed.isprintable():
        raise InputError(
            f"The {name} is one line of up to {_LONGEST_DEFAULT} characters.",
            f"Значення {name} — один рядок до {_LONGEST_DEFAULT} символів.",
        )
    return typed


def new_client(typed_code: str, register: Firms) -> Client:
    """A client with nothing but what the register says of it."""
    codes = _firms_codes(typed_code)
    if len(codes) != 1:
        raise InputError("Give one main code for a client.", "Вкажіть один основний код клієнта.")
    if (firm := register.find(codes[0])) is None:
        return Client(codes[0], "")
    listed = (firm.ecrb, firm.edrpou, *firm.eics, firm.lei, firm.bic)
    sound = (code for code in listed if code and (scheme_of(code) or re.fullmatch(r"[0-9]{8}", code)))
    own = (code for code in sound if code != codes[0] and register.find(code) == firm)
    return Client(codes[0], firm.name, other_codes=tuple(own))


def with_details(old: Client, typed: Mapping[str, str], language: Lang) -> Client:
    """A client with the details that are given in the place of its own. A contact's language defaults to this one."""
    name = " ".join(typed.get("name", "").split()) or old.name
    if not name:
        raise InputError(
            f"Give a name for {old.code}: the register that is loaded has none.",
            f"Вкажіть назву для {old.code}: у завантаженому реєстрі її немає.",
        )
    if len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"A name is plain text of up to {_LONGEST_NAME} characters.",
            f"Назва — звичайний текст до {_LONGEST_NAME} символів.",
        )
    kind = _kind(typed.get("kind") or old.kind)
    other_codes = old.other_codes
    if "codes" in typed:
        other_codes = tuple(code for code in _firms_codes(typed["codes"]) if code != old.code)
    contacts = _contacts(typed["contacts"], language) if "contacts" in typed else old.contacts
    wanted = {key: typed.get(key, old.defaults.get(key, "")).strip() for key in DEFAULT_FIELDS}
    defaults = {key: _default(key, value) for key, value in wanted.items() if value}
    return Client(old.code, name, kind, other_codes, _mandate(old, kind, typed), contacts, defaults)


def as_typed(client: Client) -> dict[str, str]:
    """The details as a form shows them."""
    mandate = client.mandate
    return {
        "code": client.code,
        "name": client.name,
        "kind": client.kind,
        "codes": " ".join(client.other_codes),
        "annexes": " ".join(map(str, sorted(mandate.annexes))),
        "from": str(mandate.since or ""),
        "until": str(mandate.until or ""),
        "contacts": "\n".join(f"{each.name} <{each.email}> {each.language}".strip() for each in client.contacts),
        **client.defaults,
    }
