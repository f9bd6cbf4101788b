"""Method "manual": an officer signs each report with their provider's own tool."""

from pathlib import Path
from typing import TYPE_CHECKING

from remit_ua.ledger.durable_files import replace_file
from remit_ua.outbox.signing.files import as_der
from remit_ua.outbox.signing.method import Method
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.schemas.errors import SigningError

if TYPE_CHECKING:
    from remit_ua.outbox.signing.verify import Verification

TO_SIGN = Path("signing/to-sign")
SIGNED = Path("signing/signed")


class Manual(Method):
    """Lays the report out, and looks for its signature."""

    def sign(self, name: str, data: bytes) -> bytes | None:
        offered = self.root / TO_SIGN / name
        # An editor that saved the copy would make every signature of it useless, so it is put right.
        if not offered.is_file() or offered.read_bytes() != data:
            _write(offered, data)
        (self.root / SIGNED).mkdir(exist_ok=True)
        returned = [path for path in _signatures(self.root, name) if path.is_file()]
        return max(returned, key=lambda path: path.stat().st_mtime_ns).read_bytes() if returned else None


def hand_back(
    settings: SigningSettings, root: Path, name: str, data: bytes, signature_bytes: bytes, production: bool
) -> "Verification":
    """Check an uploaded signature of the report `name`, and leave it for the next pass. A bad one is not kept."""
    from remit_ua.outbox.signing.acceptance import admit

    der = as_der(signature_bytes)
    found = admit(settings, root, data, der, production)
    try:
        _write(_signatures(root, name)[0], der)
    except OSError as error:
        raise SigningError(
            f"The signature could not be stored: {error.strerror}.", f"Не вдалося зберегти підпис: {error.strerror}."
        ) from error
    return found


def is_awaited(root: Path, name: str) -> bool:
    """Whether a report is laid out, and no signature of it has come back."""
    return (root / TO_SIGN / name).is_file() and not any(path.is_file() for path in _signatures(root, name))


def clear(root: Path, name: str) -> None:
    """Remove the officer's copies of a report and its signature."""
    for path in (*_signatures(root, name), root / TO_SIGN / name):
        path.unlink(missing_ok=True)


def _signatures(root: Path, name: str) -> list[Path]:
    if Path(name).name != name:
        raise SigningError(f"{name!r} is not the name of a report.", f"{name!r} не є назвою звіту.")
    return [root / SIGNED / f"{stem}.p7s" for stem in (name, Path(name).stem)]


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, content)
