"""Annex 4: gas transport capacity, allocated by the operator or traded on."""

from functools import partial

from remit_ua.schemas import gas_codes as gas
from remit_ua.schemas.gas_codes import printed
from remit_ua.schemas.layout import Document, Field, Layout, Lifecycle, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Eic, Identifier, Instant, Integer, Number, Party, Span

# fmt: off
DOCUMENT_TYPES = printed("gas_capacity_document", "Annex 4, field 3", {
    "ANI": ("allocation of capacity", "розподіл потужності"),
})
SENDER_ROLES = printed("gas_capacity_sender_role", "Annex 4, field 6", {
    "ZSO": gas.OPERATOR,
    "ZUJ": ("auction office", "організатор аукціону"),
    "ZUF": ("capacity platform operator", "оператор платформи розподілу потужності"),
    "ZSH": ("shipper", "шипер"),
    "ZUA": gas.AGGREGATOR,
})
GAS_TYPES = printed("gas_type", "Annex 4, field 10", {
    "HC1": ("high calorific value", "висока калорійність"),
    "LC1": ("low calorific value", "низька калорійність"),
})
TRANSACTION_TYPES = printed("gas_transaction_type", "Annex 4, field 15", {
    "ZSW": ("ascending clock auction", "аукціон за зростанням ціни"),
    "ZSX": ("uniform price auction", "аукціон за єдиною ціною"),
    "ZSY": ("first come, first served", "перший прийшов, перший отримав"),
    "ZSZ": ("secondary market procedure", "процедура вторинного розподілу"),
    "ZTA": ("overnomination", "надномінація"),
    "ZTF": ("pro rata", "пропорційно"),
    "ZSG": ("surrender of capacity", "повернення потужності"),
}, IMS="ZSZ")
CATEGORIES = printed("gas_capacity_category", "Annex 4, field 19", {
    "Z05": ("interruptible capacity", "переривчаста потужність"),
    "Z06": ("firm capacity", "гарантована потужність"),
})
ACTIONS = printed("gas_action_type", "Annex 4, field 20", {
    "62G": ("active", "активний"),
    "63G": ("cancelled", "скасовано"),
    "66G": ("changed", "змінено"),
    "75G": ("correction", "виправлення"),
})
CURRENCIES = printed("gas_currency", "Annex 4, field 23", {
    "EUR": ("euro", "євро"),
    "USD": ("US dollar", "долар США"),
    "UAH": ("hryvnia", "гривня"),
})
PRICE_TYPES = printed("gas_reserve_price_type", "Annex 4, field 25", {
    "Z07": ("fixed price", "фіксована ціна"),
    "Z08": ("floating price", "плаваюча ціна"),
})
PROCEDURES = printed("gas_secondary_procedure", "Annex 4, field 35", {
    "A01": ("call for orders (CFO)", "CFO, запит заявки призначення"),
    "A02": ("first come, first served (FCFS)", "FCFS, першим прийшов, першим отримав призначення"),
    "A03": ("over the counter (OTC)", "OTC, позабіржове призначення"),
})

_document = partial(Field, level="document")
_ID = Identifier(35)
_AMOUNT = Number(17, point_counts=True)
_PARTICIPANT = Party(("ECR", "EIC"), "X")
_OPERATOR = Party(("ECR", "EIC"))
_AUCTION = Text("Where capacity is allocated by auction.", "Якщо потужність розподіляється на аукціоні.")
_CALL = Text("Where field 35 is A01, a call for orders.", "Якщо поле 35 має значення A01 (запит заявок).")
_BID = Text("For a bid in an auction, accepted or not.", "Для заявки на аукціоні, прийнятої чи неприйнятої.")

# The marks are for: primary, secondary.
_FIELDS = (
    _document("f1", "document_id", "Ідентифікація документа", "M M", _ID),
    _document("f2", "document_version", "Версія документа", "M M", Integer(1, 999)),
    _document("f3", "document_type", "Тип документа", "M M", Code(DOCUMENT_TYPES)),
    _document("f4", "created", "Дата та час створення документа", "M M", Instant()),
    _document("f5", "document_period", "Період часу, охоплений документом", "M M", Span()),
    _document("f6", "sender_role", "Роль відправника", "M M", Code(SENDER_ROLES)),
    _document("f7", "sender", "Ідентифікаційні дані відправника", "M M", _PARTICIPANT),

    Field("f8", "marketplace", "Ідентифікатор ОПООП", "M M", _PARTICIPANT),
    Field("f9", "process_id", "Ідентифікатор процесу", "M M", _ID),
    Field("f10", "gas_type", "Тип газу", "M* M*", Code(GAS_TYPES),
          help=Text("Where the capacity is for one type of gas.", "Якщо потужність стосується певного типу газу.")),
    Field("f11", "transaction_id", "Ідентифікатор операції з транспортування", "M M", _ID),
    Field("f12", "transaction_time", "Дата і час створення", "M M", Instant(),
          help=Text("When the results were announced, or the deal was agreed, changed or cancelled.",
                    "Коли оголошено результати або коли угоду укладено, змінено чи скасовано.")),
    Field("f13", "auction_open", "Дата/час відкриття аукціону", "M* M*", Instant(), help=_AUCTION),
    Field("f14", "auction_close", "Дата/час закриття аукціону", "M* M*", Instant(), help=_AUCTION),
    Field("f15", "transaction_type", "Тип операції з транспортування", "M M", Code(TRANSACTION_TYPES),
          help=Text("Always ZSZ for a secondary deal.", "Для вторинного розподілу завжди ZSZ.")),
    Field("f16", "start", "Дата і час початку", "M M", Instant()),
    Field("f17", "end", "Дата і час завершення", "M M", Instant()),
    Field("f18", "offered_capacity", "Потужність, яка пропонується", "M* M*", _AMOUNT, help=_AUCTION),
    Field("f19", "capacity_category", "Категорія потужності", "M* -", Code(CATEGORIES),
          help=Text("Where the capacity is firm or interruptible.", "Якщо потужність гарантована або переривчаста.")),

    Field("f20", "action_type", "Тип дії", "M M", Code(ACTIONS)),

    Field("f21", "quantity", "Кількість", "M M", _AMOUNT,
          help=Text("0 for a bid that was not accepted.", "Для неприйнятої заявки зазначається 0.")),
    Field("f22", "unit", "Одиниця вимірювання", "M M", Code(gas.UNITS)),
    Field("f23", "currency", "Валюта", "M M", Code(CURRENCIES)),
    Field("f24", "total_price", "Кінцева ціна", "M M", _AMOUNT,
          help=Text("Field 26 plus field 27.", "Сума полів 26 і 27.")),
    Field("f25", "reserve_price_type", "Фіксована або плаваюча стартова ціна", "M* -", Code(PRICE_TYPES),
          help=Text("Where field 26 is filled.", "Якщо заповнено поле 26.")),
    Field("f26", "reserve_price", "Стартова ціна", "M* M*", _AMOUNT,
          help=Text("An auction's starting price, or the regulated tariff.",
                    "Стартова ціна аукціону або регульований тариф.")),
    Field("f27", "premium", "Аукціонна надбавка", "M* M*", _AMOUNT, help=_AUCTION),

    Field("f28", "point", "Ідентифікаційні дані точки системи", "M M", Eic("YZW")),
    Field("f29", "bundling", "Об'єднана потужність", "M* M*", Code(gas.BUNDLING), help=_AUCTION),
    Field("f30", "direction", "Напрямок", "M M", Code(gas.DIRECTIONS)),
    Field("f31", "operator", "Ідентифікаційні дані ОГТС 1", "M M", _OPERATOR),
    Field("f32", "other_operator", "Ідентифікаційні дані ОГТС 2", "M* M*", _OPERATOR,
          help=Text("For bundled capacity; in a secondary deal, if it is known.",
                    "Для об'єднаної потужності; за вторинного розподілу, якщо він відомий.")),
    Field("f33", "participant", "Ідентифікаційні дані учасника ринку", "M M", _PARTICIPANT),
    Field("f34", "balancing_group", "Код балансувальної групи або портфоліо", "M* M*", _ID,
          help=Text("The shipper's balancing group or, if it has none, its portfolio code.",
                    "Балансувальна група замовника, а якщо її немає, код портфоліо.")),

    Field("f35", "procedure", "Процедура, що застосовується", "- M", Code(PROCEDURES)),
    Field("f36", "maximum_bid", "Максимальна сума заявки", "- M*", _AMOUNT, help=_CALL),
    Field("f37", "minimum_bid", "Мінімальна сума заявки", "- M*", _AMOUNT, help=_CALL),
    Field("f38", "maximum_quantity", "Максимальний обсяг", "- M*", _AMOUNT, help=_CALL),
    Field("f39", "minimum_quantity", "Мінімальний обсяг", "M* M*", _AMOUNT,
          help=Text("Where field 35 is A01; it may also be given in a uniform price auction.",
                    "Якщо поле 35 має значення A01; може зазначатися й для аукціону за єдиною ціною.")),
    Field("f40", "price_to_operator", "Ціна, яка сплачується оператору газотранспортної системи (базова ціна)",
          "- M*", _AMOUNT,
          help=Text("Where the operator is paid for the capacity; per kWh/h.",
                    "Якщо за потужність сплачують оператору; за кВт·год/год.")),
    Field("f41", "price_to_transferor", "Ціна, яку набувач сплачує стороні, що здійснює передачу", "- M", _AMOUNT,
          help=Text("Per kWh/h.", "За кВт·год/год.")),
    Field("f42", "transferor", "Ідентифікаційні дані сторони, що здійснює передачу", "- M", _PARTICIPANT),
    Field("f43", "transferee", "Ідентифікаційні дані набувача", "- M", _PARTICIPANT),

    Field("f44", "bid_id", "Ідентифікатор заявки", "M* -", _ID, help=_BID),
    Field("f45", "auction_round", "Номер раунду аукціону", "M* -", Integer(1, 999),
          help=Text("Only where the auction has rounds.", "Лише якщо аукціон має раунди.")),
    Field("f46", "bid_price", "Ціна пропозиції", "M* -", _AMOUNT,
          help=Text("What a bid offers for a unit, above the starting price.",
                    "Ціна заявки за одиницю без урахування стартової ціни.")),
    Field("f47", "bid_quantity", "Кількість, щодо якої пропонується заявка", "M* -", _AMOUNT, help=_BID),
)
# fmt: on

_KEY = {
    "primary": ("f11", "f28", "f30", "f33", "f44", "f45"),
    # Both sides report a secondary deal (clause 5.3), and only the sender tells their reports apart.
    "secondary": ("f11", "f28", "f30", "f33", "f7"),
}

LAYOUT = Layout(
    annex=4,
    title=Text("Contracts on the transport of natural gas", "Договори щодо транспортування природного газу"),
    kinds={
        "primary": Text("Primary allocation", "Первинний розподіл"),
        "secondary": Text("Secondary allocation", "Вторинний розподіл"),
    },
    fields=_FIELDS,
    key=_KEY,
    ident=dict.fromkeys(_KEY, ("f11",)),
    participant={"primary": ("f31",), "secondary": ("f7", "f33")},
    envelope=("f1", "f2", "f4", "f5"),
    reporter=("f7",),
    lifecycle=Lifecycle("f20", "f12", {"62G": "new", "66G": "modify", "63G": "cancel", "75G": "correct"}),
    document=Document(id="f1", version="f2", created="f4", sender="f7", series=_KEY, period=("f5",)),
    succession=Succession(version="f2"),
)
