"""The document's header: its parties, their roles and its period."""

from remit_ua.validators.rules.annex4.delivery import RUNTIME
from remit_ua.validators.rules.operators import headers
from remit_ua.validators.rules.operators.periods import Period

headers.parties(4, sender="f7")
headers.sender_role(4, "f6", ours="ZUA")
headers.document_period(4, Period("f5"), RUNTIME)
