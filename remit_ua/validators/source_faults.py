"""Which faults are seen only in a record's source, and so would vanish if its cells were checked on their own."""

from remit_ua.schemas.rule import READERS_RULES
from remit_ua.validators.catalogue import find_rule

_BY_NEIGHBOURS_OR_ZONE = ("value.ambiguous-number", "value.ambiguous-date", "value.repeated-hour", "value.missing-hour")


def rests_on_source(rule_id: str) -> bool:
    """Whether a rule is a reader's or a profile's, or judges a cell by its column or its file's zone."""
    is_unknown = find_rule(rule_id) is None
    return is_unknown or rule_id in READERS_RULES or rule_id in _BY_NEIGHBOURS_OR_ZONE
