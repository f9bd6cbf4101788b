"""What the caller may tell a reader about a file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from remit_ua.schemas.firms import Firms

if TYPE_CHECKING:
    from remit_ua.mappers.profiles.model import Profile


@dataclass(frozen=True)
class ReadOptions:
    """What a reader may be told about a file."""

    annex: int | None = None
    profile: "Profile | None" = None
    hold_support_contracts: bool = False
    """Hold the contracts of renewable support auctions rather than report them."""
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    progress: Callable[[float], None] | None = None
    """Called with the share of the file that has been read."""
    name: str = ""
    """The name that the sender gave the file, where the path is that of a stored copy."""
    firms: Callable[[], Firms] = Firms
    """Gives NEURC's register, in which a trader's own book finds its counterparties."""
