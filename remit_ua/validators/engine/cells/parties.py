"""Codes that name parties, venues, zones and points."""

import re
from datetime import date
from functools import lru_cache

from remit_ua.schemas import vocabulary
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.codes import latin
from remit_ua.schemas.layout import Field, Layout
from remit_ua.schemas.types import Code, Eic, Party
from remit_ua.validators.engine.cells.rules import Fault, cell_rule
from remit_ua.validators.engine.context import Context

SHAPE = cell_rule(
    "party.code",
    ", which is not a code that the field takes. {allowed} "
    "A source's own code or name can be translated in the workspace's table of codes.",
    ", яке не є кодом, прийнятним для цього поля. {allowed} "
    "Власний код або назву з джерела можна замінити через таблицю кодів робочого простору.",
)
EIC_TYPE = cell_rule(
    "party.eic-type",
    ", an EIC of another kind of object: its third character is {letter}. {allowed}",
    ": це код EIC об'єкта іншого типу, бо його третій символ — {letter}. {allowed}",
)
CHECK_DIGIT = cell_rule(
    "party.check-digit",
    ", which fails the check digit of its scheme, {scheme}. Look for a mistyped character.",
    ", яке не проходить перевірку контрольного символу {scheme}. Перевірте, чи немає в коді описки.",
    fixed=False,
)
REGISTERED_CHECK_DIGIT = cell_rule(
    "party.check-digit-registered",
    ", which fails the check digit of its scheme, {scheme}, but stands so in NEURC's register.",
    ", яке не проходить перевірку контрольного символу {scheme}, але саме так записане в реєстрі НКРЕКП.",
    "warning",
    fixed=False,
)
UNREGISTERED = cell_rule(
    "party.unregistered",
    ", which is not in the loaded copy of NEURC's register of participants. Check the code, or load a newer copy.",
    ", якого немає в завантаженій копії реєстру учасників НКРЕКП. Перевірте код або завантажте новішу копію.",
    "warning",
    fixed=False,
)
EXCLUDED = cell_rule(
    "party.excluded",
    ", a participant that was excluded from NEURC's register on {date}.",
    ": цього учасника виключено з реєстру НКРЕКП {date}.",
    "warning",
    fixed=False,
)
EDRPOU = cell_rule(
    "party.edrpou",
    ". {allowed} A spreadsheet drops the leading zeros unless the column is formatted as text.",
    ". {allowed} Електронна таблиця відкидає початкові нулі, якщо стовпець не має текстового формату.",
)

_SHAPES = re.compile(
    r"(?P<BIL>XBIL)|(?P<ECR>ECRB-UA-\d{8}-\d{3})|(?P<LEI>[A-Z\d]{18}\d\d)|(?P<EIC>\d\d[A-Z][A-Z\d-]{13})"
    r"|(?P<GLN>\d{13})|(?P<BIC>[A-Z]{6}[A-Z\d]{2}(?:[A-Z\d]{3})?)|(?P<MIC>[A-Z\d]{4})",
    re.ASCII,
)
_HYPHENS = str.maketrans(dict.fromkeys("‐‑–−", "-"))


@lru_cache(maxsize=2**14)
def scheme_of(code: str) -> str | None:
    """The scheme whose shape a code has: `ECR`, `LEI`, `BIC`, `EIC`, `GLN`, `MIC` or `BIL`."""
    found = _SHAPES.fullmatch(code)
    scheme = found.lastgroup if found else None
    if scheme == "ECR":
        try:
            date.fromisoformat(code[8:16])
        except ValueError:
            return None
    if scheme == "BIC":
        from stdnum import bic

        # Its country is all that tells a BIC from a name of eight letters.
        return scheme if bic.is_valid(code) else None
    return scheme


@lru_cache(maxsize=2**14)
def _checks_out(code: str, scheme: str) -> bool:
    if scheme not in ("EIC", "LEI", "GLN", "EDRPOU"):
        return True
    from stdnum import ean, lei
    from stdnum.eu import eic
    from stdnum.ua import edrpou

    return {"EIC": eic, "LEI": lei, "GLN": ean, "EDRPOU": edrpou}[scheme].is_valid(code)


def _misfit(code: str, type_: Party | Eic) -> Fault | None:
    scheme = scheme_of(code)
    if scheme not in (type_.schemes if isinstance(type_, Party) else ("EIC",)):
        return Fault(SHAPE)
    if scheme == "EIC" and type_.eic_types and code[2] not in type_.eic_types:
        return Fault(EIC_TYPE, {"letter": code[2]})
    return None


def _spelt(text: str) -> str:
    return latin(text).translate(_HYPHENS)


def translation(text: str, type_: Party | Eic, context: Context) -> str | None:
    """The code that the workspace reports in place of this one, if the field can take it."""
    code = context.codes.get(latin(text)) or context.codes.get(_spelt(text))
    return _spelt(code) if code and _spelt(code) != _spelt(text) and not _misfit(_spelt(code), type_) else None


def read_party(text: str, type_: Party | Eic, context: Context, participant: bool) -> str | Fault:
    """A code, translated and checked. A `participant` is also looked up in the register."""
    code = translation(text, type_, context) or _spelt(text)
    if isinstance(type_, Eic) and not participant and not scheme_of(code):
        code = vocabulary.meant("zone", text) or code
    if fault := _misfit(code, type_):
        return fault
    register, scheme = context.registered, scheme_of(code) or ""
    sound = _checks_out(code, scheme)
    if register is None or code not in register:
        if not sound:
            return Fault(CHECK_DIGIT, {"scheme": scheme}, code)
        return Fault(UNREGISTERED, kept=code) if participant and register is not None else code
    excluded = register[code]
    if participant and excluded and excluded <= context.now.astimezone(KYIV).date():
        return Fault(EXCLUDED, {"date": excluded.isoformat()}, code)
    return code if sound else Fault(REGISTERED_CHECK_DIGIT, {"scheme": scheme}, code)


def read_edrpou(code: str) -> str | Fault:
    """A company's code, checked."""
    if not re.fullmatch(r"[0-9]{8}", code):
        return Fault(EDRPOU)
    return code if _checks_out(code, "EDRPOU") else Fault(CHECK_DIGIT, {"scheme": "EDRPOU"}, code)


def names_participant(layout: Layout, field: Field) -> bool:
    """Whether a field's party belongs in the register, as venues, zones, points and foreign operators do not."""
    if field.key in layout.reporter or field.name.endswith(("operator", "marketplace")):
        return False
    if isinstance(field.type, Party):
        return "MIC" not in field.type.schemes
    return isinstance(field.type, Eic) and any(field.key in keys for keys in layout.participant.values())


def type_field(layout: Layout, field: Field) -> Field | None:
    """The field that states the scheme of this one's code."""
    following = layout.by_key.get(f"f{(field.number or 0) + 1}")
    states = following and isinstance(following.type, Code) and "ECR" in following.type.codes.codes
    return following if states else None
