"""Annex 3: cross-border electricity capacity. A row is one point of a time series."""

from functools import partial

from remit_ua.schemas import entsoe_codes as entsoe
from remit_ua.schemas.layout import Document, Field, Layout, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Eic, Identifier, Instant, Integer, Number, Resolution, Span, Words

_document = partial(Field, level="document")
_series = partial(Field, level="series")
_period = partial(Field, level="period")
_ID = Identifier(35)
_AMOUNT = Number(17, point_counts=True)
_CURVE = Text(
    "Blank or A01: every step has a row. A03: a row only where the value changes, from position 1.",
    "Порожньо або A01: рядок для кожного кроку. A03: рядок лише там, де значення змінюється, починаючи з позиції 1.",
)
_WITH_PRICE = Text("Where the series has prices.", "Якщо часовий ряд містить ціни.")

# The marks are for: allocation, no_bid, rights, bid.
# fmt: off
_FIELDS = (
    _document("f1", "document_id", "Ідентифікація документа", "M M M M", _ID),
    _document("f2", "document_version", "Версія документа", "M M M M", Integer(1, 999)),
    _document("f3", "document_type", "Тип документа", "M M M M", Code(entsoe.MESSAGE_TYPES)),
    _document("f4", "sender", "Ідентифікація відправника", "M M M M", Eic()),
    _document("f5", "sender_role", "Роль відправника", "M M M M", Code(entsoe.ROLES)),
    _document("f6", "receiver", "Ідентифікація одержувача", "M M M M", Eic()),
    _document("f7", "receiver_role", "Роль одержувача", "M M M M", Code(entsoe.ROLES)),
    _document("f8", "created", "Дата і час створення", "M M M M", Instant()),
    _document("f9", "document_period", "Інтервал часу пропозиції/відповідний інтервал часу", "M M M M", Span()),
    _document("f10", "domain", "Домен", "M M M M", Eic()),
    _document("f11", "document_status", "Статус документа (за наявності)", "M* M* M* M*", Code(entsoe.STATUSES),
              help=Text("Where the document has a status.", "Якщо документ має статус.")),

    _series("f12", "allocation_series_id", "Ідентифікація часових рядів", "M - - -", _ID),
    _series("f13", "bid_document_id", "Ідентифікація документа про заявки", "M - - -", _ID),
    _series("f14", "bid_document_version", "Версія документа про заявки", "M - - -", Integer(1, 999)),
    _series("f15", "bid_id", "Ідентифікація заявки", "M* - - M", _ID,
            help=Text("The bidder's own number of the bid or resale, if there was one.",
                      "Номер, який учасник присвоїв заявці або перепродажу, якщо вони були.")),
    _series("f16", "bidding_party", "Сторона торгів", "M - - -", Eic("X")),
    _series("f17", "auction_id", "Ідентифікація аукціону", "M - - M", _ID),
    _series("f18", "business_type", "Тип операції", "M - - M", Code(entsoe.BUSINESS_TYPES)),
    _series("f19", "in_zone", "Зона входу", "M - - M", Eic("Y")),
    _series("f20", "out_zone", "Зона виходу", "M - - M", Eic("Y")),
    _series("f21", "contract_type", "Тип договору", "M - - -", Code(entsoe.CONTRACT_TYPES)),
    _series("f22", "contract_id", "Ідентифікація договору", "M* - - -", _ID,
            help=Text("The auction operator's number of the contract, where capacity was allocated.",
                      "Номер договору від оператора аукціону, якщо пропускну спроможність розподілено.")),
    _series("f23", "quantity_unit", "Одиниця вимірювання кількості", "M - - M", Code(entsoe.UNITS)),
    _series("f24", "currency", "Валюта", "M - - M", Code(entsoe.CURRENCIES)),
    _series("f25", "price_unit", "Одиниця вимірювання ціни", "M - - M", Code(entsoe.UNITS)),
    _series("f26", "curve_type", "Тип кривої", "M* - - -", Code(entsoe.CURVE_TYPES), help=_CURVE),
    _series("f27", "category", "Категорія класифікації", "M* - - -", Code(entsoe.CATEGORIES),
            help=Text("Where the auction rules class the product.", "Якщо правила аукціону визначають категорію.")),

    _series("f28", "no_bid_series_id", "Ідентифікація", "- M - -", _ID),
    _series("f29", "no_bid_auction_id", "Ідентифікація аукціону", "- M - -", _ID),
    _series("f30", "no_bid_category", "Категорія класифікації", "- M - -", Code(entsoe.CATEGORIES)),

    _series("f31", "rights_series_id", "Ідентифікація часових рядів", "- - M -", _ID),
    _series("f32", "rights_business_type", "Тип операції", "- - M -", Code(entsoe.BUSINESS_TYPES)),
    _series("f33", "rights_in_zone", "Зона входу", "- - M -", Eic("Y")),
    _series("f34", "rights_out_zone", "Зона виходу", "- - M -", Eic("Y")),
    _series("f35", "rights_holder", "Власник прав на передачу", "- - M -", Eic("X")),
    _series("f36", "transferee", "Отримувач прав на передачу", "- - M -", Eic("X")),
    _series("f37", "rights_contract_id", "Ідентифікація договору", "- - M -", _ID),
    _series("f38", "rights_contract_type", "Тип договору", "- - M -", Code(entsoe.CONTRACT_TYPES)),
    _series("f39", "previous_contract_id", "Ідентифікація попереднього договору", "- - M* -", _ID,
            help=Text("Where field 37 is not the number under which the capacity was allocated.",
                      "Якщо поле 37 відрізняється від номера, під яким пропускну спроможність було розподілено.")),
    _series("f40", "rights_quantity_unit", "Одиниця вимірювання кількості", "- - M -", Code(entsoe.UNITS)),
    _series("f41", "rights_auction_id", "Ідентифікація аукціону", "- - M* -", _ID,
            help=Text("Where the rights are tied to an auction.", "Якщо права пов'язані з аукціоном.")),
    _series("f42", "rights_currency", "Валюта", "- - M* -", Code(entsoe.CURRENCIES), help=_WITH_PRICE),
    _series("f43", "rights_price_unit", "Одиниця вимірювання ціни", "- - M* -", Code(entsoe.UNITS), help=_WITH_PRICE),
    _series("f44", "rights_curve_type", "Тип кривої", "- - M* -", Code(entsoe.CURVE_TYPES), help=_CURVE),

    _period("f45", "time_interval", "Інтервал часу", "M - M M", Span()),
    _period("f46", "resolution", "Дискретність", "M - M M", Resolution()),

    Field("f47", "position", "Позиція", "M - M M", Integer(1, 999_999)),
    Field("f48", "quantity", "Кількість", "M - M M", _AMOUNT),
    Field("f49", "price", "Рівень ціни", "M* - M* M*", _AMOUNT,
          help=Text("The price of a unit, where there is one.", "Ціна за одиницю, якщо вона є.")),
    Field("f50", "bid_quantity", "Обсяг заявки", "M* - M* M*", _AMOUNT,
          help=Text("What the original bid asked for, if there was one.", "Обсяг початкової заявки, якщо вона була.")),
    Field("f51", "bid_price", "Розмір ціни заявки", "M* - M* M*", _AMOUNT,
          help=Text("What the original bid offered, if there was one.", "Ціна початкової заявки, якщо вона була.")),

    Field("f52", "status_code", "Код статусу", "M* M* M* M*", Code(entsoe.REASONS),
          help=Text("Where the allocation or transfer has a status.", "Якщо розподіл або передача прав має статус.")),
    Field("f53", "status_text", "Опис статусу", "M* M* M* M*", Words(512),
          help=Text("Where the code in field 52 does not say enough.", "Якщо коду в полі 52 недостатньо.")),

    _series("f54", "bidder", "Ідентифікатор учасника оптового енергетичного ринку, який подав заявку", "- - - M",
            Eic()),
    _series("f55", "bidder_role", "Торгова роль учасника оптового енергетичного ринку у полі 54", "- - - M",
            Code(entsoe.ROLES)),
    _series("f56", "divisible", "Подільність", "- - - M*", Code(entsoe.INDICATORS),
            help=Text("Where the bid says if it may be accepted in part.",
                      "Якщо заявка вказує, чи можна акцептувати її частково.")),
    _series("f57", "linked_bids_id", "Ідентифікація пов'язаних заявок", "- - - M*", _ID,
            help=Text("The id that linked bids share.", "Спільний ідентифікатор пов'язаних заявок.")),
    _series("f58", "block_bid", "Блочна заявка", "- - - M*", Code(entsoe.INDICATORS),
            help=Text("Where the auction takes block bids.", "Якщо аукціон приймає блочні заявки.")),

    Field("event_time", "event_time", "Час події", "O O O O", Instant(),
          help=Text("When the results became available. The deadline runs from it.",
                    "Коли результати стали доступними. Від цього часу обчислюється строк подання.")),
    Field("point_time", "point_time", "Час позиції", "O - O O", Instant(), internal=True),
)
# fmt: on

SUBJECT = {
    # A bidder numbers bids within a bid document, so the bid's id is fields 13 and 15 together.
    "allocation": ("kind", "f17", "f19", "f20", "f16", "f13", "f15", "f22"),
    "no_bid": ("kind", "f29", "f30"),
    # One contract may have several transfers.
    "rights": ("kind", "f41", "f33", "f34", "f35", "f36", "f37", "f32", "f31", "event_time"),
    "bid": ("kind", "f17", "f19", "f20", "f54", "f15"),
}
"""What a time series is about, whatever its period."""


def _subject_and(field: str) -> dict[str, tuple[str, ...]]:
    return {kind: keys if kind == "no_bid" else (*keys, field) for kind, keys in SUBJECT.items()}


LAYOUT = Layout(
    annex=3,
    title=Text(
        "Contracts on electricity transmission and access to cross-border capacity",
        "Договори щодо передачі електричної енергії та доступу до пропускної спроможності міждержавних перетинів",
    ),
    kinds={
        "allocation": Text("Primary allocation", "Первинний розподіл"),
        "no_bid": Text("Auction with no bids", "Аукціон без заявок"),
        "rights": Text("Secondary rights", "Вторинні права"),
        "bid": Text("Bid", "Заявка"),
    },
    fields=_FIELDS,
    key=_subject_and("point_time"),
    ident={
        "allocation": ("f17", "f15", "point_time"),
        "no_bid": ("f29",),
        "rights": ("f37", "point_time"),
        "bid": ("f17", "f15", "point_time"),
    },
    participant={"allocation": ("f4",), "no_bid": ("f4",), "rights": ("f4", "f35"), "bid": ("f4", "f54")},
    envelope=("f1", "f2", "f8", "f9", "f12", "f28", "f31", "event_time"),
    reporter=("f4", "f6"),
    document=Document(id="f1", version="f2", created="f8", sender="f4", series=_subject_and("f45"), period=("f9",)),
    succession=Succession(
        version="f2", times=("f8", "event_time"), siblings={"rights": ("f31",)}, occasion={"rights": ("event_time",)}
    ),
)
