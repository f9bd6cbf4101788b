"""Method "uapki": DSTU 4145 keys, through the UAPKI library that the operator installs."""

import json
import os
import re
import sys
from base64 import b64decode, b64encode
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from asn1crypto import parser, x509

from remit_ua.outbox.signing import uapki_child
from remit_ua.outbox.signing.child import run
from remit_ua.outbox.signing.files import is_dstu, may_sign, read
from remit_ua.outbox.signing.method import Method, no_certificate, wrong_password
from remit_ua.outbox.signing.verify import other_file
from remit_ua.schemas.errors import SigningError

Request = tuple[str, dict[str, Any]]

_OLDEST = (2, 0, 16)
_ALGORITHMS = {"gost34311": "1.2.804.2.1.1.1.1.3.1.1", "kupyna": "1.2.804.2.1.1.1.1.3.6.1.1"}
_WRONG_PASSWORD = (0x040B, 0x0411, 0x0436)

# The library's self-test takes longer than signing, so each library runs it once in the life of this process.
_tested: set[Path] = set()


class Uapki(Method):
    """Signs with the DSTU 4145 key in `key`, and checks such signatures."""

    def sign(self, name: str, data: bytes) -> bytes:
        parameters = {
            "signParams": {
                "signatureFormat": f"CAdES-{self.settings.level}",
                "signAlgo": _ALGORITHMS[self.settings.digest],
                "detachedData": True,
                "includeCert": True,
                "includeTime": True,
            },
            "dataTbs": [{"id": name, "bytes": _text(data)}],
            # The status is asked at addresses that the certificate names, so offline it cannot be had.
            "options": {"ignoreCertStatus": self.settings.offline},
        }
        online = self.settings.level != "BES" or not self.settings.offline
        requests = (*self._opening, ("SELECT_KEY", {"id": self._key[0]}), ("SIGN", parameters))
        signed = self._call(*requests, online=online)[-1]
        return b64decode(signed["signatures"][0]["bytes"])

    def expires(self) -> datetime | None:
        return super().expires() or self._key[1].not_valid_after

    def verify(self, data: bytes, der: bytes) -> None:
        """Raise unless the library finds every signer's signature valid."""
        request = {"signature": {"bytes": _text(der), "content": _text(data)}, "options": {"validationType": "STRUCT"}}
        signers = self._call(*self._adding(), ("VERIFY", request))[-1]["signatureInfos"]
        # The error code is 0 for a changed file too: only `status` tells.
        if any(signer["statusMessageDigest"] == "INVALID" for signer in signers):
            raise other_file()
        if (statuses := {signer["status"] for signer in signers}) != {"TOTAL-VALID"}:
            raise _does_not_hold(", ".join(sorted(statuses)))

    def _adding(self) -> list[Request]:
        known = [one for one in (self.certificate(), *self.chain()) if one is not None]
        encoded = [_text(parser.emit(0, 1, 16, one.contents)) for one in known]
        return [("ADD_CERT", {"certificates": encoded})] if known else []

    @cached_property
    def _opening(self) -> list[Request]:
        """The requests that open the key file, which the library is given as bytes and so cannot change."""
        storage = {"provider": "PKCS12", "storage": "file://memory", "mode": "RO", "password": self.password() or ""}
        content = _text(read(self.root / self.settings.key))
        return [*self._adding(), ("OPEN", {**storage, "openParams": {"bytes": content}})]

    @cached_property
    def _key(self) -> tuple[str, x509.Certificate]:
        """The signing key's id and certificate. A provider's file often holds a key for encryption as well."""
        path, wanted = self.root / self.settings.key, (self.settings.key_id or "").upper()
        ids = [key["id"] for key in self._call(*self._opening, ("KEYS", {}))[-1]["keys"] if wanted in ("", key["id"])]
        results = self._call(*self._opening, *(("SELECT_KEY", {"id": one}) for one in ids))[len(self._opening) :]
        found = [
            (key["id"], x509.Certificate.load(b64decode(key["certificate"]))) for key in results if "certificate" in key
        ]
        signing = [(one, certificate) for one, certificate in found if may_sign(certificate)]
        if not signing:
            raise no_certificate(path)
        chosen = max(signing, key=lambda pair: pair[1].not_valid_after)
        if not is_dstu(chosen[1]):
            raise SigningError(
                f'The key {path} is not a DSTU 4145 key: set [signing] method to "pkcs12".',
                f'Ключ {path} не є ключем ДСТУ 4145: задайте в [signing] method "pkcs12".',
            )
        return chosen

    def _call(self, *requests: Request, online: bool = False) -> list[Any]:
        """The results of some requests, made in a fresh process. The password travels on its standard input."""
        assert self.settings.library is not None
        library = self.root / self.settings.library
        setup = {
            "offline": not online,
            "skipSelfTest": library in _tested,
            "cmProviders": {"dir": f"{library.parent}{os.sep}", "allowedProviders": [{"lib": "cm-pkcs12"}]},
        }
        if online and self.settings.timestamp_url:
            # Unless it is forced, the library prefers a service that the certificate names.
            setup["tsp"] = {"url": self.settings.timestamp_url, "forced": True, "certReq": True}
        steps: list[Request] = [("VERSION", {}), ("INIT", setup), *requests]
        job = {"library": str(library), "requests": [{"method": name, "parameters": given} for name, given in steps]}
        words = [sys.executable, "-I", uapki_child.__file__]
        printed = run(words, "UAPKI", self.root, self.settings.timeout, json.dumps(job).encode())
        answers = [json.loads(line) for line in printed.splitlines()]
        _require_version(answers[0].get("result", {}).get("version", "?"))
        if answers[-1]["errorCode"]:
            raise self._fault(steps[len(answers) - 1][0], answers[-1], library)
        _tested.add(library)
        return [answer.get("result") for answer in answers[2:]]

    def _fault(self, method: str, answer: dict[str, Any], library: Path) -> SigningError:
        key, error = self.root / self.settings.key, answer.get("error", answer["errorCode"])
        if method == "OPEN" and answer["errorCode"] in _WRONG_PASSWORD:
            return wrong_password(key)
        if error == "VERIFY_FAILED":
            return _does_not_hold(error)
        if error == "CERT_NOT_FOUND":
            return SigningError(
                "UAPKI lacks the certificate of an issuer or a timestamp service: add its file to [signing] chain.",
                "UAPKI бракує сертифіката видавця або служби позначок часу: додайте його файл до [signing] chain.",
            )
        if str(error).startswith("TSP_"):
            return SigningError(
                f"UAPKI got no timestamp ({error}): check [signing] timestamp_url.",
                f"UAPKI не отримала позначки часу ({error}): перевірте [signing] timestamp_url.",
            )
        if error == "UNKNOWN_PROVIDER":
            return SigningError(
                f"UAPKI's library for key files, cm-pkcs12, is missing: install it beside {library}.",
                f"Немає бібліотеки UAPKI для файлів ключів, cm-pkcs12: установіть її поруч із {library}.",
            )
        if method == "OPEN":
            return SigningError(
                f"UAPKI cannot open the key {key} ({error}): check the file and its password.",
                f"UAPKI не може відкрити ключ {key} ({error}): перевірте файл і його пароль.",
            )
        return SigningError(f"UAPKI failed at {method}: {error}.", f"Помилка UAPKI на кроці {method}: {error}.")


def _does_not_hold(status: str) -> SigningError:
    return SigningError(
        f"The signature does not hold: UAPKI answers {status}.", f"Підпис недійсний: відповідь UAPKI {status}."
    )


def _require_version(version: str) -> None:
    if tuple(map(int, re.findall(r"\d+", version))) < _OLDEST:
        oldest = ".".join(map(str, _OLDEST))
        raise SigningError(
            f"UAPKI {version} is too old: install {oldest} or later.",
            f"Версія UAPKI {version} застаріла: установіть {oldest} або новішу.",
        )


def _text(content: bytes) -> str:
    return b64encode(content).decode()
