"""Which of the three storage reports a record is."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.operators import fields

_OWN_FIELDS = {
    "facility": ("f8", "f9", "f10", "f11", "f12"),
    "participant": ("f13",),
    "unavailability": tuple(f"f{number}" for number in range(14, 23)),
}


@derives(9, "kind")
def kind(r: Records) -> None:
    """Each report has fields of its own."""
    fields.kind_by_fields(r, _OWN_FIELDS)
