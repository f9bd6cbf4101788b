"""The document's header: its parties, their roles and its period."""

from remit_ua.validators.rules.annex7.delivery import INTERVAL
from remit_ua.validators.rules.operators import headers, periods
from remit_ua.validators.rules.operators.periods import Period

_DOCUMENT = Period("f5")


headers.parties(7, sender="f6")
headers.sender_role(7, "f7", ours="ZUA", operators="ZSO")
headers.document_period(7, _DOCUMENT, INTERVAL)
# An outage may outlast the day of the document that tells of it.
periods.within_document(7, INTERVAL, _DOCUMENT, "unavailability")
