"""Fields that hold several values, tidied before any rule reads them."""

from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.deals.conditions import close_gaps, repeat_single


@derives(2, order=-2)
def tidy_lists(r: Records) -> None:
    close_gaps(r, "f41")
    repeat_single(r, "f19", "f23")
    # Not field 29: it is blank for some indices, so a single date there may be any one's.
    repeat_single(r, "f25", "f26", "f27", "f28", "f30")
    repeat_single(r, "f37", "f38", "f39")
