"""The section `[desk]`."""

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
