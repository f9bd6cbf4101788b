"""The section [alerts] of the settings."""

from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, SecretStr, field_validator


class AlertSettings(BaseModel):
    """Where alerts go, and when they are raised. The URLs are secrets."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    urls: SecretStr | None = None
    urls_file: Path | None = None
    heartbeat_url: SecretStr | None = None
    deadline_hours: float = Field(12, ge=0, le=10_000)
    failures: PositiveInt = 3
    unsent_minutes: float = Field(60, ge=0, le=100_000)
    receipt_hours: float = Field(24, ge=0, le=10_000)
    pass_minutes: float | None = Field(None, ge=0, le=100_000)
    certificate_days: list[PositiveInt] = [30, 7, 1]

    @field_validator("heartbeat_url")
    @classmethod
    def _is_a_web_address(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("http://", "https://")):
            raise ValueError("must begin with https:// or http://")
        return url
