"""A reconciliation as JSON, as lines for people, and as a workbook."""

from collections.abc import Iterator
from typing import BinaryIO

from remit_ua.pipeline.reconciliation.result import Item, Reconciliation
from remit_ua.schemas.annexes import annex_name, layout
from remit_ua.schemas.calendar import when
from remit_ua.schemas.text import Lang, Text
from remit_ua.validators import wording

TITLES = {
    "missing": Text("Not reported", "Не подано"),
    "different": Text("Reported differently", "Подано з розбіжностями"),
    "extra": Text("Reported, but not in the book", "Подано, але немає в реєстрі"),
}
_ON_ITS_WAY = Text("A report of it is on its way.", "Звіт про це вже чекає на надсилання.")
_OPEN = Text("A record of it is rejected, and waits to be mended.", "Запис про це відхилено, він чекає на виправлення.")
_HEADERS = Text(
    "Report,Deal,Participant,Row,Field,In the book,Reported,Note",
    "Звіт,Операція,Учасник,Рядок,Поле,У реєстрі,Подано,Примітка",
)


def as_json(result: Reconciliation, lang: Lang) -> dict[str, object]:
    """The whole result."""
    lists = {name: [_item_as_json(item, lang) for item in items] for name, items in result.lists.items()}
    findings = [wording.as_json(remark, lang) for remark in result.remarks]
    return {"same": result.same, "held": result.held, **lists, "scope": result.scope(), "findings": findings}


def _item_as_json(item: Item, lang: Lang) -> dict[str, object]:
    return {
        "record": item.record,
        "annex": item.annex,
        "participant": item.participant,
        "row": item.row,
        "on_its_way": item.on_its_way,
        "fields": [difference._asdict() for difference in item.fields],
        "errors": [wording.as_json(error, lang) for error in item.errors],
    }


def summary(result: Reconciliation, lang: Lang) -> list[tuple[str, str]]:
    """What was compared, and how much of it agrees."""
    facts: list[tuple[Text, object]] = [
        (Text("Book", "Реєстр"), result.file),
        (Text("Reconciled at", "Час звірки"), when(result.at)),
        (Text("Participants", "Учасники"), ", ".join(result.participants)),
        (Text("Reports", "Звіти"), ", ".join(annex_name(annex).say(lang) for annex in result.annexes)),
        (Text("Period", "Період"), f"{result.first or '…'} – {result.last or '…'}"),
        (Text("The same", "Збігається"), result.same),
        (Text("Held until NEURC asks", "Утримано до запиту НКРЕКП"), result.held),
        *((TITLES[name], len(items)) for name, items in result.lists.items()),
        *((Text("Warning", "Попередження"), wording.message(remark, lang)) for remark in result.remarks),
    ]
    return [(title.say(lang), str(value)) for title, value in facts]


def headers(lang: Lang) -> list[str]:
    """The columns of `lines`."""
    return _HEADERS.say(lang).split(",")


def lines(items: list[Item], lang: Lang) -> Iterator[list[str]]:
    """A line for each differing field, and one for an item that has none."""
    for item in items:
        row = " ".join(str(part) for part in (item.part, item.row) if part)
        about = [annex_name(item.annex).say(lang), item.record or "", item.participant or "", row]
        fields = [[_label(item.annex, key, lang), book or "", reported or ""] for key, book, reported in item.fields]
        for field in fields or [["", "", ""]]:
            yield [*about, *field, _note(item, lang)]


def _label(annex: int, key: str, lang: Lang) -> str:
    return key if key == "kind" else layout(annex).by_key[key].label(lang)


def _note(item: Item, lang: Lang) -> str:
    notes = [wording.reason(error, lang) for error in item.errors]
    if item.on_its_way:
        notes.append(_ON_ITS_WAY.say(lang))
    elif item.waiting == "rejected":
        notes.append(_OPEN.say(lang))
    return " ".join(notes)


def write_workbook(result: Reconciliation, rehearsal: bool, lang: Lang, target: BinaryIO) -> None:
    """A sheet for the summary, and one for each list."""
    from remit_ua.exports.sheets import write_tables

    facts = [*summary(result, lang), ("SHA-256", result.sha256)]
    if rehearsal:
        mode = Text("Rehearsal", "Тестовий режим"), Text("Nothing goes to NEURC.", "До НКРЕКП нічого не надходить.")
        facts.insert(0, (mode[0].say(lang), mode[1].say(lang)))
    title = Text("Reconciliation", "Звірка").say(lang)
    lists = [(TITLES[name].say(lang), headers(lang), lines(items, lang)) for name, items in result.lists.items()]
    write_tables([(title, [title, ""], facts), *lists], target)
