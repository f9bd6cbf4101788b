"""Turns a CAdES-BES signature into CAdES-T with an RFC 3161 timestamp."""

import hashlib
from collections.abc import Callable
from urllib.parse import urlsplit

from asn1crypto import cms, parser
from pyhanko.sign.timestamps.requests_client import RequestsHTTPTimeStamper

from remit_ua.outbox.signing.cades import finish
from remit_ua.outbox.signing.settings import SigningSettings
from remit_ua.schemas.errors import SigningError

_STAMP = cms.CMSAttributeType("signature_time_stamp_token").dump()
_UNSIGNED = b"\xa1"


class TimestampService(RequestsHTTPTimeStamper):
    """An RFC 3161 service. Unlike pyHanko's default client, this one honours the environment's proxy."""

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        try:
            return await super().async_timestamp(message_digest, md_algorithm)
        except Exception as error:  # No answer, a refusal, or an answer that is no timestamp.
            host = urlsplit(self.url).netloc.rpartition("@")[2]  # The address may hold a password.
            raise SigningError(
                f"The timestamp service at {host} did not answer with a timestamp: check [signing] timestamp_url.",
                f"Служба {host} не надала позначки часу: перевірте [signing] timestamp_url.",
            ) from error


def service_while_signing(settings: SigningSettings) -> TimestampService | None:
    """The service to sign with where the level asks for a content timestamp, which cannot be added afterwards."""
    return TimestampService(settings.timestamp_url, timeout=settings.timeout) if settings.level == "T" else None


def add_timestamp(der: bytes, url: str, timeout: float) -> bytes:
    """The signature with a timestamp for each signer that has none. Only a hash of the signature is sent."""

    def stamp(signer: bytes) -> bytes:
        fields = _parts(signer)
        attributes = _parts(fields.pop()) if fields[-1].startswith(_UNSIGNED) else []
        if any(_parts(attribute)[0] == _STAMP for attribute in attributes):
            return signer
        token = _request(parser.parse(fields[-1])[4], url, timeout)
        attributes.append(parser.emit(0, 1, 16, _STAMP + parser.emit(0, 1, 17, token)))
        return _joined(signer, [*fields, parser.emit(2, 1, 1, b"".join(sorted(attributes)))])

    # The signers are the last part of SignedData, which is the last part of [0] in ContentInfo.
    return _edit_last(der, 3, lambda signers: _joined(signers, sorted(map(stamp, _parts(signers)))))


def _request(signature: bytes, url: str, timeout: float) -> bytes:
    token = finish(TimestampService(url, timeout=timeout).async_timestamp(hashlib.sha256(signature).digest(), "sha256"))
    return parser.emit(0, 1, 16, token.contents)


# The parts are spliced as bytes: asn1crypto may encode anew what it parsed, and fails on a DSTU certificate.
def _parts(encoded: bytes) -> list[bytes]:
    rest, parts = parser.parse(encoded)[4], []
    while rest:
        size = parser.peek(rest)
        parts.append(rest[:size])
        rest = rest[size:]
    return parts


def _joined(encoded: bytes, parts: list[bytes]) -> bytes:
    return parser.emit(*parser.parse(encoded)[:3], b"".join(parts))


def _edit_last(encoded: bytes, depth: int, edit: Callable[[bytes], bytes]) -> bytes:
    if depth == 0:
        return edit(encoded)
    *others, last = _parts(encoded)
    return _joined(encoded, [*others, _edit_last(last, depth - 1, edit)])
