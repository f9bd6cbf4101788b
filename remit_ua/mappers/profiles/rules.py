"""What is found while a profile maps a table."""

from remit_ua.mappers.tables.rules import error, warning

NOT_IN_LOOKUP = error(
    "profile.lookup",
    'the table {file} does not give "{found}" exactly one value. Add its row there, or mend the cell.',
    'таблиця {file} не дає для "{found}" рівно одного значення. Додайте там рядок або виправте клітинку.',
)
NOT_A_NUMBER = error(
    "profile.number",
    '"{found}" does not read as one number, so it cannot be scaled. Mend it, or set "decimal" in the profile. '
    "In the workbook of rejected rows, write it already scaled.",
    '"{found}" не читається як одне число, тому його не можна масштабувати. Виправте його або задайте "decimal" '
    "у профілі. У книзі відхилених рядків вкажіть уже масштабоване значення.",
)
NOT_A_DATE = error(
    "profile.date",
    '"{found}" is not a date in the form that the profile expects: {forms}.',
    '"{found}" не є датою у формі, яку очікує профіль: {forms}.',
)
NO_SUCH_HOUR = error(
    "profile.hour",
    '{day} has {count} hours, numbered from {first}, and "{found}" is not one of them.',
    'кількість годин у добі {day} — {count}, їх нумерують від {first}, і "{found}" серед них немає.',
)
NO_HOUR_COLUMN = error(
    "profile.hour-column",
    '{day} has {count} hours, but the table has no column "{column}". Add it.',
    'кількість годин у добі {day} — {count}, але в таблиці немає стовпця "{column}". Додайте його.',
)
HOUR_TWICE = error(
    "profile.hour-twice",
    "hour {found} of {day} is given twice. Keep one row, or map the column that tells the deals apart.",
    "годину {found} доби {day} вказано двічі. Залиште один рядок або зіставте стовпець, що розрізняє угоди.",
)
HOUR_ASTRAY = error(
    "profile.hour-astray",
    "row {row} has no readable date, and may be an hour that {day} lacks. Mend that row, and hand in the day again.",
    "у рядку {row} не прочитано дату, і це може бути година, якої бракує добі {day}. "
    "Виправте той рядок і подайте добу знову.",
)
LAST_HOUR_EMPTY = warning(
    "profile.last-hour-empty",
    "{day} has 25 hours, and only the last is empty, so nothing is reported for it. If that is so, write 0 there.",
    "у добі {day} 25 годин, і порожня лише остання, тому за неї нічого не подано. Якщо так і є, вкажіть там 0.",
)
UNUSED = warning(
    "profile.unused-column",
    'column "{column}" was not read. Map it in the profile, or list it there under "ignore".',
    'стовпець "{column}" не прочитано. Зіставте його у профілі або додайте там до списку "ignore".',
)
FILTERED = warning(
    "profile.filtered",
    'rows left out by the filters of the profile "{profile}": {count}.',
    'рядків, які відсіяли фільтри профілю "{profile}": {count}.',
)
