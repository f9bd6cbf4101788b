"""The section [signing] of the settings. Paths are relative to the workspace."""

import json
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from remit_ua.outbox.credentials import Credentials


class SigningSettings(Credentials):
    """How reports are signed. For a token, the password is its PIN."""

    method: Literal["pkcs12", "pkcs11", "command", "manual", "uapki"] = "pkcs12"
    key: Path = Path("keys/signer.p12")
    certificate: Path | None = None
    chain: list[Path] = Field(default_factory=list)
    timeout: float = Field(60, gt=0, le=86_400)
    timestamp_url: str | None = Field(None, pattern=r"^(https?://\S+)?$")
    level: Literal["BES", "T", "C", "XL"] = "BES"

    trusted: list[Path] = Field(default_factory=list)
    crls: list[Path] = Field(default_factory=list)
    online_revocation: bool = False

    command: list[str] = Field(default_factory=list)

    module: Path | None = None
    token: str | None = None
    key_label: str | None = None
    key_id: str | None = Field(None, pattern=r"^([0-9A-Fa-f]{2})+$")

    library: Path | None = None
    digest: Literal["gost34311", "kupyna"] = "gost34311"
    offline: bool = True

    @field_validator("command", "chain", "trusted", "crls", mode="before")
    @classmethod
    def _list_from_the_environment(cls, value: object) -> object:
        return json.loads(value) if isinstance(value, str) and value.lstrip().startswith("[") else value

    @model_validator(mode="after")
    def _method_has_what_it_needs(self) -> Self:
        if self.method == "command" and not any("{input}" in word for word in self.command[1:]):
            raise ValueError('method "command" needs the list `command`, with {input} for the file to sign')
        if self.method == "pkcs11" and self.module is None:
            raise ValueError('method "pkcs11" needs `module`, the path of the token\'s PKCS#11 library')
        if self.method == "uapki" and self.library is None:
            raise ValueError('method "uapki" needs `library`, the path of the UAPKI library')
        if (self.crls or self.online_revocation) and not self.trusted:
            raise ValueError("`crls` and `online_revocation` need `trusted`, the certificates of the trusted issuers")
        return self

    @model_validator(mode="after")
    def _level_can_be_made(self) -> Self:
        if self.level != "BES" and self.method in ("command", "manual"):
            raise ValueError(f'under method "{self.method}" the signing program sets the level, so remove `level`')
        if self.level in ("C", "XL") and (self.method != "uapki" or self.offline):
            raise ValueError(f'level "{self.level}" needs method "uapki" with `offline = false`')
        if self.level != "BES" and not self.timestamp_url:
            raise ValueError(f'level "{self.level}" needs `timestamp_url`')
        return self
