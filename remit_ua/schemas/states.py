"""The states of a record. Every row that comes in is in exactly one."""

from typing import Literal, get_args

from remit_ua.schemas.text import Text

State = Literal["rejected", "duplicate", "held", "ready", "packed", "delivered", "accepted", "resolved", "dismissed"]
STATES: tuple[State, ...] = get_args(State)

OWED: tuple[State, ...] = ("rejected", "ready", "packed")
"""The deadline is still running."""
STANDING: tuple[State, ...] = ("held", "ready", "packed", "delivered", "accepted")
"""Taken as valid, and not refused since."""

STATE_NAMES: dict[State, Text] = {
    "rejected": Text("rejected", "відхилено"),
    "duplicate": Text("duplicate", "дублікат"),
    "held": Text("held", "утримано"),
    "ready": Text("ready", "готово"),
    "packed": Text("packed", "запаковано"),
    "delivered": Text("delivered", "доставлено"),
    "accepted": Text("accepted", "прийнято"),
    "resolved": Text("resolved", "замінено"),
    "dismissed": Text("dismissed", "закрито"),
}
