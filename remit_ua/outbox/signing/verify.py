"""Checks a detached signature against its file. Whether the certificate is trusted or revoked is not judged."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from asn1crypto import cms, tsp, x509
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

from remit_ua.outbox.signing.files import as_der, is_dstu, name_of, read_certificate
from remit_ua.outbox.signing.testkey import TEST_KEY_NAME
from remit_ua.schemas.errors import SigningError
from remit_ua.schemas.text import Text

_NATIONAL_DIGESTS = {"1.2.804.2.1.1.1.1.2.1": "GOST 34.311", "1.2.804.2.1.1.1.1.2.2": "Kupyna"}


@dataclass(frozen=True)
class Verification:
    """What a signature says. With several signers, the dates are those within which all certificates are valid."""

    checked: bool
    subject: str
    algorithm: str
    not_after: datetime
    timestamp: datetime | None
    not_before: datetime
    timestamp_checked: bool
    test_key: bool

    @property
    def verdict(self) -> Text:
        """How far the signature was checked, in words."""
        if self.checked:
            return Text(f"verified ({self.algorithm})", f"перевірено ({self.algorithm})")
        return Text(
            f"not checked: {self.algorithm} cannot be checked without the UAPKI library",
            f"не перевірено: {self.algorithm} неможливо перевірити без бібліотеки UAPKI",
        )


def verify(data: bytes, signature: bytes, signer: Path | None = None) -> Verification:
    """Check every signer's signature of `data`; `signer` is a certificate that must be among theirs."""
    expected = read_certificate(signer) if signer else None
    try:
        return _verify(data, signed_data(as_der(signature)), expected)
    except SigningError:
        raise
    except Exception as error:  # Parsing is lazy, so damage shows anywhere and as any kind of error.
        raise SigningError(
            "The signature is damaged, or is not a CMS (.p7s) signature with a known algorithm.",
            "Підпис пошкоджено, або це не підпис CMS (.p7s) з відомим алгоритмом.",
        ) from error


def signed_data(der: bytes) -> cms.SignedData:
    """The body of a CMS signature."""
    envelope = cms.ContentInfo.load(der, strict=True)
    if envelope["content_type"].native != "signed_data" or not envelope["content"]["signer_infos"]:
        raise ValueError("nothing is signed")
    return envelope["content"]


def other_file() -> SigningError:
    """The fault of a signature that was made for other bytes."""
    return SigningError(
        "The signature was made for another file, or the file was changed after signing.",
        "Підпис створено для іншого файлу, або файл змінено після підписання.",
    )


def _verify(data: bytes, body: cms.SignedData, expected: x509.Certificate | None) -> Verification:
    if body["encap_content_info"]["content"].native is not None:
        raise SigningError(
            "The signature has the file inside it: sign again with the signature in a separate file (detached CAdES).",
            "Підпис містить у собі файл: підпишіть ще раз так, щоб дані й підпис були окремими файлами (CAdES).",
        )
    infos = list(body["signer_infos"])
    certificates = signers_of(body)
    if len(certificates) < len(infos):
        raise SigningError(
            "The signature does not carry the signer's certificate: sign again with the certificate included.",
            "Підпис не містить сертифіката підписувача: підпишіть ще раз, додавши сертифікат.",
        )
    checked = [_holds(info, own, "data", data) for info, own in zip(infos, certificates, strict=True)]
    subject = "; ".join(map(name_of, certificates))
    if expected is not None and all(own.contents != expected.contents for own in certificates):
        raise SigningError(
            f'The signature is by "{subject}", not with the expected certificate of "{name_of(expected)}".',
            f"Підпис належить «{subject}» і створений не з очікуваним сертифікатом «{name_of(expected)}».",
        )
    stamps = [stamp for info in infos if (stamp := _timestamp(info))]
    stamped = len(stamps) == len(infos)
    return Verification(
        checked=all(checked),
        subject=subject,
        algorithm=_algorithm(infos[checked.index(all(checked))], dstu=not all(checked)),
        not_after=min(own.not_valid_after for own in certificates),
        not_before=max(own.not_valid_before for own in certificates),
        timestamp=max(time for time, _ in stamps) if stamped else None,
        timestamp_checked=stamped and all(held for _, held in stamps),
        test_key=any(name_of(own) == TEST_KEY_NAME for own in certificates),
    )


def _certificate(body: cms.SignedData, info: cms.SignerInfo) -> x509.Certificate | None:
    wanted = info["sid"].chosen
    for candidate in (choice.chosen for choice in body["certificates"] if choice.name == "certificate"):
        if info["sid"].name == "subject_key_identifier":
            if candidate.key_identifier == wanted.native:
                return candidate
        elif candidate.serial_number == wanted["serial_number"].native and candidate.issuer == wanted["issuer"]:
            return candidate
    return None


def _holds(info: cms.SignerInfo, certificate: x509.Certificate, kind: str, content: bytes) -> bool:
    """True if the signature holds, False if it cannot be checked here. Raises if it does not hold."""
    digest = info["digest_algorithm"]["algorithm"].native
    if is_dstu(certificate):
        return False
    intact, valid = validate_sig_integrity(info, certificate, kind, hashlib.new(digest, content).digest())
    if not intact:
        raise other_file()
    if not valid:
        raise SigningError(
            "The signature does not match its certificate: it is damaged, or was made with another key.",
            "Підпис не відповідає своєму сертифікату: його пошкоджено або створено іншим ключем.",
        )
    return True


def _timestamp(info: cms.SignerInfo) -> tuple[datetime, bool] | None:
    """The time of the signature's timestamp, and whether that could be checked."""
    for attribute in info["unsigned_attrs"]:
        if attribute["type"].native != "signature_time_stamp_token":
            continue
        body = attribute["values"][0]["content"]
        content = bytes(body["encap_content_info"]["content"])
        stamp, authority = tsp.TSTInfo.load(content), body["signer_infos"][0]
        digest = stamp["message_imprint"]["hash_algorithm"]["algorithm"].native
        known, certificate = digest in hashlib.algorithms_available, _certificate(body, authority)
        try:
            imprint = stamp["message_imprint"]["hashed_message"].native
            if known and hashlib.new(digest, info["signature"].native).digest() != imprint:
                raise other_file()
            held = certificate is not None and _holds(authority, certificate, "tst_info", content)
        except SigningError:
            raise SigningError(
                "The timestamp is damaged, or belongs to another signature.",
                "Позначку часу пошкоджено, або вона належить іншому підпису.",
            ) from None
        return stamp["gen_time"].native, known and held
    return None


def _algorithm(info: cms.SignerInfo, dstu: bool) -> str:
    digest = info["digest_algorithm"]["algorithm"].native
    digest = next((name for arc, name in _NATIONAL_DIGESTS.items() if digest.startswith(arc)), digest.upper())
    key = "DSTU 4145" if dstu else info["signature_algorithm"].signature_algo.upper().replace("RSASSA_", "RSA ")
    return f"{key} with {digest}"


def valid_until(der: bytes) -> datetime:
    """When the first of the signers' certificates runs out. For a signature that has been checked."""
    return min(certificate.not_valid_after for certificate in signers_of(signed_data(der)))


def signers_of(body: cms.SignedData) -> list[x509.Certificate]:
    """The certificates of a signature's signers, as far as it carries them."""
    return [found for info in body["signer_infos"] if (found := _certificate(body, info)) is not None]
