"""Method "command": any program that writes a detached signature."""

import re
import tempfile
from pathlib import Path

from remit_ua.outbox.signing.child import run
from remit_ua.outbox.signing.method import Method
from remit_ua.schemas.errors import SigningError


class Command(Method):
    """Runs `command` in the workspace, on a private copy of the report."""

    def sign(self, name: str, data: bytes) -> bytes:
        program, *arguments = self.settings.command
        password = self.password()
        with tempfile.TemporaryDirectory(prefix="remit-ua-") as folder:
            report, signature = Path(folder, name), Path(folder, f"{name}.p7s")
            report.write_bytes(data)
            places = {"{input}": str(report), "{output}": str(signature)}
            words = [re.sub(r"\{(in|out)put\}", lambda found: places[found[0]], word) for word in arguments]
            beside = self.root / program
            printed = run(
                [str(beside) if beside.is_file() else program, *words],
                program,
                self.root,
                self.settings.timeout,
                given=b"" if password is None else f"{password}\n".encode(),
                secret=password,
            )
            if signature.is_file():
                return signature.read_bytes()
        if printed and not any("{output}" in word for word in arguments):
            return printed
        raise SigningError(
            f"The signing program {program} finished without writing a signature to {{output}}.",
            f"Програма підписання {program} завершилася, не записавши підпису до {{output}}.",
        )
