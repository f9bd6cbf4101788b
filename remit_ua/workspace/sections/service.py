"""The section `[service]`."""

from datetime import time

from pydantic import BaseModel, ConfigDict, Field

POOL_NAME = r"(?i)^(?!prefect)\w[\w.-]*$"
"""Prefect keeps the names that start with its own."""


class ServiceSettings(BaseModel):
    """How often the service works, and where it listens."""

    model_config = ConfigDict(extra="forbid", frozen=True, regex_engine="python-re")

    pool: str | None = Field(None, pattern=POOL_NAME)
    pass_seconds: int = Field(20, ge=1, le=3600)
    receipts_seconds: int = Field(60, ge=1, le=86_400)
    deadlines_seconds: int = Field(60, ge=1, le=86_400)
    quality_at: time = time(6, 30)
    large_file_mb: float = Field(5, gt=0)
    run_limit_minutes: float = Field(120, gt=0)
    stop_seconds: float = Field(20, ge=0)
    history_days: float = Field(3, gt=0, le=3650)
    prefect_port: int | None = Field(None, ge=1, le=65_535)
    metrics_host: str = Field("127.0.0.1", min_length=1)
    metrics_port: int | None = Field(None, ge=1, le=65_535)
