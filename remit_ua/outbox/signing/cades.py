"""Makes a CAdES signature with a key that pyHanko can use."""

import asyncio
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from typing import Any, TypeVar

from pyhanko.sign.ades.api import CAdESSignedAttrSpec
from pyhanko.sign.signers.pdf_cms import PdfCMSSignedAttributes, Signer
from pyhanko.sign.timestamps import TimeStamper

T = TypeVar("T")


def finish(work: Coroutine[Any, Any, T]) -> T:
    """Run one of pyHanko's coroutines, in a thread since the caller's own may have an event loop."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, work).result()


def sign_with(key: Signer, data: bytes, service: TimeStamper | None = None) -> bytes:
    """A detached CAdES-BES signature or, with a service, one with timestamps of both the content and itself."""
    assert key.signing_cert is not None
    digest = "sha512" if key.signing_cert.public_key.algorithm == "ed25519" else "sha256"
    stamped = CAdESSignedAttrSpec(timestamp_content=True) if service else None
    attributes = PdfCMSSignedAttributes(signing_time=datetime.now(UTC), cades_signed_attrs=stamped)
    signing = key.async_sign_general_data(
        data, digest, timestamper=service, use_cades=True, signed_attr_settings=attributes
    )
    return finish(signing).dump()
