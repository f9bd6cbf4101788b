"""Annex 7: the gas transmission system's flows, nominations, capacity and unavailability."""

from functools import partial

from remit_ua.schemas import gas_codes as gas
from remit_ua.schemas.gas_codes import printed
from remit_ua.schemas.layout import Document, Field, Layout, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Date, Eic, Identifier, Instant, Integer, Number, Span

# fmt: off
DOCUMENT_TYPES = printed("gas_system_document", "Annex 7, field 3", {
    "ANG": ("capacity and unavailability", "потужність та недоступність"),
    "ANK": ("gas put in and taken out", "подача та відбір природного газу"),
    "ANM": ("totals of confirmed nominations and renominations", "сумарні підтверджені номінації/реномінації"),
})
DATA_TYPES = printed("gas_data_type", "Annex 7, field 13", {
    "ZFA": ("physical flows", "подачі/відбори"),
    "ZEY": ("confirmed nominations", "підтверджені номінації"),
    "ZFC": ("confirmed renominations", "підтверджені реномінації"),
})
CAPACITY_TYPES = printed("gas_availability_type", "Annex 7, field 16", {
    "ZSE": ("free, technical firm or total interruptible capacity",
            "вільна, технічна гарантована або загальна переривчаста потужність"),
    "ZSF": ("allocated capacity", "розподілена потужність"),
    "ZST": ("planned unavailability", "запланована недоступність потужності"),
    "ZSU": ("unplanned unavailability of firm capacity, or actual of interruptible",
            "позапланова недоступність гарантованої потужності, фактична недоступність переривчастої"),
})
CATEGORIES = printed("gas_availability_category", "Annex 7, field 17", {
    "Z05": ("allocated interruptible capacity", "розподілена переривчаста потужність"),
    "Z06": ("allocated firm capacity", "розподілена гарантована потужність"),
    "ZEW": ("technical firm capacity", "технічна гарантована потужність"),
    "ZFA": ("free or unavailable interruptible capacity", "вільна або недоступна переривчаста потужність"),
    "ZFB": ("free or unavailable firm capacity", "вільна або недоступна гарантована потужність"),
    "ZFD": ("total interruptible capacity", "загальна переривчаста потужність"),
})
EVENT_STATUSES = printed("gas_event_status", "Annex 7, field 21", {
    "05G": gas.FINAL,
    "58G": ("confirmed", "підтверджений"),
    "62G": ("active", "активний"),
    "63G": ("cancelled", "скасований"),
    "64G": ("assigned", "призначений"),
    "66G": ("changed", "змінений"),
})

_document = partial(Field, level="document")

# The marks are for: flow, nomination, capacity, unavailability.
_FIELDS = (
    _document("f1", "document_id", "Ідентифікація документа", "M M M M", Identifier(35)),
    _document("f2", "document_version", "Версія документа", "M M M M", Integer(1, 999)),
    _document("f3", "document_type", "Тип документа", "M M M M", Code(DOCUMENT_TYPES)),
    _document("f4", "created", "Дата та час створення документа", "M M M M", Instant()),
    _document("f5", "document_period", "Період часу, охоплений документом", "M M M M", Span()),
    _document("f6", "sender", "Ідентифікація відправника", "M M M M", Eic()),
    _document("f7", "sender_role", "Роль відправника", "M M M M", Code(gas.SENDER_ROLES)),

    Field("f8", "point", "Ідентифікаційні дані точки системи", "M M M M", Eic("YZW")),
    Field("f9", "unit", "Одиниця вимірювання", "M M M M", Code(gas.UNITS)),
    Field("f10", "direction", "Напрямок", "M M M M", Code(gas.DIRECTIONS)),
    Field("f11", "time_interval", "Інтервал часу", "M M M M", Span()),
    Field("f12", "quantity", "Кількість", "M M M M", Number(17, point_counts=True)),

    Field("f13", "data_type", "Тип даних", "M M - -", Code(DATA_TYPES)),
    Field("f14", "status", "Статус", "M M - -", Code(gas.STATUSES),
          help=Text("Either for a flow; always 05G for a nomination.",
                    "Для подачі/відбору будь-який; для номінацій завжди 05G.")),

    Field("f15", "capacity_id", "Ідентифікація типу потужності/недоступності", "- - M M", Identifier(35),
          help=Text("An unavailability keeps this id through all its updates.",
                    "Недоступність зберігає цей ідентифікатор в усіх оновленнях.")),
    Field("f16", "capacity_type", "Тип потужності/недоступності", "- - M M", Code(CAPACITY_TYPES)),
    Field("f17", "capacity_category", "Категорія потужності/недоступності", "- - M M", Code(CATEGORIES)),
    Field("f18", "bundling", "Об'єднана потужність", "- - M M", Code(gas.BUNDLING)),
    Field("f19", "occurred", "Дата та час події", "- - - M", Instant()),
    Field("f20", "status_changed", "Дата та час зміни статусу події", "- - - M", Instant()),
    Field("f21", "event_status", "Статус події", "- - - M", Code(EVENT_STATUSES),
          help=Text("63G or 66G marks an update, whose hour runs from field 20.",
                    "63G або 66G означає оновлення, година на подання якого обчислюється від поля 20.")),

    Field("gas_day", "gas_day", "Газова доба", "O O O -", Date(), internal=True),
    # Field 11 with its end made whole, so that 03:59:59 and 04:00:00 give one key.
    Field("whole_period", "whole_period", "Повний період", "O O O -", Span(), internal=True),
)
# fmt: on

_DAILY = ("kind", "f8", "f10", "gas_day", "whole_period")
_KEY = {
    "flow": (*_DAILY, "f13"),
    "nomination": (*_DAILY, "f13"),
    # A point's bundled and unbundled capacity are two figures.
    "capacity": (*_DAILY, "f16", "f17", "f18"),
    # Field 15 names a type of capacity, so only field 19 tells one outage from another.
    "unavailability": ("kind", "f8", "f10", "f15", "f19", "f11", "f16", "f17"),
}

LAYOUT = Layout(
    annex=7,
    title=Text(
        "Capacity, use and unavailability of gas transmission facilities",
        "Потужність, використання та недоступність установок для транспортування природного газу",
    ),
    kinds={
        "flow": Text("Physical flow", "Подача та відбір"),
        "nomination": Text("Total nomination", "Сумарна номінація"),
        "capacity": Text("Capacity", "Потужність"),
        "unavailability": Text("Unavailability", "Недоступність"),
    },
    fields=_FIELDS,
    key=_KEY,
    ident={**dict.fromkeys(_KEY, ("f8", "f10", "gas_day")), "unavailability": ("f15",)},
    participant=dict.fromkeys(_KEY, ("f6",)),
    envelope=("f1", "f2", "f4", "f5"),
    reporter=("f6",),
    document=Document(id="f1", version="f2", created="f4", sender="f6", series=_KEY, period=("f5",), day="f11"),
    succession=Succession(
        version="f2",
        times=("f20", "f4"),
        status="f14",
        siblings={"unavailability": ("f11", "f16", "f17")},
        occasion={"unavailability": ("f15", "f19")},
        update=("f21", "63G", "66G"),
    ),
)
