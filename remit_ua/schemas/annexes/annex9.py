"""Annex 9: the three gas storage reports. The annex does not number its fields, so the numbers are ours."""

from functools import partial

from remit_ua.schemas.gas_codes import printed
from remit_ua.schemas.layout import Document, Field, Layout, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Date, Eic, Identifier, Instant, Number, Party, Words

# fmt: off
CERTAINTIES = printed("storage_end_certainty", "Annex 9; the codes are ours", {
    "CONFIRMED": ("the end is confirmed", "час закінчення підтверджено"),
    "ESTIMATED": ("the end is an estimate", "час закінчення орієнтовний"),
})
OUTAGE_TYPES = printed("storage_unavailability_type", "Annex 9; the codes are ours", {
    "PLANNED": ("planned", "планова"),
    "UNPLANNED": ("unplanned", "позапланова"),
}, Планова="PLANNED", Позапланова="UNPLANNED")

_document = partial(Field, level="document")
_ECRB = Party(("ECR",))
_VOLUME = Text("In thousand m³.", "У тис. м³.")
_RATE = Text("In thousand m³ a day.", "У тис. м³ на добу.")

# The marks are for: facility, participant, unavailability.
_FIELDS = (
    _document("f1", "sender", "Ідентифікатор учасника ринку, що надсилає звітність", "M M M", _ECRB),
    _document("f2", "submitted", "Дата подання", "M M M", Instant()),

    Field("f3", "gas_day_start", "Початок газової доби", "M M -", Instant()),
    Field("f4", "gas_day_end", "Кінець газової доби", "M M -", Instant()),
    Field("f5", "operator", "Ідентифікатор Оператора газосховищ України", "M - -", Eic()),
    _document("f6", "report_id", "ID Звіту", "M M M", Identifier(100),
              help=Text("An unavailability keeps this id through all its updates.",
                        "Недоступність зберігає цей ідентифікатор в усіх оновленнях.")),
    Field("f7", "stored", "Обсяг зберігання", "M M -", Number(),
          help=Text("At the end of the gas day, in thousand m³.", "На кінець газової доби, у тис. м³.")),
    Field("f8", "injected", "Обсяг закачування", "M - -", Number(), help=_VOLUME),
    Field("f9", "withdrawn", "Обсяг відбору", "M - -", Number(), help=_VOLUME),
    Field("f10", "technical_capacity", "Технічна потужність зберігання", "M - -", Number(), help=_VOLUME),
    Field("f11", "allocated_capacity", "Розподілена потужність зберігання", "M - -", Number(), help=_VOLUME),
    Field("f12", "free_volume", "Вільний робочий обсяг", "M - -", Number(), help=_VOLUME),

    Field("f13", "participant", "Ідентифікатор учасника оптового енергетичного ринку", "- M -", _ECRB),

    Field("f14", "published", "Час оприлюднення інформації про недоступність потужностей", "- - M", Instant()),
    Field("f15", "unavailability_start", "Дата початку недоступності потужностей газосховищ", "- - M", Instant()),
    Field("f16", "unavailability_end", "Дата закінчення недоступності потужностей газосховищ", "- - M", Instant()),
    Field("f17", "end_certainty", "Підтвердження завершення недоступності газосховищ", "- - M", Code(CERTAINTIES)),
    Field("f18", "unavailable_volume", "Недоступний обсяг зберігання", "- - M", Number(), help=_VOLUME),
    Field("f19", "unavailable_injection", "Недоступна потужність закачування", "- - O", Number(), help=_RATE),
    Field("f20", "unavailable_withdrawal", "Недоступна потужність відбору", "- - O", Number(), help=_RATE),
    Field("f21", "unavailability_type", "Тип недоступності", "- - M", Code(OUTAGE_TYPES)),
    Field("f22", "description", "Опис події", "- - M", Words(2000)),

    # Stands for field 3 in the key, so that at whatever hour it is written, one gas day gives one key.
    Field("gas_day", "gas_day", "Газова доба", "O O -", Date(), internal=True),
)
# fmt: on

_KEY = {
    "facility": ("kind", "gas_day", "f5"),
    "participant": ("kind", "gas_day", "f13"),
    "unavailability": ("kind", "f6", "f15"),
}

LAYOUT = Layout(
    annex=9,
    title=Text(
        "Capacity, use and unavailability of gas storage, and each participant's stock",
        "Потужність, використання та недоступність газосховищ і обсяги зберігання учасників",
    ),
    kinds={
        "facility": Text("Storage capacity", "Звіт щодо потужностей газосховищ"),
        "participant": Text(
            "Participant's stock", "Звіт про обсяги зберігання природного газу учасників оптового енергетичного ринку"
        ),
        "unavailability": Text("Storage unavailability", "Звіт про недоступність газосховищ"),
    },
    fields=_FIELDS,
    key=_KEY,
    ident={"facility": ("f5", "gas_day"), "participant": ("f13", "gas_day"), "unavailability": ("f6",)},
    participant=dict.fromkeys(_KEY, ("f1",)),
    envelope=("f2", "f6"),
    reporter=("f1",),
    document=Document(id="f6", version=None, created="f2", sender="f1", series=_KEY, day="f3", instead_of_id="f15"),
    succession=Succession(times=("f14", "f2")),
)
