"""The section [quality] of the settings."""

from decimal import Decimal
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Cap(BaseModel):
    """The prices that a market allows, for one unit."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    commodity: Literal["EL", "NG"]
    currency: str = Field("UAH", pattern="^[A-Z]{3}$")
    unit: Literal["MWh", "tcm", "MMBtu"] = "MWh"
    lowest: Decimal = Decimal(0)
    highest: Decimal

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.lowest > self.highest:
            raise ValueError("lowest must not be above highest")
        if self.currency in ("EUX", "GBX"):
            raise ValueError("give the caps in EUR or GBP: prices in cents and pence are converted")
        return self


class QualitySettings(BaseModel):
    """What counts as unusual."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    history_days: int = Field(56, ge=7, le=366)
    least_days: int = Field(5, ge=1)
    review_days: int = Field(7, ge=1, le=366)
    volume_factor: float = Field(5, gt=1, le=10**9)
    slip_factor: float = Field(300, gt=1, le=10**9)
    regular_percent: float = Field(90, gt=0, le=100)
    rejection_points: float = Field(10, ge=0, le=100)
    least_records: int = Field(20, ge=1)
    # No legal cap: a round figure just above the highest day-ahead price that we have seen, 14,952.63 UAH/MWh.
    caps: list[Cap] = [Cap(commodity="EL", highest=Decimal(15_000))]
