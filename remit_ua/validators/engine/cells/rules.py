"""Why a cell cannot be read: a rule for each cause."""

from collections.abc import Mapping
from typing import NamedTuple

from remit_ua.schemas.rule import Rule, Severity
from remit_ua.schemas.text import Text

FORMAT = Text("the field's format in the annex", "формат поля в додатку")


class Fault(NamedTuple):
    """What is wrong with a value."""

    rule: Rule
    details: Mapping[str, str] = {}
    kept: str | None = None
    """The written form, where the value can stay in the record."""


def cell_rule(rule_id: str, en: str, uk: str, severity: Severity = "error", fixed: bool = True) -> Rule:
    """A rule about one cell of any field. Its message goes on from `field 52 "…" is "BLL"`."""
    message = Text('{field} is "{value}"' + en, '{field} має значення "{value}"' + uk)
    return Rule(rule_id, severity, (), FORMAT, message, fixed=fixed)


CODE = cell_rule("value.code", ". {allowed} {suggestion}", ". {allowed} {suggestion}")
TOO_LONG = cell_rule(
    "value.too-long",
    ", which has {length} characters. The most is {most}.",
    ", у якому забагато символів: {length}. Найбільша довжина — {most}.",
)
DIGITS = cell_rule("value.digits", ", which has too many digits. {allowed}", ", у якому забагато цифр. {allowed}")
INTEGER = cell_rule("value.integer", ". {allowed}", ". {allowed}")
SPACES = cell_rule("value.spaces", ", but it may hold no spaces.", ", але пробіли в ньому заборонені.")
CONTROL = cell_rule(
    "value.control-character",
    ", with the invisible character {character}, which a report cannot hold. Type the value again.",
    " з невидимим символом {character}, якого не може бути у звіті. Введіть значення заново.",
)
EXCEL_ID = cell_rule(
    "value.excel-id",
    ": a spreadsheet has turned the id into a number and lost its last digits. "
    "Format the column as text and enter the id again.",
    ": електронна таблиця перетворила ідентифікатор на число й утратила останні цифри. "
    "Задайте стовпцю текстовий формат і введіть ідентифікатор заново.",
)
FLOAT_ID = cell_rule(
    "value.float-id",
    ', and is reported so. If a program added the ".0", remove it: with it, this is another id.',
    ' і саме так потрапить у звіт. Якщо ".0" дописала програма, приберіть його: з ним це інший ідентифікатор.',
    "warning",
    fixed=False,
)
EXCEL_ERROR = cell_rule(
    "value.excel-error",
    ", a spreadsheet's error in place of a value. Mend the formula or enter the value.",
    ": це помилка електронної таблиці, а не дані. Виправте формулу або введіть значення.",
)
SPAN = cell_rule("value.span", ", which is not a start and an end. {allowed}", ", а не початок і кінець. {allowed}")
HOURS_ZONE = cell_rule(
    "value.hours-zone",
    ", with no zone. It was read as UTC, as the annex has it; write Z after each time to confirm that.",
    " без часового поясу. Його прочитано як UTC, згідно з додатком; щоб це підтвердити, допишіть Z після часу.",
    "warning",
    fixed=False,
)
WEEKDAYS = cell_rule("value.weekdays", ". {allowed}", ". {allowed}")
RESOLUTION = cell_rule("value.resolution", ". {allowed}", ". {allowed}")

_BY_CAUSE = {
    "number": (", which is not a number. {allowed}", ", яке не є числом. {allowed}"),
    "ambiguous-number": (
        ", which may be {one} or {other}, and the rest of its column does not tell. "
        "Write it with a fourth decimal (1.2340), or with no mark between the thousands (1234).",
        ", яке може означати {one} або {other}, і решта стовпця цього не прояснює. "
        "Запишіть його з четвертим десятковим знаком (1.2340) або без роздільника тисяч (1234).",
    ),
    "exponent": (
        ", a shortened number that may have lost digits. Write it in full.",
        ": це скорочений запис числа, у якому могли загубитися цифри. Запишіть число повністю.",
    ),
    "decimals": (
        ", which has more than five decimals. Round it as the contract does.",
        ", у якому понад п'ять десяткових знаків. Округліть його так, як передбачає договір.",
    ),
    "date": (", which is not a date that can be read. {allowed}", ", яке не вдається прочитати як дату. {allowed}"),
    "ambiguous-date": (
        ", which may be {one} or {other}, and the rest of its column does not tell. Write the one that you mean.",
        ", яке може означати {one} або {other}, і решта стовпця цього не прояснює. Запишіть потрібну з цих дат.",
    ),
    "year": (", but a year must be from 1900 to 2200.", ", але рік має бути в межах від 1900 до 2200."),
    "time": (", whose time of day cannot be read. {allowed}", ", у якому не вдається прочитати час. {allowed}"),
    "no-time": (", a date with no time of day. {allowed}", ": це дата без часу. {allowed}"),
    "repeated-hour": (
        ", in the repeated hour: clocks in {zone} go back that night and show it twice. Write {one} or {other}.",
        ", що припадає на повторювану годину: тієї ночі годинники в поясі {zone} переводять назад. "
        "Запишіть {one} або {other}.",
    ),
    "missing-hour": (
        ", in the missing hour: clocks in {zone} go forward that night and skip it. "
        "Correct the time, or write its offset from UTC.",
        ", що припадає на пропущену годину: тієї ночі годинники в поясі {zone} переводять уперед. "
        "Виправте час або вкажіть його зсув від UTC.",
    ),
}
BY_CAUSE = {cause: cell_rule(f"value.{cause}", *words) for cause, words in _BY_CAUSE.items()}
"""The rule for each cause of a `CellError`."""
