"""What a field takes, in words."""

from difflib import get_close_matches
from functools import lru_cache

from remit_ua.schemas import types
from remit_ua.schemas.codes import CodeList, latin
from remit_ua.schemas.layout import SEPARATOR, Field
from remit_ua.schemas.text import Lang, Text
from remit_ua.validators.engine.cells.scalars import DAY_CODES

MOST_CODES = 40

_SCHEMES = {"ECR": "ECRB (ECRB-UA-20230601-001)", "BIL": "XBIL"}


def allowed(field: Field, lang: Lang) -> str:
    """The sentence `Allowed: BL, PL, OP.`"""
    several = Text(f"; several are parted by {SEPARATOR}", f"; кілька значень розділяють знаком {SEPARATOR}")
    lead = Text("Allowed", "Дозволено").say(lang)
    return f"{lead}: {takes(field.type).say(lang)}{several.say(lang) if field.repeats else ''}."


def takes(type_: types.FieldType) -> Text:
    """What a type holds, as a phrase."""
    match type_:
        case types.Code(codes):
            listed, rest = ", ".join(list(codes.codes)[:MOST_CODES]), len(codes.codes) - MOST_CODES
            return Text(f"{listed} and {rest} more", f"{listed} і ще {rest}") if rest > 0 else Text(listed, listed)
        case types.Words(length) | types.Identifier(length, True):
            return Text(f"text of up to {length} characters", f"текст завдовжки до {length} символів")
        case types.Identifier(length):
            return Text(f"up to {length} characters, with no spaces", f"до {length} символів без пробілів")
        case types.Number(digits, point_counts):
            en, uk = (" (the point counts)", " (разом із крапкою)") if point_counts else ("", "")
            return Text(
                f"a number of up to {digits} digits{en}, with at most 5 decimals",
                f"число до {digits} цифр{uk}, із них не більше 5 десяткових",
            )
        case types.Integer(least, most):
            return Text(f"a whole number from {least} to {most}", f"ціле число від {least} до {most}")
        case types.NumberOrFormula(length):
            return Text(
                f"a number, or a formula of up to {length} characters", f"число або формула до {length} символів"
            )
        case types.NumberOrRange():
            return Text("a number, or a range such as 100/200", "число або діапазон, як-от 100/200")
        case types.Date():
            return Text("a date such as 2026-03-31 or 31.03.2026", "дата, як-от 2026-03-31 або 31.03.2026")
        case types.DateSpan():
            return Text("two dates, such as 2026-01-01/2026-03-31", "дві дати, як-от 2026-01-01/2026-03-31")
        case types.Instant():
            return Text(
                "a date and time such as 2026-03-31T14:05:00+03:00 or 31.03.2026 14:05",
                "дата й час, як-от 2026-03-31T14:05:00+03:00 або 31.03.2026 14:05",
            )
        case types.Span():
            example = "2026-03-30T21:00Z/2026-03-31T21:00Z"
            return Text(f"a start and an end, such as {example}", f"початок і кінець, як-от {example}")
        case types.ClockSpan():
            return Text(
                "local times with no offset, such as 08:00/20:00", "місцевий час без зсуву від UTC, як-от 08:00/20:00"
            )
        case types.TradingHours():
            return Text("times in UTC, such as 09:00Z/17:00Z", "час за UTC, як-от 09:00Z/17:00Z")
        case types.Weekdays():
            days = ", ".join(DAY_CODES)
            return Text(f"{days}, or a range such as MOtoWE", f"{days} або діапазон, як-от MOtoWE")
        case types.Resolution():
            return Text("a duration such as PT15M, PT60M or P1D", "тривалість, як-от PT15M, PT60M або P1D")
        case types.Party(schemes, letters):
            named = ", ".join(_SCHEMES.get(scheme, scheme) for scheme in schemes)
            en, uk = (f"; an EIC{_of_type(letters).en}", f"; EIC{_of_type(letters).uk}") if letters else ("", "")
            return Text(f"a code of {named}{en}", f"код {named}{uk}")
        case types.Eic(letters):
            return Text(
                f"an EIC of 16 characters{_of_type(letters).en}", f"код EIC із 16 символів{_of_type(letters).uk}"
            )
        case types.Edrpou():
            return Text("an EDRPOU code of 8 digits", "код ЄДРПОУ з 8 цифр")


def _of_type(letters: str) -> Text:
    if not letters:
        return Text("", "")
    en, uk = (word.join(filter(None, (", ".join(letters[:-1]), letters[-1]))) for word in (" or ", " або "))
    return Text(f" with {en} in the third place", f" з літерою {uk} на третьому місці")


@lru_cache(maxsize=4096)
def nearest_code(codes: CodeList, value: str) -> str | None:
    """The code that a person probably meant: the only one whose meaning starts so, else the nearest in spelling."""
    typed = latin(value)
    meant = [code for code, text in codes.codes.items() if any(latin(words).startswith(typed) for words in text or ())]
    if len(typed) > 2 and len(meant) == 1:
        return meant[0]
    # Numbered codes that are near in spelling are not near in meaning: A01 may be yes, and A02 no.
    if len(codes.codes) == 1 or any(letter.isdigit() for letter in typed):
        return None
    spellings = {latin(code): code for code in codes.codes}
    near = get_close_matches(typed, spellings, 1, 0.65) if len(typed) < 20 else []
    return spellings[near[0]] if near else None
