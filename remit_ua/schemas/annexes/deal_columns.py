"""The columns that stand beside the fields of Annexes 1 and 2."""

from remit_ua.schemas.annexes import deal_codes as c
from remit_ua.schemas.layout import Field
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Words


def side_columns(marks: str) -> tuple[Field, ...]:
    """These columns, with a layout's marks."""
    return (
        Field(
            "intragroup",
            "intragroup",
            "Внутрішньогруповий договір",
            marks,
            Code(c.YES_NO),
            help=Text(
                "Y for a deal within one group of companies, which is never standard.",
                "Y для внутрішньогрупового договору, який не є стандартним.",
            ),
        ),
        Field(
            "on_request",
            "on_request",
            "Надається за запитом",
            marks,
            Code(c.ON_REQUEST),
            help=Text(
                "The item of clause 2.3 that applies: the record is held until NEURC asks for it.",
                "Підпункт пункту 2.3 Порядку: запис зберігається до запиту НКРЕКП.",
            ),
        ),
        Field("standard", "standard", "Стандартність договору", marks, Words(30), internal=True),
    )
