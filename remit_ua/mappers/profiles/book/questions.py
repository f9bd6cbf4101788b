"""What a book may leave in doubt. Each is a question while a profile is drafted, and rejects its row afterwards."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from remit_ua.mappers.tables.rules import error, warning
from remit_ua.schemas.rule import Rule
from remit_ua.schemas.text import Text

Choices = Mapping[str, Text]


@dataclass(frozen=True)
class Topic:
    """One thing that can be asked."""

    field: str
    """The field of Annex 1 that cannot be filled until it is answered."""
    question: Text
    choices: Choices
    rule: Rule


@dataclass(unsafe_hash=True)
class Doubt(Exception):
    """Something that a row does not settle."""

    topic: str
    found: str = ""
    """The words that are not understood. An answer is then for these words alone; with none, it is for every row."""
    shown: str = field(default="", compare=False)
    """What else the person needs to see."""
    choices: Choices = field(default_factory=dict, compare=False)
    """In place of the topic's own."""
    of_empty_cell: bool = field(default=False, compare=False)
    """The book has a column for it, and `found` names the row that leaves it empty."""
    was_answered: bool = field(default=False, compare=False)
    """The profile's answer, which is `shown`, was given for other deals."""

    @property
    def key(self) -> str:
        """The name under which it is answered."""
        return f"{self.topic}:{self.found}" if self.found else self.topic


TOPICS: dict[str, Topic] = {}


def _ask(name: str, key: str, en: str, uk: str, **choices: tuple[str, str]) -> None:
    rule = error(
        f"book.{name.replace('_', '-')}",
        f'{en} The book gives: {{found}}. Mend the row, or answer "{{key}}" in the profile.',
        f'{uk} У реєстрі: {{found}}. Виправте рядок або дайте у профілі відповідь на "{{key}}".',
    )
    worded = {value.removeprefix("_"): Text(*words) for value, words in choices.items()}
    TOPICS[name] = Topic(key, Text(en, uk), worded, rule)


# fmt: off
_ask("participant", "f1", "Which firm's book is this? Give its EDRPOU or ECRB code.",
     "Чий це реєстр? Вкажіть код ЄДРПОУ або ECRB вашої компанії.")
_ask("counterparty", "f4", "Which firm of NEURC's register is the counterparty? Give its EDRPOU or ECRB code.",
     "Яка компанія з реєстру НКРЕКП є контрагентом? Вкажіть її код ЄДРПОУ або ECRB.")
_ask("number", "f31", "What is the contract's number?", "Який номер договору?")
_ask("date", "f30", "On what day was the contract made?", "Якого дня укладено договір?")
_ask("agreement_date", "f30", "On what day was the additional agreement made?", "Якого дня укладено додаткову угоду?")
_ask("terminated", "f43", "On what day was the contract terminated?", "Якого дня розірвано договір?")
_ask("date_order", "f30", "In dates with slashes, what stands first?", "Що стоїть першим у датах зі скісною рискою?",
     day=("The day", "День"), month=("The month", "Місяць"))
_ask("side", "f11", "Do you buy or sell?", "Ви купуєте чи продаєте?",
     B=("We buy", "Купуємо"), S=("We sell", "Продаємо"))
_ask("minus", "f11", "What does a volume with a minus mean?", "Що означає обсяг зі знаком мінус?",
     B=("We buy", "Купівлю"), S=("We sell", "Продаж"))
_ask("commodity", "f24", "Is it electricity or gas?", "Це електроенергія чи газ?",
     EL=("Electricity", "Електроенергія"), NG=("Natural gas", "Природний газ"))
_ask("zone", "f48", "Where is it delivered? For a zone abroad, give its EIC.",
     "Де відбувається постачання? Для зони за кордоном вкажіть її код EIC.", UA=("In Ukraine", "В Україні"))
_ask("period", "f49", "What is the delivery period? Write it as 01.03.2026-31.03.2026.",
     "Який період постачання? Запишіть його як 01.03.2026-31.03.2026.")
_ask("year", "f49", "In what year is the delivery?", "У якому році постачання?")
_ask("first_day", "f50", "Does the first day of a month stand for that day or for the whole month?",
     "Перше число місяця означає цей день чи весь місяць?",
     day=("That day", "Цей день"), month=("The month", "Весь місяць"))
_ask("end_day", "f50", "A period ends on the first day of a month. Is there delivery on that day?",
     "Період закінчується першого числа місяця. Чи є постачання в цей день?",
     excluded=("No, it stops as that day begins", "Ні, воно триває до початку цього дня"), included=("Yes", "Так"))
_ask("load", "f52", "What is the load?", "Який графік постачання?",
     BL=("Base: around the clock", "Базовий: цілодобово"), PL=("Peak: 08:00-20:00", "Піковий: 08:00-20:00"),
     OP=("Off-peak: 20:00-08:00", "Позапіковий: 20:00-08:00"))
_ask("hours", "f54", "In what hours is it delivered evenly, such as 08:00-23:00? If unevenly, hand in its schedule.",
     "У які години постачання рівномірне, як-от 08:00-23:00? Якщо воно нерівномірне, передайте погодинний графік.")
_ask("days", "f53", "On what days of the week is it delivered?", "У які дні тижня відбувається постачання?",
     all=("Every day", "Щодня"), WD=("Monday to Friday", "З понеділка по п'ятницю"), WN=("Weekends", "У вихідні"))
_ask("clock", "f54", "On the day the clocks change, do the hours go by the clock, or are they counted from midnight?",
     "У день переведення годинників години вказано за годинником чи пронумеровано поспіль від півночі?",
     yes=("By the clock", "За годинником"), no=("Counted", "Поспіль"))
_ask("schedule", "f55", "A day's hours in the schedule are not those that the day has: 23, 24 or 25, each once.",
     "Години доби у графіку не відповідають справжнім: їх має бути 23, 24 або 25, кожна по одному разу.")
_ask("volume", "f41", "What is the volume for the whole period?", "Який обсяг за весь період?")
_ask("rate", "f40", "What is the capacity?", "Яка потужність?")
_ask("unit", "f41", "In what unit is the volume?", "У яких одиницях вказано обсяг?",
     MWh=("MWh in all", "МВт·год усього"), KWh=("kWh in all", "кВт·год усього"),
     MW=("MW, in each hour", "МВт, щогодини"), KW=("kW, in each hour", "кВт, щогодини"),
     tcm=("Thousand m³ in all", "тис. м³ усього"), cm=("m³ in all", "м³ усього"))
_ask("capacity", "f40", "Capacity times hours is not the volume. Check both, and the hours of delivery.",
     "Потужність, помножена на години, не дорівнює обсягу. Перевірте обидва числа та години постачання.")
_ask("decimal", "f41", "Which mark stands before the decimals?", "Який знак відокремлює дробову частину?",
     comma=("A comma: 7,430 is about seven", "Кома: 7,430 — це близько семи"),
     point=("A point: 7.430 is about seven", "Крапка: 7.430 — це близько семи"))
_ask("price", "f35", "What is the price without VAT?", "Яка ціна без ПДВ?")
_ask("price_unit", "f35", "What is the price for?", "За яку одиницю вказано ціну?",
     MWh=("One MWh", "За МВт·год"), KWh=("One kWh", "За кВт·год"),
     tcm=("A thousand m³", "За тис. м³"), cm=("One m³", "За м³"))
_ask("currency", "f37", "In what currency is the price?", "У якій валюті ціна?",
     UAH=("Hryvnias", "Гривня"), EUR=("Euros", "Євро"), USD=("US dollars", "Долар США"))
_ask("vat", "f35", "Does the price include VAT? We report prices without it.",
     "Чи містить ціна ПДВ? Ми подаємо ціни без нього.",
     _0=("No", "Ні"), _20=("Yes, 20%: take it out", "Так, 20%: вирахувати його"))
_ask("vat_rate", "f35", "The only price includes VAT, and is never sent so. At what rate shall we take it out?",
     "Є лише ціна з ПДВ, а така не подається. За якою ставкою вирахувати ПДВ?", _20=("20%", "20%"))
_ask("amount", "f35", "Price times volume is not the sum. Check all three, and their units.",
     "Ціна, помножена на обсяг, не дорівнює сумі. Перевірте всі три числа та їхні одиниці.",
     ignore=("The sum is something else: do not check by it", "Сума означає інше: не перевіряти за нею"))
_ask("status", "f23", "Is such a row a standing bilateral contract for delivery, which we are to report?",
     "Чи є такий рядок чинним двостороннім договором на постачання, який треба подати?",
     deal=("Yes, report it", "Так, подавати"), skip=("No, leave it out", "Ні, пропускати"))
_ask("struck", "f23", "The row has a cell that is struck through. Is it a deal that we are to report as written?",
     "У рядку є закреслена клітинка. Чи це угода, яку треба подати так, як записано?",
     deal=("Yes, report it", "Так, подавати"), skip=("No, leave it out", "Ні, пропускати"))
_ask("hidden", "f23", "The row is hidden. Is it a deal that we are to report?",
     "Рядок приховано. Чи це угода, яку треба подати?",
     deal=("Yes, report it", "Так, подавати"), skip=("No, leave it out", "Ні, пропускати"),
     all=("Yes, and so is every hidden row", "Так, як і всі приховані рядки"))
_ask("note", "f35", "A note and the columns differ about the deal. Which is right?",
     "Примітка суперечить стовпцям. Що правильно?",
     follow=("The note", "Примітка"), ignore=("The columns", "Стовпці"))
_ask("sheet", "f23", "Does this sheet hold deals of its own, which no other sheet lists?",
     "Чи містить цей аркуш окремі угоди, яких немає на інших аркушах?",
     read=("Yes, read it", "Так, зчитувати"), skip=("No, leave it out", "Ні, пропускати"))
_ask("column", "f23", "Two columns say different things. Which shall we read?",
     "Два стовпці суперечать один одному. Який із них зчитувати?")
# fmt: on

REPEATED = error(
    "book.repeated",
    "row {row} has the same contract, counterparty and delivery, so the two cannot be told apart. "
    "Give each its own number, or name the additional agreement.",
    "у рядку {row} той самий договір, контрагент і постачання, тож їх неможливо розрізнити. "
    "Дайте кожному власний номер або вкажіть додаткову угоду.",
)
PART_CHANGED = error(
    "book.part-changed",
    "the additional agreement covers only some of the days of row {row}. End that row's period where this one begins.",
    "додаткова угода охоплює лише частину днів рядка {row}. Завершіть період того рядка там, де починається цей.",
)
OLD_ANSWER = error(
    "book.old-answer",
    'the profile answers "{key}" with {found}, but that was given for another contract or month. '
    "Draft the profile again from this file.",
    'відповідь {found} на "{key}" у профілі було дано для іншого договору або місяця. '
    "Складіть профіль знову за цим файлом.",
)
NO_DEAL = warning(
    "book.no-deal",
    '"{words}" was taken for a heading, a total or a signature, and not for a deal.',
    '"{words}" сприйнято як заголовок, підсумок або підпис, а не як угоду.',
)
UNCHANGED = warning(
    "book.unchanged",
    "deals that are as the book gave them before, and so are not sent again: {count}.",
    "угод, які не змінилися від минулого разу й тому повторно не подаються: {count}.",
)
CHANGED = warning(
    "book.changed",
    'the row of deal "{deal}" has changed. It is open until you say whether the contract was amended or the report '
    "was wrong (the command questions, or the desk).",
    'рядок угоди "{deal}" змінився. Питання відкрите, доки ви не вкажете, чи договір змінили, чи звіт був помилковим '
    "(команда questions або кабінет).",
)
GONE = warning(
    "book.gone",
    'deal "{deal}" was reported, and is no longer in the book. It is open until you say why '
    "(the command questions, or the desk).",
    'угоду "{deal}" було подано, а в реєстрі її більше немає. Питання відкрите, доки ви не вкажете причину '
    "(команда questions або кабінет).",
)
LEFT_OUT = warning(
    "book.left-out",
    'the row is marked "{words}", so it is not reported.',
    'рядок позначено як "{words}", тому його не подано.',
)
