"""The section `[desk]`."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class DeskSettings(BaseModel):
    """Where the desk listens, and what it allows."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8000, ge=0, le=65535)
    four_eyes: bool = False
    max_upload_mb: int = Field(256, ge=1)
    session_minutes: int = Field(120, ge=1)
    login_attempts: int = Field(5, ge=1)
    require_totp: Literal["nobody", "staff", "everybody"] = "nobody"
    url: str | None = Field(None, pattern=r"^https?://[^\s/?#@]+/?$")
    """The address at which people reach the desk. Links in mail begin with it."""
