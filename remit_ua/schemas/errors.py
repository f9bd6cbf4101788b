"""Faults that stop a whole file or step. A fault of one record is a finding, not an exception."""

from remit_ua.schemas.text import Text


class RemitError(Exception):
    """A fault with a known cause, worded as one clear sentence in both languages."""

    exit_status = 2

    def __init__(self, en: str, uk: str) -> None:
        super().__init__(en, uk)
        self.text = Text(en, uk)

    def __str__(self) -> str:
        return self.text.en


class InputError(RemitError):
    """A file or an argument cannot be used."""


class SettingsError(RemitError):
    """The workspace, its settings or a profile cannot be used."""


class StorageError(RemitError):
    """The disk is full, or the database is out of reach. Nothing was changed, and the next pass tries again."""

    exit_status = 3


class OutOfStorage(StorageError):
    """It is not one file that is at fault, but the whole disk or the database."""


class OutboxError(RemitError):
    """Something could not be written, signed or delivered. It waits, and the next pass tries again."""

    exit_status = 3


class SigningError(OutboxError):
    """A report could not be signed, or its signature does not hold."""


class DeliveryError(OutboxError):
    """A report could not be delivered, or receipts could not be fetched."""
