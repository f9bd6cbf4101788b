"""The document's header: its type, parties, their roles and its period."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.annex6.series import SERIES
from remit_ua.validators.rules.operators import headers, periods
from remit_ua.validators.rules.operators.periods import Period

_DOCUMENT = Period("f11", "f12")


@derives(6, "f3", "f9")
def type_and_receiver(r: Records) -> None:
    """A system operator's schedule, since clause 3.3 gives it this report. The receiver is as in Annex 3."""
    r.fill("f3", "A04")
    r.fill("f9", "A32")


headers.parties(6, sender="f6", receiver="f8")
headers.sender_role(6, "f7", ours="A39")
headers.document_period(6, _DOCUMENT, SERIES.interval)
periods.within_document(6, SERIES.interval, _DOCUMENT)
