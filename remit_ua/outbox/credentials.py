"""Settings that hold a password: it comes from the environment or a file, and is never shown."""

from pathlib import Path

from pydantic import BaseModel, ConfigDict, SecretStr, field_validator

from remit_ua.schemas.errors import OutboxError


class Credentials(BaseModel):
    """The part that the signing and delivery settings share."""

    model_config = ConfigDict(extra="forbid", hide_input_in_errors=True, coerce_numbers_to_str=True)

    password: SecretStr | None = None
    password_file: Path | None = None

    @field_validator("password", mode="before")
    @classmethod
    def _digits_are_text(cls, value: object) -> object:
        return str(value) if isinstance(value, int) else value

    def secret(self, root: Path, fault: type[OutboxError]) -> str | None:
        """The password itself if it is set, else the first line of the password file, else None."""
        if self.password is not None:
            return self.password.get_secret_value()
        if self.password_file is None:
            return None
        path = root / self.password_file
        try:
            return path.read_text(encoding="utf-8-sig").partition("\n")[0]
        except (OSError, UnicodeError):
            raise fault(
                f"The password file {path} is missing, unreadable or not UTF-8 text.",
                f"Файл пароля {path} відсутній, недоступний для читання або не є текстом у UTF-8.",
            ) from None
