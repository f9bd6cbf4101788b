"""The short template: a sheet for power and one for gas, in a trader's own words."""

from pathlib import Path
from typing import Any, BinaryIO

from remit_ua.exports.sheets import EXCEL_ROWS, WIDTH, WorkbookWriter, writing
from remit_ua.mappers.short_template import COLUMNS
from remit_ua.schemas.text import Lang, Text

_SHEETS = {"EL": Text("Electricity", "Електроенергія"), "NG": Text("Natural gas", "Природний газ")}
_LISTS = {
    "side": (Text("buy", "купівля"), Text("sell", "продаж")),
    "load": (Text("base", "базовий"), Text("peak", "піковий"), Text("off-peak", "позапіковий")),
}
_FIRM = Text("Its name or EDRPOU, as in NEURC's register.", "Назва або код ЄДРПОУ, як у реєстрі НКРЕКП.")
_DAY = Text("A date, such as 01.03.2026.", "Дата, як-от 01.03.2026.")
_ADVICE = {
    "participant": Text(
        "Its name or EDRPOU. It may be blank if you hand in at the desk for one firm.",
        "Назва або код ЄДРПОУ. Можна не заповнювати, якщо ви передаєте файл у кабінеті за одну компанію.",
    ),
    "counterparty": _FIRM,
    "side": Text("What your firm does.", "Що робить ваша компанія."),
    "number": Text("As the contract has it.", "Так, як у договорі."),
    "date": _DAY,
    "start": _DAY,
    "end": Text("The last day on which there is delivery.", "Останній день, у який є постачання."),
    "load": Text(
        "Base is around the clock, peak 08:00-20:00 every day, and off-peak the other hours.",
        "Базовий — цілодобово, піковий — 08:00-20:00 щодня, позапіковий — решта годин.",
    ),
    "volume": Text("For the whole period.", "За весь період."),
    "rate": Text("Give this or the volume: one is enough.", "Вкажіть потужність або обсяг: одного досить."),
    "price": Text("A fixed price, without VAT.", "Фіксована ціна без ПДВ."),
}
_HELP = (
    Text(
        "Write each bilateral contract with a fixed price in a row of its sheet. Leave the headers as they are.",
        "Запишіть кожен двосторонній договір із фіксованою ціною в рядок його аркуша. Заголовків не змінюйте.",
    ),
    Text(
        "Add to the same file and hand it in again: only what is new is reported.",
        "Доповнюйте той самий файл і передавайте його знову: подано буде лише нове.",
    ),
    Text(
        "Each deal is reported as a physical forward on your own account, delivered in Ukraine.",
        "Кожну угоду буде подано як форвард із фізичним постачанням в Україні, укладений за ваш власний рахунок.",
    ),
)


def write_short_template(target: Path | BinaryIO, lang: Lang) -> None:
    """Write the two empty sheets and a sheet of help."""
    with writing(target) as book:
        for commodity, columns in COLUMNS.items():
            sheet = book.sheet(_SHEETS[commodity].say(lang), [column.header.say(lang) for column in columns])
            for place, column in enumerate(columns):
                _guide(book, sheet, place, column.term, lang)
        help_sheet = book.workbook.add_worksheet(Text("#Help", "#Довідка").say(lang))
        help_sheet.set_column(0, 0, 36)
        help_sheet.write_column(0, 0, [line.say(lang) for line in _HELP])
        for row, column in enumerate(COLUMNS["EL"], len(_HELP) + 1):
            help_sheet.write_row(row, 0, [column.header.say(lang), _ADVICE[column.term].say(lang)])


def _guide(book: WorkbookWriter, sheet: Any, place: int, term: str, lang: Lang) -> None:
    """Give a column its prompt, and its list or its cells' format. As text, a number such as 7,430 is in doubt."""
    rule: dict[str, object] = {"validate": "any", "input_message": _ADVICE[term].say(lang)}
    if term in _LISTS:
        rule |= {"validate": "list", "source": [words.say(lang) for words in _LISTS[term]]}
    elif term in ("date", "start", "end"):
        sheet.set_column(place, place, WIDTH, book.workbook.add_format({"num_format": "dd.mm.yyyy"}))
    elif term in ("volume", "rate", "price"):
        sheet.set_column(place, place, WIDTH, book.workbook.add_format({"num_format": "General"}))
    sheet.data_validation(1, place, EXCEL_ROWS - 1, place, rule)
