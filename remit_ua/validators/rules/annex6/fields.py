"""Annex 6: confirmed nominations of physical transmission rights."""

from remit_ua.schemas.annexes.annex6 import SUBJECT
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import next_working_day
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline, derives, rule
from remit_ua.validators.rules.operators import fields, headers, periods, series
from remit_ua.validators.rules.operators.curves import SeriesFields
from remit_ua.validators.rules.operators.periods import Period
from remit_ua.validators.rules.operators.steps import Step

_DOCUMENT = Period("f11", "f12")
_SERIES = SeriesFields(6, SUBJECT, Period("f25", "f26"), "f27", "f28")


@derives(6, "f3", "f9")
def type_and_receiver(r: Records) -> None:
    """A system operator's schedule, since clause 3.3 gives it this report. The receiver is as in Annex 3."""
    r.fill("f3", "A04")
    r.fill("f9", "A32")


headers.parties(6, sender="f6", receiver="f8")
headers.sender_role(6, "f7", ours="A39")
headers.document_period(6, _DOCUMENT, _SERIES.interval)
periods.within_document(6, _SERIES.interval, _DOCUMENT)
series.time_series(_SERIES)
series.electric_units(6, "f24")
fields.not_same(6, "same-zone", "error", "f17", "f18")
fields.not_negative(6, "f29")
fields.eic_roles(6, places=("f13", "f17", "f18"), parties=("f20", "f21"))


@rule(
    6,
    "resolution",
    "warning",
    ("f27",),
    annex_field(6, 27),
    Text(
        "{field} is {value}. Nominations are given by the hour, half hour or quarter hour: PT60M, PT30M or PT15M.",
        "{field} має значення {value}. Номінації подаються за годину, 30 або 15 хвилин: PT60M, PT30M або PT15M.",
    ),
)
def unusual_resolution(r: Records) -> Mask:
    """Hourly, 30 minutes or 15 minutes."""
    return r["f27"].test(lambda resolution: Step.parse(resolution).fixed_seconds not in (900, 1800, 3600))


@deadline(6)
def due(r: Records) -> Times:
    """The working day after the nomination was confirmed (clause 3.3)."""
    return next_working_day(r, headers.event_times(r))
