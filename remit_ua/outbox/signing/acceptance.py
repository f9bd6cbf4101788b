"""The checks that a new signature must pass before its report may leave, whichever method made it."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from remit_ua.outbox.signing.files import may_sign, name_of
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.signing.verify import Verification, signed_data, signers_of, verify
from remit_ua.schemas.errors import SigningError


def check(settings: SigningSettings, root: Path, data: bytes, der: bytes, signer: Path | None = None) -> Verification:
    """Like `verify`, but a DSTU 4145 signature is checked too where the settings name the UAPKI library."""
    found = verify(data, der, signer)
    if found.checked or settings.library is None:
        return found
    from remit_ua.outbox.signing.uapki import Uapki

    Uapki(settings, root).verify(data, der)
    return replace(found, checked=True)


def admit(settings: SigningSettings, root: Path, data: bytes, der: bytes, production: bool) -> Verification:
    """Check a signature against its file, its certificate's dates, purpose and issuers, and the kind of workspace."""
    # Only where someone else picks the key can it be another than the settings name.
    pinned = settings.certificate if settings.method in ("command", "manual") else None
    found = check(settings, root, data, der, root / pinned if pinned else None)
    if production and found.test_key:
        raise SigningError(
            "A production workspace does not sign with the rehearsal test key: set your own key under [signing].",
            "У робочому режимі не можна підписувати тестовим ключем: вкажіть власний ключ у розділі [signing].",
        )
    now = datetime.now(UTC)
    if now > found.not_after:
        end = f"{found.not_after:%Y-%m-%d %H:%M} UTC"
        raise SigningError(
            f'The certificate of "{found.subject}" expired on {end}: get a new one from your provider.',
            f"Строк дії сертифіката «{found.subject}» сплив {end}: отримайте новий у свого надавача.",
        )
    if now < found.not_before:
        start = f"{found.not_before:%Y-%m-%d %H:%M} UTC"
        raise SigningError(
            f'The certificate of "{found.subject}" is not valid until {start}: check this machine\'s clock.',
            f"Сертифікат «{found.subject}» набуде чинності лише {start}: перевірте годинник цього комп'ютера.",
        )
    for certificate in signers_of(signed_data(der)):
        if not may_sign(certificate):
            name = name_of(certificate)
            raise SigningError(
                f'The certificate of "{name}" may not sign: its key usage has neither digital signature nor '
                "non-repudiation. Use the signing key, not the one for encryption.",
                f"Сертифікат «{name}» не призначено для підписання: у призначенні ключа немає ні цифрового підпису, "
                "ні неспростовності. Використайте ключ підпису, а не ключ шифрування.",
            )
    if settings.trusted:
        from remit_ua.outbox.signing.trust import require_trusted

        require_trusted(settings, root, der)
    return found
