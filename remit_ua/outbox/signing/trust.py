"""Whether a signer's certificate comes from a trusted issuer and is not revoked, as pyHanko's validator judges."""

from datetime import timedelta
from pathlib import Path

from asn1crypto import crl, x509
from pyhanko_certvalidator import CertificateValidator, ValidationContext, errors
from pyhanko_certvalidator.fetchers.requests_fetchers import RequestsFetcherBackend
from pyhanko_certvalidator.policy_decl import (
    NO_REVOCATION,
    CertRevTrustPolicy,
    RevocationCheckingPolicy,
    RevocationCheckingRule,
)

from remit_ua.outbox.signing.cades import finish
from remit_ua.outbox.signing.files import as_der, is_dstu, name_of, read, read_certificate
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.outbox.signing.verify import signed_data, signers_of
from remit_ua.schemas.errors import SigningError

_CLOCKS_MAY_DIFFER = timedelta(minutes=2)
_PROOF_NEEDED = RevocationCheckingPolicy(
    RevocationCheckingRule.CRL_OR_OCSP_REQUIRED, RevocationCheckingRule.CRL_OR_OCSP_REQUIRED
)


def require_trusted(settings: SigningSettings, root: Path, der: bytes) -> None:
    """Raise unless every signer's chain leads to `trusted` and, where that is asked for, is shown not to be revoked."""
    body = signed_data(der)
    carried = [choice.chosen for choice in body["certificates"] if choice.name == "certificate"]
    known = carried + [read_certificate(root / path) for path in settings.chain]
    for certificate in signers_of(body):
        if is_dstu(certificate):
            raise SigningError(
                "[signing] trusted cannot judge a DSTU 4145 certificate. Remove that setting; with "
                '"uapki", offline = false has the library ask for the certificate\'s status.',
                "[signing] trusted не перевіряє сертифікатів ДСТУ 4145. Приберіть це налаштування; для "
                '"uapki" задайте offline = false, щоб бібліотека запитувала статус сертифіката.',
            )
        issuers = [other for other in known if not is_dstu(other)]
        try:
            finish(_validate(settings, root, certificate, issuers))
        except (errors.PathError, errors.ValidationError) as error:
            raise _worded(name_of(certificate), error) from error


async def _validate(
    settings: SigningSettings, root: Path, certificate: x509.Certificate, issuers: list[x509.Certificate]
) -> None:
    checks_revocation = bool(settings.crls) or settings.online_revocation
    context = ValidationContext(
        trust_roots=[read_certificate(root / path) for path in settings.trusted],
        other_certs=issuers,
        crls=[_read_crl(root / path) for path in settings.crls] or None,
        revinfo_policy=CertRevTrustPolicy(_PROOF_NEEDED if checks_revocation else NO_REVOCATION),
        allow_fetching=settings.online_revocation,
        # Unlike the default, this one honours the environment's proxy.
        fetcher_backend=RequestsFetcherBackend(settings.timeout),
        time_tolerance=_CLOCKS_MAY_DIFFER,
    )
    await CertificateValidator(certificate, validation_context=context).async_validate_path()


def _read_crl(path: Path) -> crl.CertificateList:
    try:
        revoked = crl.CertificateList.load(as_der(read(path)))
        _ = revoked["tbs_cert_list"]["this_update"].native  # Parsing is lazy.
    except (ValueError, TypeError):
        raise SigningError(
            f"The file {path} is not a certificate revocation list.",
            f"Файл {path} не є списком відкликаних сертифікатів.",
        ) from None
    return revoked


def _worded(name: str, error: Exception) -> SigningError:
    cause = str(error).rstrip(". ")
    if isinstance(error, errors.RevokedError):
        return SigningError(
            f'The certificate of "{name}" or of its issuer is revoked: get a new one from your provider. {cause}.',
            f"Сертифікат «{name}» або його видавця відкликано: отримайте новий у свого надавача. {cause}.",
        )
    if isinstance(error, errors.InsufficientRevinfoError):
        return SigningError(
            f'Whether the certificate of "{name}" is revoked cannot be told: renew the files in [signing] crls, '
            f"or check that its provider can be reached. {cause}.",
            f"Неможливо встановити, чи не відкликано сертифікат «{name}»: оновіть файли в [signing] crls "
            f"або перевірте зв'язок із надавачем. {cause}.",
        )
    return SigningError(
        f'The certificate of "{name}" does not lead to an issuer in [signing] trusted. {cause}.',
        f"Ланцюжок сертифіката «{name}» не веде до видавця з [signing] trusted. {cause}.",
    )
