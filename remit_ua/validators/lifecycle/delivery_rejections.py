"""The rules under which a record that we took as valid is rejected later on its way."""

from remit_ua.schemas.rule import Rule, clause
from remit_ua.schemas.text import Text

REFUSED = Rule(
    "receipt.rejected",
    "error",
    (),
    clause("5.8"),
    Text(
        "the receiver rejected this record in {report}: {cause}",
        "отримувач відхилив цей запис у звіті {report}: {cause}",
    ),
    fixed=True,
)
UNWRITABLE = Rule(
    "report.format",
    "error",
    (),
    clause("5.8"),
    Text(
        "this record cannot be written in the format that is set for delivery. {cause}",
        "цей запис неможливо записати у форматі, налаштованому для надсилання. {cause}",
    ),
    fixed=True,
)
