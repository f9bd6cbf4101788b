"""The document's header: its parties, their roles and its period."""

from remit_ua.validators.rules.annex8.delivery import GAS_DAY
from remit_ua.validators.rules.operators import headers, periods
from remit_ua.validators.rules.operators.periods import Period

_DOCUMENT = Period("f5")


headers.parties(8, sender="f6")
headers.sender_role(8, "f7", ours="ZUA", operators="ZSO")
headers.document_period(8, _DOCUMENT, GAS_DAY)
periods.within_document(8, GAS_DAY, _DOCUMENT)
