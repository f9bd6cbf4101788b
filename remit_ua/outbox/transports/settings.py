"""The section [delivery] of the settings."""

import base64
import hashlib
import re
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from remit_ua.outbox.credentials import Credentials

_KEY_LINE = re.compile(r"(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+)\s+([A-Za-z0-9+/]{40,})")
_FINGERPRINT = re.compile(r"SHA256:[A-Za-z0-9+/]{43}(?![A-Za-z0-9+/])")
_ALREADY_RECEIVED = (
    "already received",
    "already been received",
    "duplicate file",
    "вже отримано",
    "уже отримано",
    "дублікат файлу",
)


def fingerprint(key: bytes) -> str:
    """A public key's fingerprint as OpenSSH prints it."""
    return "SHA256:" + base64.b64encode(hashlib.sha256(key).digest()).decode().rstrip("=")


class DeliverySettings(Credentials):
    """Where reports go. `folder` and `receipts` are relative to the workspace, or for SFTP are the server's paths."""

    method: Literal["folder", "sftp", "manual"] = "folder"
    mode: Literal["rename", "direct"] = "rename"
    per_client: bool = False
    folder: str = Field("regulator/incoming", min_length=1)
    receipts: str | None = Field("regulator/receipts", min_length=1)
    """None where receipts are turned off."""
    already_received: tuple[str, ...] = _ALREADY_RECEIVED
    host: str | None = None
    port: int = Field(22, ge=1, le=65_535)
    user: str | None = None
    key: Path | None = None
    host_key: str | None = None
    timeout: float = Field(30, gt=0, le=86_400)
    attempts: int = Field(3, ge=1, le=20)
    backoff: float = Field(1, ge=0, le=3600)

    def pins(self) -> dict[str, str | None]:
        """The fingerprint of each pinned host key, with the key's type where that is given."""
        text = self.host_key or ""
        lines = {fingerprint(base64.b64decode(key + "==")): kind for kind, key in _KEY_LINE.findall(text)}
        return dict.fromkeys(_FINGERPRINT.findall(text)) | lines

    @field_validator("receipts", mode="before")
    @classmethod
    def _may_be_turned_off(cls, folder: object) -> object:
        return None if folder is False or folder == "false" else folder

    @model_validator(mode="after")
    def _sftp_has_what_it_needs(self) -> Self:
        if self.method != "sftp":
            return self
        if missing := [f"`{name}`" for name in ("host", "user", "host_key") if not getattr(self, name)]:
            raise ValueError(f'method "sftp" needs {", ".join(missing)}')
        if not self.pins():
            raise ValueError("`host_key` must be the server's public key line, or its fingerprint as SHA256:...")
        return self
