"""The section `[approvals]`."""

from pydantic import BaseModel, ConfigDict


class ApprovalSettings(BaseModel):
    """What needs a second officer beside mends, where `[desk] four_eyes` is on."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    decisions: bool = False
    """Dismissals, withdrawals and verdicts by hand."""
