"""The id of an unavailability, field 6."""

from functools import partial

from remit_ua.validators.engine.column import combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.operators import headers


@derives(9, "f6")
def outage_id(r: Records) -> None:
    """An unavailability is known by its id, so a blank one is made from what an update of its figures leaves alone."""
    if (rows := r.peek("kind").is_("unavailability") & r.peek("f6").blank).any():
        told = (r.shown(key).where(rows) for key in ("f14", "f15", "f22"))
        r.fill("f6", combine(partial(headers.made_up_id, "UGS"), *told), rows)
