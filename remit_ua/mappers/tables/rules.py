"""What the readers of tables find before any cell has a meaning."""

from remit_ua.schemas.rule import ACCURACY, Rule
from remit_ua.schemas.text import Text


def error(name: str, en: str, uk: str) -> Rule:
    """A reader's rule that rejects a record. Its severity is fixed, since the record's cells cannot be trusted."""
    return Rule(name, "error", (), ACCURACY, Text(en, uk), fixed=True)


def warning(name: str, en: str, uk: str) -> Rule:
    """A reader's rule about a file as a whole."""
    return Rule(name, "warning", (), ACCURACY, Text(en, uk))


TOO_FEW = error(
    "row.too-few-cells",
    "the row has {found} cells and the header {expected}, so its values may stand under the wrong columns. "
    "Give it a cell for every column, even an empty one.",
    "клітинок у рядку — {found}, а в заголовку — {expected}, тож значення можуть стояти не у своїх стовпцях. "
    "Додайте клітинку для кожного стовпця, навіть порожню.",
)
TOO_MANY = error(
    "row.too-many-cells",
    "the row has {found} cells and the header {expected}, so its values may stand under the wrong columns. "
    'Put quotes around any value that holds "{delimiter}".',
    "клітинок у рядку — {found}, а в заголовку — {expected}, тож значення можуть стояти не у своїх стовпцях. "
    'Візьміть у лапки кожне значення, що містить "{delimiter}".',
)
OPEN_QUOTE = error(
    "row.unclosed-quote",
    "a quotation mark opens a cell and is not closed. Close it, or remove it.",
    "лапки відкривають клітинку, але не закриті. Закрийте або приберіть їх.",
)
NOT_AN_OBJECT = error(
    "row.not-an-object",
    'this is not one whole JSON object: {text}. Write a record as {{"f1": "…"}}.',
    'це не цілісний об\'єкт JSON: {text}. Запис має вигляд {{"f1": "…"}}.',
)
KEY_TWICE = error(
    "row.key-twice",
    'the key "{name}" is given twice. Keep one.',
    'ключ "{name}" вказано двічі. Залиште один.',
)
NO_ANNEX = error(
    "row.annex",
    'column "annex" holds "{found}". Write the number of the annex that the row belongs to, from 1 to 9.',
    'у стовпці "annex" — "{found}". Вкажіть номер додатка, до якого належить рядок, від 1 до 9.',
)
ERROR_CELL = error(
    "cell.spreadsheet-error",
    'column "{column}" holds the spreadsheet error {found}. Mend the formula, or type the value.',
    'у стовпці "{column}" — помилка таблиці {found}. Виправте формулу або введіть значення.',
)
NO_RESULT = error(
    "cell.formula-without-value",
    'column "{column}" holds a formula whose result was not saved. Open the file in a spreadsheet and save it again.',
    'у стовпці "{column}" — формула, результат якої не збережено. Відкрийте файл у табличному редакторі та '
    "збережіть знову.",
)
BECAME_DATE = error(
    "cell.became-date",
    '{field} holds the date or time "{found}": a spreadsheet makes one of text such as 12/26. '
    "Format the cell as text, and type the value again.",
    '{field} містить дату або час "{found}": табличний редактор робить їх із тексту на зразок 12/26. '
    "Задайте клітинці текстовий формат і введіть значення знову.",
)
UNMENDED = error(
    "row.unmended",
    'the row was rejected before, and its cells at fault are unchanged. Mend them, or clear its cell "#unmended" '
    "if they are right.",
    "рядок уже було відхилено, а клітинки з помилками не змінено. Виправте їх або, якщо вони правильні, очистьте "
    'його клітинку "#невиправлено".',
)
STRUCK = error(
    "row.struck-through",
    "the row has a cell that is struck through. If the row holds, remove the line. If not, delete the row.",
    "у рядку є закреслена клітинка. Якщо рядок чинний, приберіть закреслення. Якщо ні, видаліть рядок.",
)
HIDDEN_ROW = warning(
    "row.hidden",
    "the row is hidden, and was read like any other. If it was not meant to be reported, withdraw its record.",
    "рядок приховано, але його прочитано, як і решту. Якщо його не слід було подавати, відкличте цей запис.",
)
CUT_SHORT = warning(
    "file.cut-short",
    'the file stops with no line end at "{found}", which is shorter than the other values of column "{column}". '
    "If the copy was cut short, hand in the whole file and correct this record.",
    'файл обривається без кінця рядка на значенні "{found}", коротшому за інші у стовпці "{column}". '
    "Якщо копію обрізано, передайте весь файл і виправте цей запис.",
)
UNKNOWN_COLUMN = warning(
    "file.unknown-column",
    'column "{column}" is not known and was not read. The nearest known one is "{nearest}".',
    'стовпець "{column}" невідомий, тому його не прочитано. Найближчий відомий — "{nearest}".',
)
UNNAMED_COLUMN = warning(
    "file.unnamed-column",
    "column {column} holds values but has no header, so it was not read.",
    "стовпець {column} містить значення, але не має заголовка, тому його не прочитано.",
)
TOTALS = warning(
    "file.totals-row",
    'the row starts with "{label}" and holds only figures, so it was passed over as a row of totals.',
    'рядок починається з "{label}" і містить лише числа, тому його пропущено як підсумковий.',
)
MERGED = warning(
    "file.merged-cells",
    'column "{column}" has cells merged over several rows, and each of those rows was given the whole value. '
    "If it is their total, give each row its own share.",
    'у стовпці "{column}" є клітинки, об\'єднані на кілька рядків, і кожен із цих рядків отримав усе значення. '
    "Якщо це їхня сума, вкажіть у кожному рядку його частку.",
)
SKIPPED = warning(
    "file.part-skipped",
    '"{part}" has no known layout and was not read. If it holds no records, start its name with #.',
    '"{part}" не відповідає жодній відомій формі, тому не прочитано. Якщо там немає записів, почніть назву з #.',
)
HIDDEN_SHEET = warning(
    "file.hidden-sheet",
    'sheet "{part}" looks like an annex but is hidden, so it was not read. Unhide it to have it reported.',
    'аркуш "{part}" схожий на додаток, але прихований, тому його не прочитано. Якщо він потрібен, покажіть його.',
)
