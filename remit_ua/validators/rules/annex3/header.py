"""The document's header: its parties, their roles and its period."""

from remit_ua.validators.rules.annex3.series import SERIES
from remit_ua.validators.rules.operators import headers, periods
from remit_ua.validators.rules.operators.periods import Period

_DOCUMENT = Period("f9")


headers.parties(3, sender="f4", receiver="f6")
headers.sender_role(3, "f5", ours="A39")
headers.document_period(3, _DOCUMENT, SERIES.interval)
periods.within_document(3, SERIES.interval, _DOCUMENT)
