"""What the lifecycle decides about a batch, before that is put into its records."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Indices
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle.rows import at_rows, mask_of


@dataclass
class Decision:
    """How a batch's rows stand to the records before them."""

    duplicate: Mask
    outdated: Mask
    """Rows that are provably not the sender's last word, and so settle no rejection."""
    order: Indices
    """Each record's place, such that a key's events follow one another as they happened."""
    closes: list[int] = field(default_factory=list)
    """Earlier records, held or rejected, that the batch has made needless."""
    found: defaultdict[Rule, dict[int, dict[str, str]]] = field(default_factory=lambda: defaultdict(dict))
    """The rows that break each rule, with the values for its message."""

    @classmethod
    def blank(cls, r: Records) -> "Decision":
        """Every row is new."""
        return cls(r.nowhere(), r.nowhere(), np.arange(len(r)))

    def note(self, rule: Rule, rows: Iterable[int], **values: str) -> None:
        """Find these rows to break a rule."""
        self.found[rule].update(dict.fromkeys(rows, values))

    def report(self, r: Records, fields: dict[Rule, tuple[str, ...]]) -> None:
        """Add what was found to the records' findings, each rule with the fields that it names."""
        for rule, rows in sorted(self.found.items(), key=lambda pair: pair[0].id):
            names = next(iter(rows.values()), {})
            values = {name: at_rows({row: own[name] for row, own in rows.items()}, len(r)) for name in names}
            r.report(rule, mask_of([*rows], len(r)), values, fields.get(rule, ()))
        self.found.clear()
