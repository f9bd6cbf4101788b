"""Making a new workspace, which rehearses as it is."""

from importlib.resources import files
from pathlib import Path

from remit_ua.ledger.durable_files import new_file
from remit_ua.outbox.signing.testkey import make_test_key
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.reference_data import CODES
from remit_ua.workspace.workspace import SETTINGS_FILE, Workspace


def create_workspace(root: Path) -> None:
    """Make a rehearsal workspace in a folder. Nothing that is there already is replaced."""
    if any((root / name).exists() for name in (SETTINGS_FILE, "ledger", "keys/signer.p12")):
        raise InputError(f"{root} is a workspace already.", f"{root} уже є робочим простором.")
    try:
        for folder in ("inbox", "profiles", "regulator/incoming", "regulator/receipts"):
            (root / folder).mkdir(parents=True, exist_ok=True)
        (root / "keys").mkdir(0o700, exist_ok=True)
        make_test_key(root / "keys")
        if not (root / CODES).exists():
            (root / CODES).write_text("source,code\n", "utf-8")
        with new_file(root / SETTINGS_FILE, 0o600) as settings:  # It may come to hold passwords.
            settings.write(files(__package__).joinpath(SETTINGS_FILE).read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot make {root}: {error.strerror}.", f"Не вдалося створити {root}: {error.strerror}."
        ) from None
    with Workspace(root) as workspace:
        workspace.ledger.close()
