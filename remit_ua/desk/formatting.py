"""How pages write times, counts, names and the audit trail's actions."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial
from itertools import zip_longest
from typing import Any

from markupsafe import Markup

from remit_ua.exports.columns import MARKS, filled_in
from remit_ua.review import trail_wording
from remit_ua.review.access import ROLE_NAMES
from remit_ua.review.filters import NOBODY, today
from remit_ua.review.passwords import SHORTEST_PASSWORD
from remit_ua.schemas.annexes import ANNEXES, annex_name, deal_examples, layout, operator_examples
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.layout import SEPARATOR, Field, Layout
from remit_ua.schemas.states import OWED, STANDING, STATE_NAMES
from remit_ua.schemas.text import Lang, Text
from remit_ua.schemas.types import Code
from remit_ua.validators import rule_titles, wording
from remit_ua.workspace.banner import banner_of, stays_at_home

_NAMES: dict[str, Text] = {
    **{str(state): name for state, name in STATE_NAMES.items()},
    **{str(severity): name for severity, name in wording.SEVERITIES.items()},
    **ROLE_NAMES,
    "client-set": Text("client set", "налаштовано клієнта"),
    "link": Text("password link made", "створено посилання для пароля"),
    "login": Text("logged in", "вхід"),
    "login-failed": Text("failed login", "невдала спроба входу"),
    "logout": Text("logged out", "вихід"),
    "signed": Text("signed", "підписано"),
    "answered": Text("answered", "є квитанція"),
    "event.new": Text("new", "нова"),
    "event.modify": Text("change", "зміна"),
    "event.cancel": Text("cancellation", "скасування"),
    "event.error": Text("withdrawal", "відкликання"),
    "event.correct": Text("correction", "виправлення"),
    "file": Text("handed in", "передано"),
    "refuse": Text("file refused", "файл не прийнято"),
    "change": Text("mended", "виправлено"),
    "override": Text("error overridden", "помилку знято рішенням"),
    "mend": Text("taken after a mend", "взято після виправлення"),
    "retry": Text("tried again", "перевірено повторно"),
    "dismiss": Text("dismissed", "закрито"),
    "reopen": Text("reopened", "відкрито знову"),
    "note": Text("note for the client", "примітка для клієнта"),
    "dismiss-item": Text("item dismissed", "питання закрито"),
    "bind": Text("mode fixed", "режим закріплено"),
    "accept-clock": Text("clock vouched for", "годинник підтверджено"),
    "withdraw": Text("withdrawn", "відкликано"),
    "cancel": Text("cancelled", "скасовано"),
    "anew": Text("sent anew", "надіслано заново"),
    "amend": Text("amended", "змінено умови"),
    "correct": Text("corrected", "виправлено помилку"),
    "answer": Text("answered about the book", "надано відповідь щодо реєстру"),
    "overtake": Text("question closed by a later file", "запитання закрито пізнішим файлом"),
    "acknowledge": Text("acknowledgement given", "видано підтвердження"),
    "log-request": Text("NEURC's request logged", "зареєстровано запит НКРЕКП"),
    "move-request": Text("request's deadline changed", "змінено строк запиту"),
    "answer-request": Text("request answered", "надано відповідь на запит"),
    "propose": Text("proposed", "запропоновано"),
    "approve": Text("approved", "схвалено"),
    "decline": Text("declined", "не схвалено"),
    "pack": Text("packed", "запаковано"),
    "sign": Text("signed", "підписано"),
    "hand-back": Text("signature handed back", "повернуто підпис"),
    "deliver": Text("delivered", "доставлено"),
    "receipt": Text("receipt", "квитанція"),
    "follow": Text("executions followed their contract", "стан виконань узгоджено з договором"),
    "reconcile": Text("reconciled", "звірено"),
    "release": Text("released", "вивільнено"),
    "user": Text("user set", "налаштовано користувача"),
    "token": Text("token made", "створено токен"),
    "before": Text("before", "було"),
    "after": Text("after", "стало"),
    "reason": Text("reason", "причина"),
    "approved_by": Text("approved by", "схвалено"),
    "name": Text("name", "назва"),
    "records": Text("records", "записи"),
    "valid": Text("valid", "правильних"),
    "signer": Text("signer", "підписувач"),
    "revoke": Text("token revoked", "відкликано токен"),
}
_MONTHS = Text(
    "January February March April May June July August September October November December",
    "січень лютий березень квітень травень червень липень серпень вересень жовтень листопад грудень",
)


def _day(lang: Lang, day: date) -> str:
    month = _MONTHS.en.split()[day.month - 1][:3]
    return f"{day:%d.%m.%Y}" if lang == "uk" else f"{day.day}\u00a0{month}\u00a0{day.year}"


def _when(lang: Lang, moment: datetime | None) -> str:
    return f"{_day(lang, moment.astimezone(KYIV).date())}\u00a0{moment.astimezone(KYIV):%H:%M}" if moment else "—"


def _written_time(lang: Lang, written: str) -> str:
    """A stored date or time, or several."""
    moments = [datetime.fromisoformat(each) for each in written.split(SEPARATOR) if each]
    return ", ".join(_when(lang, each) if each.tzinfo else _day(lang, each.date()) for each in moments)


def _kyiv_times(lang: Lang, written: str) -> str:
    """The times in a stored cell, which are in UTC; nothing for a cell that has none."""
    return " – ".join(_when(lang, moment) for moment in wording.utc_times(written))


def _amount(lang: Lang, written: str) -> str:
    """A stored number or range with its thousands parted, and every digit kept. A formula stays as it is."""
    if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?(/-?[0-9]+(\.[0-9]+)?)?", written):
        return written
    english = "–".join(f"{Decimal(each):,f}" for each in written.split("/"))
    return english.replace(",", "\u00a0").replace(".", ",") if lang == "uk" else english


def _left(lang: Lang, due: datetime) -> str:
    seconds = (due - datetime.now(UTC)).total_seconds()
    hours, minutes = divmod(int(abs(seconds)) // 60, 60)
    d, h, m = Text("d h min", "дн. год хв").say(lang).split()
    span = f"{hours // 24} {d}" if hours >= 48 else f"{hours} {h}" if hours >= 6 else f"{hours} {h} {minutes} {m}"
    span = span.removeprefix(f"0 {h} ")
    return (Text(f"{span} left", f"ще {span}") if seconds >= 0 else Text(f"{span} overdue", f"минув {span} тому")).say(
        lang
    )


def _urgency(due: datetime) -> str:
    now = datetime.now(KYIV)
    return "bad" if due < now else "warn" if due.astimezone(KYIV).date() == now.date() else "calm"


def _codes(lang: Lang, field: Field) -> dict[str, str]:
    listed = field.type.codes.codes if isinstance(field.type, Code) else {}
    return {code: meaning.say(lang) if meaning else "" for code, meaning in listed.items()}


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _with_headers(row: Markup, headers: list[str]) -> Markup:
    """A table's row whose cells each know their column, since on a phone they stand one under another."""
    before, *cells = row.split(Markup("<td"))
    for cell, header in zip_longest(cells, headers[: len(cells)], fillvalue=""):
        opening = Markup('<td data-header="{}"').format(header.lstrip(">")) if header else Markup("<td")
        before += opening + cell
    return before


def _ceiling(most: int) -> int:
    """A round, even number for the top of a chart."""
    rounds = (step * 10**power for power in range(12) for step in (2, 4, 6, 8, 10))
    return next(number for number in rounds if number >= most)


def _filled_in(annex: Layout, kind: str) -> set[str]:
    """The fields that a form need not ask for. Whose record it is, and its id, are always asked."""
    return filled_in(annex) - {*annex.participant[kind], *annex.ident[kind]}


def _optional_in(annex: Layout, kind: str) -> list[str]:
    """The fields that a form folds away: those that are filled in, or that a usual record of its kind does without."""
    examples = (deal_examples.EXAMPLES | operator_examples.EXAMPLES)[annex.annex][kind]
    given = {key for example in examples for key in example}
    asked = {field.key for field in annex.columns if field.key in given or annex.mark(field.key, kind) == "M"}
    kept = asked - _filled_in(annex, kind)
    return [field.key for field in annex.columns if field.key not in kept]


def filters(lang: Lang) -> dict[str, Callable[..., Any]]:
    """The templates' filters."""
    return {
        "say": lambda text: text.say(lang),
        "named": lambda key: _NAMES[key].say(lang) if key in _NAMES else key,
        "figure": lambda number: f"{number:,}".replace(",", Text(",", "\u00a0").say(lang)),
        "day": partial(_day, lang),
        "when": partial(_when, lang),
        "day_of": lambda moment: _day(lang, today(moment)),
        "written_time": partial(_written_time, lang),
        "kyiv_times": partial(_kyiv_times, lang),
        "amount": partial(_amount, lang),
        "item_of": lambda key, items: items[key],
        "month": lambda day: f"{_MONTHS.say(lang).split()[day.month - 1]} {day.year}",
        "left": partial(_left, lang),
        "urgency": _urgency,
        "annex": lambda annex: annex_name(annex).say(lang),
        "field_title": lambda field: field.title.say(lang),
        "codes": partial(_codes, lang),
        "allowed": lambda field: wording.allowed(field, lang),
        "reason": lambda finding: _sentence(wording.reason(finding, lang)),
        "rule_title": lambda rule: rule_titles.heading(rule).say(lang),
        "where": lambda finding: wording.where(finding, lang),
        "shown": wording.shown,
        "sentence": _sentence,
        "suggested": wording.suggested_value,
        "ceiling": _ceiling,
        "with_headers": _with_headers,
        "optional_in": _optional_in,
        "naming": lambda findings, key: [finding for finding in findings if key in finding.fields],
        "merged": lambda first, second: {**first, **second},
        "tuple": tuple,
        "zip": zip,
        "person": lambda actor: trail_wording.person(actor, lang),
    }


def constants(lang: Lang) -> dict[str, Any]:
    """The templates' globals. `t` picks one of two wordings, so that a page cannot lack either."""
    return {
        "lang": lang,
        "t": lambda en, uk: Text(en, uk).say(lang),
        "layout": layout,
        "banner_of": banner_of,
        "stays_at_home": stays_at_home,
        "filled_in": _filled_in,
        "ANNEXES": ANNEXES,
        "MARKS": MARKS,
        "NOBODY": NOBODY,
        "OWED": OWED,
        "SHORTEST_PASSWORD": SHORTEST_PASSWORD,
        "STANDING": STANDING,
    }
