"""The audit trail's entries as sentences.

Each wording follows the name of who acted. `{it}` is the entry's subject, and any other name is a key of its detail.
Where the detail has that key with `_uk` too, the Ukrainian takes that.
The Ukrainian is impersonal, since a name does not tell its bearer's gender.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from remit_ua.review.access import ROLE_NAMES
from remit_ua.schemas.clients import KINDS
from remit_ua.schemas.text import Lang, Text
from remit_ua.validators.wording import shown

_MOST_CHANGES = 8

# Each line: the action, the English and the Ukrainian.
_ACTIONS = """
file | handed in {it}, “{name}”: valid {valid}, rejected {rejected} | передано {it}, «{name}»: правильних записів {valid}, відхилених {rejected}
refuse | handed in {it}, “{name}”, from which no record was taken | передано {it}, «{name}», з якого не взято жодного запису
keep-profile | confirmed how the book “{name}” is read | підтверджено, як читати реєстр «{name}»
acknowledge | made the acknowledgement of {it} | складено підтвердження передачі: {it}
load | loaded the reference data {it} | завантажено довідник {it}
change | mended {it} | виправлено {it}
mend | entered the mended records as {it} | виправлені записи внесено як {it}
override | overrode the errors {rules} in {it} | знято помилки {rules}, які мав {it}
retry | tried waiting records again, as {it} | повторно перевірено записи, що чекали, і внесено як {it}
note | left a note on {it}: “{text}” | залишено примітку про {it}: «{text}»
dismiss | dismissed {it} | закрито без подання {it}
reopen | reopened {it} | знову відкрито {it}
dismiss-item | dismissed item {item}: “{words}” | закрито питання {item}: «{words}»
reopen-item | reopened item {item} | знову відкрито питання {item}
withdraw | made a withdrawal: {it} | оформлено відкликання: {it}
cancel | reported that a deal had ended: {it} | оформлено припинення угоди: {it}
amend | amended a deal: {it} | змінено умови угоди: {it}
correct | corrected a deal: {it} | виправлено помилку в угоді: {it}
anew | sent anew: {it} | надіслано заново: {it}
release | released the held records of {it} | вивільнено утримані записи: {it}
follow | brought executions into the state of their contract | стан виконань узгоджено з їхнім договором
answer | answered {it}, about deal {deal}: {answer} | надано відповідь на {it} щодо угоди {deal}: {answer}
overtake | closed {it}, about deal {deal}, by a later file | пізнішим файлом закрито {it} щодо угоди {deal}
reconcile | reconciled a book with what is reported | реєстр звірено з поданими даними
propose | made {it} | внесено {it}
approve | approved {it} | схвалено {it}
decline | declined {it} | не схвалено {it}
pack | packed {it}, {name} | сформовано {it}, {name}
unwritable | rejected records that a report cannot hold: {it} | відхилено записи, які неможливо внести до звіту: {it}
sign | signed {it} | підписано {it}
unsign | set aside the signature of {it} | скасовано підпис, який мав {it}
hand-back | handed back the signature of {signer} for {it} | повернуто підпис ({signer}) на {it}
upload | began to upload {it} | розпочато надсилання: {it}
publish | began to hand over {report} | розпочато передавання {report}
signature-uploaded | uploaded the signature of {it} | надіслано підпис на {it}
deliver | delivered {it} | доставлено {it}
delivered-by-hand | recorded that {it} was handed over | записано, що {it} подано вручну
accepted-by-hand | recorded the receiver's acceptance of {it} | записано, що отримувач прийняв {it}
rejected-by-hand | recorded the receiver's rejection of {it} | записано, що отримувач відхилив {it}
resend | asked for {it} to be sent again | доручено повторно надіслати {it}
queue | queued report {report} to go again | звіт {report} поставлено в чергу на повторне надсилання
dequeue | took report {report} off that queue | звіт {report} знято з черги на повторне надсилання
doubtful-resend | found that {report} went again late or out of order | виявлено, що {report} повторно надіслано із запізненням або не за порядком
never-arrived | recorded that only the last copy of {it} arrived | записано, що надійшов лише останній примірник: {it}
stop | stopped {it}, which only repeated accepted records | зупинено {it}, що лише повторював прийняті записи
said-again | found that records of {report} came again while they counted as rejected | виявлено, що записи {report} надійшли знову, доки їх вважали відхиленими
resent | sent {it} again | повторно надіслано {it}
receipt | collected {it} | отримано {it}
contradiction | found receipts that contradict each other | виявлено квитанції, що суперечать одна одній
log-request | logged NEURC's request {request} | зареєстровано запит НКРЕКП {request}
move-request | moved the deadline of request {request} to {due_on} | строк запиту {request} перенесено на {due_on}
answer-request | recorded the answer to request {request} | записано відповідь на запит {request}
alert | raised alerts | створено сповіщення
notify | sent alerts to a channel | сповіщення надіслано в канал
mail | wrote to {address}: “{heading}” | надіслано лист на {address}: «{heading}»
mail-refused | could not write to {address}: the mail server refused | поштовий сервер відхилив лист на {address}
client-set | set the details of {it} | змінено дані: {it}
user | set up the account of {it} | налаштовано обліковий запис: {it}
link | made a password link for {it} | створено посилання для пароля: {it}
token | made {it} | створено {it}
revoke | revoked {it} | відкликано {it}
login | logged in from {address} | вхід з адреси {address}
login-failed | failed to log in from {address} | невдала спроба входу з адреси {address}
logout | logged out | вихід
bind | bound the workspace to {mode} | за робочим простором закріплено {mode} режим
accept-clock | vouched for the clock | підтверджено, що годинник правильний
restore | put sending on hold after a restore | після відновлення призупинено надсилання
resume | resumed sending | поновлено надсилання
sequence | moved the reports' numbers on to {sequence} | нумерацію звітів продовжено з {sequence}
adopt | found {it} at the destination and took it back in | в отримувача знайдено й знову внесено {it}
recognise | recognised records that had gone in {it} | розпізнано записи, які вже містив {it}
"""  # noqa: E501

WORDINGS: dict[str, Text] = {
    action: Text(en, uk) for action, en, uk in (line.split(" | ") for line in _ACTIONS.strip().split("\n"))
}

_SUBJECTS = {
    "file": Text("file", "файл"),
    "acknowledgement": Text("file", "файл"),
    "record": Text("record", "запис"),
    "package": Text("report", "звіт"),
    "receipt": Text("receipt", "квитанцію"),
    "proposal": Text("proposal", "пропозицію"),
    "question": Text("question", "запитання"),
    "client": Text("client", "клієнт"),
    "participant": Text("participant", "учасник"),
    "user": Text("user", "користувач"),
    "token": Text("token", "токен"),
    "annex": Text("annex", "додаток"),
}
_KEYS = {
    "name": Text("name", "назва"),
    "code": Text("code", "код"),
    "codes": Text("codes", "коди"),
    "kind": Text("kind", "вид"),
    "annexes": Text("annexes", "додатки"),
    "from": Text("first day", "перший день"),
    "until": Text("last day", "останній день"),
    "contacts": Text("contacts", "контакти"),
    "defaults": Text("defaults", "типові значення"),
    "role": Text("role", "роль"),
    "participants": Text("participants", "учасники"),
    "email": Text("e-mail", "електронна пошта"),
    "password": Text("password", "пароль"),
    "disabled": Text("disabled", "вимкнено"),
    "totp_required": Text("second factor required", "другий фактор обов'язковий"),
    "second_factor": Text("second factor", "другий фактор"),
    "label": Text("label", "назва"),
    "owner": Text("owner", "власник"),
}
_FIELD = Text("field {}", "поле {}")
_CODED: dict[str, Mapping[Any, Text]] = {
    "role": ROLE_NAMES,
    "kind": KINDS,
    "password": {"changed": Text("changed", "змінено"), "set by link": Text("set by link", "задано за посиланням")},
    "second_factor": {"on": Text("on", "увімкнено"), "off": Text("off", "вимкнено")},
    "mode": {"rehearsal": Text("rehearsal", "тестовий"), "production": Text("production", "робочий")},
    "answer": {
        "amended": Text("the deal was amended", "умови угоди змінено"),
        "wrong": Text("the report was wrong", "у звіті була помилка"),
        "separate": Text("it is a separate deal", "це окрема угода"),
        "cancelled": Text("the deal has ended", "угоду припинено"),
        "keep": Text("the report stays", "звіт лишається без змін"),
    },
}
"""The keys whose values are the program's own words, and no user's."""
_YES, _NO = Text("yes", "так"), Text("no", "ні")
_ACTORS = {
    "remit-ua": Text("The program", "Програма"),
    "inbox": Text("The inbox", "Вхідна тека"),
    "cli": Text("{} (command line)", "{} (командний рядок)"),
    "token": Text("Token {}", "Токен {}"),
    "user": Text("{}", "{}"),
}
_UNKNOWN = Text("noted “{action}” of {it}", "відмітка «{action}»: {it}")
_APPROVED = Text("Approved by {}.", "Схвалено: {}.")
_REASON = Text("Reason: “{}”.", "Причина: «{}».")
_BLANK = Text("(blank)", "(порожньо)")


def sentence(actor: str, action: str, subject: str, detail: Mapping[str, Any]) -> Text:
    """Who did what, with what changed, who approved it and why."""
    return Text(_said("en", actor, action, subject, detail), _said("uk", actor, action, subject, detail))


def person(actor: str, lang: Lang) -> str:
    """An actor as people call them."""
    kind, _, name = actor.partition(":")
    return _ACTORS[kind].say(lang).format(name) if kind in _ACTORS else actor


def _said(lang: Lang, actor: str, action: str, subject: str, detail: Mapping[str, Any]) -> str:
    kind, _, which = subject.partition(" ")
    detail = {name: detail.get(f"{name}_{lang}", value) for name, value in detail.items()}
    values = defaultdict(lambda: "—", {name: _value(name, value, lang) for name, value in detail.items()})
    values |= {"action": action, "it": f"{_SUBJECTS[kind].say(lang)} {which}" if kind in _SUBJECTS else subject}
    deed = WORDINGS.get(action, _UNKNOWN).say(lang).format_map(values)
    changes = _changes(detail, lang)
    parts = [f"{person(actor, lang)}{':' if lang == 'uk' else ''} {deed}{f' ({changes})' if changes else ''}."]
    if approver := detail.get("approved_by"):
        parts.append(_APPROVED.say(lang).format(person(approver, lang)))
    if reason := detail.get("reason"):
        parts.append(_REASON.say(lang).format(reason))
    return " ".join(parts)


def _changes(detail: Mapping[str, Any], lang: Lang) -> str:
    before, after = detail.get("before"), detail.get("after")
    if not isinstance(after, dict):
        return ""
    if isinstance(before, dict):
        changed = [key for key in after if after[key] != before.get(key)]
        said = [
            f"{_key(key, lang)}: {_value(key, before.get(key), lang)} → {_value(key, after[key], lang)}"
            for key in changed
        ]
    else:
        said = [f"{_key(key, lang)}: {_value(key, new, lang)}" for key, new in after.items() if new or key not in _KEYS]
    return "; ".join(said[:_MOST_CHANGES]) + ("; …" if said[_MOST_CHANGES:] else "")


def _key(key: str, lang: Lang) -> str:
    if re.fullmatch(r"f[0-9]+[a-z]?", key):
        return _FIELD.say(lang).format(key[1:])
    return _KEYS[key].say(lang) if key in _KEYS else key


def _value(key: str, value: object, lang: Lang) -> str:
    if isinstance(value, bool):
        return (_YES if value else _NO).say(lang)
    if isinstance(value, str) and value in _CODED.get(key, {}):
        return _CODED[key][value].say(lang)
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        value = ", ".join(_value(key, each, lang) for each in value[:_MOST_CHANGES] if each != "")
    return _BLANK.say(lang) if value in (None, "") else shown(str(value), 2000)
