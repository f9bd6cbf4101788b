"""The short forms that amend, correct and terminate a deal."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal, NamedTuple

from remit_ua.ledger.catalogue import COUNTERPARTY
from remit_ua.pipeline.corrections import Conflict
from remit_ua.review import deals, records
from remit_ua.review.deals import TERMS, Deal
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import SEPARATOR, Field
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Instant

Change = Literal["amend", "correct", "terminate"]

_DETAILS = {1: ("f48", "f53", "f54", "f55", "f57"), 2: ("f23", "f41"), 4: ("f26", "f27")}
"""Where, in which hours, and the parts of a price: asked where the deal has them."""
_NOT_NEGOTIABLE = ("side", "commodity")
_LABELS = {
    "id": Text("The deal's id", "Номер угоди"),
    "time": Text("Made on", "Коли укладено"),
    "counterparty": Text("The counterparty's code", "Код контрагента"),
    "side": Text("Buying or selling", "Купівля чи продаж"),
    "commodity": Text("Commodity", "Товар"),
    "quantity": Text("Quantity", "Обсяг"),
    "quantity_unit": Text("Unit of the quantity", "Одиниця обсягу"),
    "total_quantity": Text("Total quantity", "Загальний обсяг"),
    "total_quantity_unit": Text("Unit of the total", "Одиниця загального обсягу"),
    "price": Text("Price", "Ціна"),
    "currency": Text("Currency", "Валюта"),
    "amount": Text("Value", "Вартість"),
    "delivery_start": Text("Delivery from", "Постачання від"),
    "delivery_end": Text("Delivery until", "Постачання до"),
    "load": Text("Load", "Навантаження"),
}


class Form(NamedTuple):
    """A deal's terms, as a person is to change them."""

    deal: Deal
    fields: list[Field]
    cells: dict[str, str]
    worked_out: dict[str, str]
    """The values that we filled in, and will again if they are left blank."""
    labels: dict[str, Text]
    """Plain words for the fields that have them."""

    def changes(self, typed: Mapping[str, str]) -> dict[str, str | None]:
        """The cells that were typed otherwise than the form showed them."""
        given = {field.key: typed.get(field.key, self.cells.get(field.key, "")).strip() for field in self.fields}
        shown = self.worked_out | self.cells
        changes = {
            key: value or None for key, value in given.items() if value not in (self.cells.get(key, ""), shown.get(key))
        }
        if not changes:
            raise InputError("Nothing in the form was changed.", "У формі нічого не змінено.")
        return changes


def form_of(view: LedgerView, record: int, change: Change) -> Form:
    """The filled form for a deal whose last record is this one."""
    deal = deals.one(view, record)
    if deal.records[-1] != record or deal.state != "live":
        raise Conflict(
            "This deal has been changed or ended since you saw it. Open it again; nothing was changed.",
            "Відколи ви її переглядали, цю угоду змінено або припинено. Відкрийте її знову; нічого не змінено.",
        )
    annex, first, last = layout(deal.annex), records.one(view, deal.live[0]), records.one(view, deal.live[-1])
    time = deals.time_field(deal.annex)
    values = last.fields | {time: first.fields[time]}

    asked = {name: key for name, key in TERMS[deal.annex].items() if change == "correct" or name not in _NOT_NEGOTIABLE}
    is_corrected_by_withdrawal = deal.annex != 4
    if change == "correct" and is_corrected_by_withdrawal:
        asked = {"id": annex.ident[deal.kind][0], "time": time, "counterparty": COUNTERPARTY[deal.annex]} | asked
    keys = [*asked.values(), *(key for key in _DETAILS[deal.annex] if key in values)]
    fields = [annex.by_key[key] for key in keys if change != "terminate" and annex.mark(key, deal.kind) != "-"]

    filled = {field.key: _as_typed(field, values[field.key]) for field in fields if field.key in values}
    stated = {*last.stated, *annex.ident[deal.kind], time}
    cells = {key: value for key, value in filled.items() if key in stated}
    worked_out = {key: value for key, value in filled.items() if key not in stated}
    return Form(deal, fields, cells, worked_out, {key: _LABELS[name] for name, key in asked.items()})


def _as_typed(field: Field, written: str) -> str:
    """A value as a person would type it: a time in Kyiv's zone, which it names."""
    if isinstance(field.type, Instant) and SEPARATOR not in written:
        return datetime.fromisoformat(written).astimezone(KYIV).isoformat(" ")
    return written
