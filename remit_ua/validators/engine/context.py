"""What the rules may know beside the records themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import NamedTuple

from remit_ua.schemas.calendar import Calendar
from remit_ua.schemas.clients import Client
from remit_ua.schemas.rule import Rule, Severity


class Product(NamedTuple):
    """What clause 2.7 compares a bilateral deal with: a standard contract's characteristics."""

    commodity: str
    load_type: str
    zone: str
    term: str = ""
    """The duration that the product's name tells. It keeps products apart, and takes no part in the comparison."""


@dataclass(frozen=True)
class Context:
    """The workspace's settings and reference data. The defaults are those of a check with no workspace."""

    reporter: str | None = None
    """The workspace's own code. With none, the reporting party is not asked for."""
    reporter_eic: str | None = None
    """The workspace's EIC, for the annexes whose sender must be one."""
    receiver_eic: str | None = None
    """The EIC that Annexes 3 and 6 are addressed to, where the source names none."""
    codes: Mapping[str, str] = field(default_factory=dict)
    """A source's own code or name, in `latin` form, with the code to report in its place."""
    registered: Mapping[str, date | None] | None = None
    """Every code in NEURC's register, with the date of exclusion if there is one; none if no register is loaded."""
    products: Mapping[Product, str] | None = None
    """The name of each standard contract; none if no list is loaded."""
    products_complete: bool = True
    """False where these are only the products that the workspace has reported, so that no match tells nothing."""
    awaited_products: Mapping[Product, str] = field(default_factory=dict)
    """The products of a venue's list that is not accepted yet. They name no deal, but keep its earlier deadline."""
    calendar: Calendar = field(default_factory=Calendar)
    severities: Mapping[str, Severity] = field(default_factory=dict)
    generate_ids: bool = False
    """Fill in a blank contract id or UTI by ACER's algorithm."""
    follows_clock: bool = True
    """Whether an interval of several days delivers in both turns of the repeated hour. False only for digests."""
    participants: frozenset[str] | None = None
    """The only participants that the sender may report for; any, if none."""
    clients: Mapping[str, Client] = field(default_factory=dict)
    """The workspace's clients, under each of their codes."""
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    """When the file was handed in."""

    def severity(self, rule: Rule) -> Severity:
        """A rule's severity in this workspace."""
        return self.severities.get(rule.id, rule.severity)
