"""Annex 6: confirmed nominations of physical transmission rights. A row is one point of a time series."""

from functools import partial

from remit_ua.schemas import entsoe_codes as entsoe
from remit_ua.schemas.layout import Document, Field, Layout, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Eic, Identifier, Instant, Integer, Number, Resolution

_document = partial(Field, level="document")
_series = partial(Field, level="series")
_period = partial(Field, level="period")
_WITH_CONTRACT = Text(
    "Where the nomination uses capacity that was allocated under a contract.",
    "Якщо номінація використовує пропускну спроможність, розподілену за контрактом.",
)

# fmt: off
_FIELDS = (
    _document("f1", "document_id", "Ідентифікація документа", "M", Identifier(35)),
    _document("f2", "document_version", "Версія документа", "M", Integer(1, 999)),
    _document("f3", "document_type", "Тип документа", "M", Code(entsoe.MESSAGE_TYPES)),
    _document("f4", "process_type", "Тип операції/процесу", "M", Code(entsoe.PROCESS_TYPES)),
    _document("f5", "classification_type", "Тип класифікації графіка учасника ринку", "M",
              Code(entsoe.CLASSIFICATIONS)),
    _document("f6", "sender", "Ідентифікація звітної сторони", "M", Eic()),
    _document("f7", "sender_role", "Роль звітної сторони", "M", Code(entsoe.ROLES)),
    _document("f8", "receiver", "Ідентифікація сторони, яка отримує дані", "M", Eic()),
    _document("f9", "receiver_role", "Роль сторони, яка отримує дані", "M", Code(entsoe.ROLES)),
    _document("f10", "created", "Дата та час створення документа", "M", Instant()),
    _document("f11", "document_start", "Дата та час початку періоду", "M", Instant()),
    _document("f12", "document_end", "Дата та час завершення періоду", "M", Instant()),
    _document("f13", "domain", "Зона", "M", Eic()),

    _series("f14", "business_type", "Тип операції", "M", Code(entsoe.BUSINESS_TYPES)),
    _series("f15", "product", "Тип продукту", "M", Code(entsoe.PRODUCTS)),
    _series("f16", "aggregation", "Тип агрегації", "M", Code(entsoe.AGGREGATIONS)),
    _series("f17", "in_zone", "Зона куди постачається продукт", "M", Eic()),
    _series("f18", "out_zone", "Зона з якої постачається продукт", "M", Eic()),
    # The annex gives no length; ENTSO-E's schedule document allows 60.
    _series("f19", "metering_point", "Ідентифікація місцезнаходження", "M*", Identifier(60),
            help=Text("Where a border has several points of delivery, such as a cable.",
                      "Якщо на перетині є кілька точок доставки, наприклад окремий кабель.")),
    _series("f20", "importer", "Ідентифікатор учасника ринку, який імпортує товар", "M", Eic()),
    _series("f21", "exporter", "Ідентифікатор учасника ринку, який експортує товар", "M", Eic()),
    _series("f22", "contract_type", "Тип контракту", "M*", Code(entsoe.CONTRACT_TYPES), help=_WITH_CONTRACT),
    _series("f23", "contract_id", "Ідентифікація контракту", "M*", Identifier(35), help=_WITH_CONTRACT),
    _series("f24", "unit", "Одиниці вимірювання", "M", Code(entsoe.UNITS)),

    _period("f25", "interval_start", "Початок часового інтервалу", "M", Instant()),
    _period("f26", "interval_end", "Кінець часового інтервалу", "M", Instant()),
    _period("f27", "resolution", "Дискретність", "M", Resolution()),

    Field("f28", "position", "Позиція", "M", Integer(1, 999_999)),
    Field("f29", "quantity", "Обсяг", "M", Number(17, point_counts=True)),

    Field("event_time", "event_time", "Час події", "O", Instant(),
          help=Text("When the nomination was confirmed. The deadline runs from it.",
                    "Коли номінацію було підтверджено. Від цього часу обчислюється строк подання.")),
    Field("point_time", "point_time", "Час позиції", "O", Instant(), internal=True),
)
# fmt: on

SUBJECT = {"nomination": ("f4", "f17", "f18", "f19", "f20", "f21", "f22", "f23")}
"""What a time series is about, whatever its period."""

LAYOUT = Layout(
    annex=6,
    title=Text(
        "Confirmed nominations of physical rights to transmit electricity",
        "Підтверджені номінації фізичних прав на передачу електричної енергії",
    ),
    kinds={"nomination": Text("Nomination", "Номінація")},
    fields=_FIELDS,
    key={"nomination": (*SUBJECT["nomination"], "point_time")},
    ident={"nomination": ("f21", "f23", "point_time")},
    participant={"nomination": ("f6",)},
    envelope=("f1", "f2", "f10", "f11", "f12", "event_time"),
    reporter=("f6", "f8"),
    document=Document(
        id="f1",
        version="f2",
        created="f10",
        sender="f6",
        series={"nomination": (*SUBJECT["nomination"], "f25", "f26")},
        period=("f11", "f12"),
    ),
    succession=Succession(version="f2", times=("f10", "event_time")),
)
