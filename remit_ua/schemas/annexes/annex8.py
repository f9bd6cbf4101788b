"""Annex 8: each shipper's confirmed gas nominations, renominations and provisional allocations."""

from functools import partial

from remit_ua.schemas import gas_codes as gas
from remit_ua.schemas.gas_codes import printed
from remit_ua.schemas.layout import Document, Field, Layout, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Date, Eic, Identifier, Instant, Integer, Number, Party, Span

# fmt: off
DOCUMENT_TYPES = printed("gas_nomination_document", "Annex 8, field 3", {
    "ANJ": ("report of nominations and allocations", "звіт щодо номінацій та алокацій"),
})
INFORMATION_TYPES = printed("gas_information_type", "Annex 8, field 12", {
    "ZEY": ("nomination", "номінація"),
    "ZEZ": ("allocation", "алокація"),
    "ZFC": ("renomination", "реномінація"),
})

_document = partial(Field, level="document")
_BORDER = Text("At an interconnection point.", "Для точок на міждержавних з'єднаннях.")

# The marks are for: nomination, renomination, allocation.
_FIELDS = (
    _document("f1", "document_id", "Ідентифікація документа", "M M M", Identifier(35)),
    _document("f2", "document_version", "Версія документа", "M M M", Integer(1, 999)),
    _document("f3", "document_type", "Тип документа", "M M M", Code(DOCUMENT_TYPES)),
    _document("f4", "created", "Дата та час створення документа", "M M M", Instant()),
    _document("f5", "document_period", "Період часу, охоплений документом", "M M M", Span()),
    _document("f6", "sender", "Ідентифікація відправника", "M M M", Eic()),
    _document("f7", "sender_role", "Роль відправника", "M M M", Code(gas.SENDER_ROLES)),

    Field("f8", "operator", "Ідентифікатор Оператора газотранспортної системи", "M M M", Eic()),
    Field("f9", "gas_day_period", "Газова доба, щодо якої подається інформація", "M M M", Span(gas_day=True)),
    Field("f10", "point", "Точка газотранспортної системи", "M M M", Eic()),
    Field("f11", "direction", "Напрямок", "M M M", Code(gas.DIRECTIONS)),
    Field("f12", "information_type", "Тип інформації", "M M M", Code(INFORMATION_TYPES)),
    Field("f13", "participant", "Ідентифікатор учасника оптового енергетичного ринку", "M M M", Party(("ECR", "EIC"))),
    Field("f14", "shipper_code", "Шипер-код учасника оптового енергетичного ринку", "M* M* M*", Identifier(35),
          help=_BORDER),
    Field("f15", "shipper_code_issuer", "Ідентифікатор Оператора газотранспортної системи, який присвоїв шипер-код",
          "M* M* M*", Eic(), help=_BORDER),
    Field("f16", "counterparty",
          "Ідентифікатор учасника оптового енергетичного ринку, розташованого в суміжній системі ГТС",
          "M* M* M*", Eic(), help=_BORDER),
    Field("f17", "counterparty_shipper_code", "Шипер-код, присвоєний суміжним оператором газотранспортної системи",
          "M* M* M*", Identifier(35), help=_BORDER),
    Field("f18", "adjacent_operator",
          "Ідентифікатор суміжного Оператора газотранспортної системи, який присвоїв шипер-код",
          "M* M* M*", Eic(), help=_BORDER),
    Field("f19", "quantity", "Обсяг", "M M M", Number(17, point_counts=True)),
    Field("f20", "unit", "Одиниці вимірювання", "M M M", Code(gas.UNITS)),
    Field("f21", "status", "Статус", "M M M", Code(gas.STATUSES),
          help=Text("05G for a nomination or renomination, 04G for an allocation.",
                    "05G для номінації та реномінації, 04G для алокації.")),
    Field("f22", "nomination_received", "Дата і час отримання номінації", "M* - -", Instant(),
          help=Text("For every nomination: when the last one came.", "Для кожної номінації: коли надійшла остання.")),

    # Stands for field 9 in the key, so that however its ends are written, one gas day gives one key.
    Field("gas_day", "gas_day", "Газова доба", "O O O", Date(), internal=True),
)
# fmt: on

_KINDS = {
    "nomination": Text("Nomination", "Номінація"),
    "renomination": Text("Renomination", "Реномінація"),
    "allocation": Text("Allocation", "Алокація"),
}
_KEY = dict.fromkeys(_KINDS, ("gas_day", "f10", "f11", "f12", "f13", "f14", "f17"))

LAYOUT = Layout(
    annex=8,
    title=Text(
        "Confirmed gas nominations, renominations and provisional allocations",
        "Підтверджені номінації/реномінації та обсяги попередніх алокацій",
    ),
    kinds=_KINDS,
    fields=_FIELDS,
    key=_KEY,
    ident=dict.fromkeys(_KINDS, ("f13", "f10", "f11", "gas_day")),
    participant=dict.fromkeys(_KINDS, ("f8", "f6")),
    envelope=("f1", "f2", "f4", "f5"),
    reporter=("f6",),
    document=Document(id="f1", version="f2", created="f4", sender="f6", series=_KEY, period=("f5",), day="f9"),
    succession=Succession(version="f2", times=("f4",), status="f21"),
)
