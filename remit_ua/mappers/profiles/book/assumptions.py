"""What is taken for granted where a book is silent, in the words in which the person who keeps it is told."""

from remit_ua.schemas.text import Text

ALWAYS = Text(
    "Each deal is a bilateral forward for physical delivery, made on your own account.",
    "Кожна угода — двосторонній форвардний договір із фізичним постачанням, укладений за ваш власний рахунок.",
)
OWNER = Text("This is the book of {}.", "Це реєстр компанії {}.")
SHEET_NOT_READ = Text('The sheet "{}" holds no deals and is not read.', 'Аркуш "{}" не містить угод і не зчитується.')
SHEET_HIDDEN = Text('The sheet "{}" is hidden and is not read.', 'Аркуш "{}" приховано, і він не зчитується.')
NO_DEALS = Text("These rows are headings, totals or signatures: {}.", "Ці рядки — заголовки, підсумки або підписи: {}.")
LEFT_OUT = Text(
    "These rows are left out for their status or by your answer: {}.",
    "Ці рядки пропущено через їхній стан або за вашою відповіддю: {}.",
)
NO_REGISTER = Text(
    "NEURC's register of participants is not loaded, so no firm can be found by its name or EDRPOU.",
    "Реєстр учасників НКРЕКП не завантажено, тож компанію неможливо знайти за назвою чи кодом ЄДРПОУ.",
)

WHERE_NEEDED = {
    "electricity": Text("Megawatt-hours are of electricity.", "Мегават-години означають електроенергію."),
    "zone": Text("Delivery is in Ukraine's zone.", "Постачання відбувається в зоні України."),
    "peak": Text(
        "Peak is 08:00-20:00 on every day of the week, and off-peak the other hours.",
        "Пік — це 08:00-20:00 у всі дні тижня, а позапік — решта годин.",
    ),
    "megawatts": Text("A capacity with no unit is in MW.", "Потужність без одиниці вказано у МВт."),
    "hryvnias": Text("A price with no currency is in hryvnias.", "Ціну без валюти вказано у гривнях."),
    "no-vat": Text(
        "The book never speaks of VAT, so its prices are without it. If they include it, answer vat=20.",
        "У реєстрі ніде не згадано ПДВ, тож ціни вказано без нього. Якщо вони з ПДВ, дайте відповідь vat=20.",
    ),
    "vat-taken-out": Text("VAT is taken out of the prices that include it.", "З цін, що містять ПДВ, його вирахувано."),
    "price-from-sum": Text(
        "The price is the sum without VAT divided by the volume.", "Ціна — це сума без ПДВ, поділена на обсяг."
    ),
    "formula": Text(
        "A contract priced by a formula goes under Annex 2. Each month's actual price and volume are reported apart.",
        "Договір із ціною за формулою подається за Додатком 2. Фактичні ціну й обсяг за кожен місяць подають окремо.",
    ),
    "side-by-role": Text(
        "You sell to those listed as buyers, and buy from those listed as sellers.",
        "Ви продаєте тим, кого вказано покупцями, і купуєте в тих, кого вказано продавцями.",
    ),
    "side-by-heading": Text(
        "Whether you buy or sell follows from the title, the sheet's name or a heading within the table.",
        "Купівля це чи продаж, визначено із заголовка, назви аркуша або підзаголовка в таблиці.",
    ),
    "trader": Text(
        "The book names no trader, so your firm's code stands for one.",
        "У реєстрі не названо трейдера, тож замість нього вказано код вашої компанії.",
    ),
    "agreement": Text(
        "An additional agreement for a new period is a deal of its own. One for an earlier period changes that deal.",
        "Додаткова угода на новий період — окрема угода. Додаткова угода на вже вказаний період змінює ту угоду.",
    ),
    "carried-down": Text(
        "A row with no number and no counterparty belongs to the contract above it.",
        "Рядок без номера й контрагента належить до договору над ним.",
    ),
    "month-columns": Text("Each month's volume is a deal of its own.", "Обсяг кожного місяця — окрема угода."),
    "schedule": Text(
        "The table is an hourly schedule. Each month of it is one deal.",
        "Таблиця — погодинний графік. Кожен його місяць — одна угода.",
    ),
}
