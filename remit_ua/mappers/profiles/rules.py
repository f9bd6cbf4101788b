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
    "Виправте той рядок і передайте добу знову.",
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
NO_INTERVAL = error(
    "profile.interval",
    "delivery from {start} to {end} is neither one interval of a day nor whole days. "
    "Check the two times, or give a row for each day.",
    "постачання з {start} до {end} не є ні одним інтервалом доби, ні цілими добами. "
    "Перевірте обидва часи або передайте окремий рядок на кожну добу.",
)
NOT_ROUNDED = error(
    "profile.decimals",
    '"{found}" is {scaled} when scaled, and at most five decimals are reported. '
    'To have it rounded, write "{name} = 5" under [round] in the profile.',
    '"{found}" після масштабування дає {scaled}, а подають не більше п\'яти знаків після коми. '
    'Щоб округлити, напишіть "{name} = 5" у розділі [round] профілю.',
)
HOURS_FROM_ZERO = error(
    "profile.hour-zero",
    "the table numbers its hours from 0, and the profile from 1. Write first = 0 under [hours] in the profile.",
    "у таблиці години нумеруються від 0, а у профілі — від 1. Напишіть first = 0 у розділі [hours] профілю.",
)
CLOCK_HOURS = error(
    "profile.clock-hours",
    "{day} has 23 hours, but the row has a last, 24th hour and nothing for {hour}, which the clocks skip. "
    "If the columns are clock hours, write clock = true under [hours] in the profile; if not, clock = false.",
    "у добі {day} 23 години, але в рядку заповнено 24-ту годину й немає нічого за пропущену годину {hour}. "
    "Якщо стовпці — це години за годинником, напишіть clock = true у розділі [hours] профілю; якщо ні — clock = false.",
)
SKIPPED_HOUR = error(
    "profile.hour-skipped",
    "the clocks skip {hour} on {day}, so nothing can be delivered then. Leave that hour empty.",
    "{day} годинники переводять уперед, і години {hour} немає, тож постачання неможливе. Залиште її порожньою.",
)
HOUR_SHORT = error(
    "profile.hour-short",
    "{day} has 25 hours, and 24 are given. Add the hour that is missing, with 0 if nothing was delivered.",
    "у добі {day} 25 годин, а вказано 24. Додайте годину, якої бракує, з обсягом 0, якщо постачання не було.",
)
HOUR_MISSING = warning(
    "profile.hour-missing",
    "{day} has {count} hours, and all but one are given. If nothing was delivered in that one, add it with 0.",
    "кількість годин у добі {day} — {count}, і вказано всі, крім однієї. Якщо в неї не постачали, додайте її з 0.",
)
