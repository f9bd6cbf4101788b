"""What is known of the earlier uploads of one file, so that a file which cannot be looked at is not sent for ever."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from remit_ua.outbox.transports.destination import FileFault

MOST_IN_DOUBT = 3


@dataclass
class Uploads:
    """The caller keeps these between passes. The defaults are those of a file that has never been sent."""

    in_doubt: int = 0
    """How many uploads the receiver may have taken, though we could not confirm them."""
    sent_before: bool = False
    """Whether a file of this name at the destination may be one of ours."""
    outdated: Sequence[bytes] = ()
    """What we ourselves put under this name earlier, and may replace."""
    keep: Callable[[], None] = lambda: None
    """Records one more upload in doubt."""
    announce: Callable[[], None] = lambda: None
    """Called before a temporary file gets its name, from when on a receipt may be for it."""

    def count_one(self) -> None:
        """Note an upload that the receiver may get, whatever we hear of it."""
        self.keep()
        self.in_doubt += 1
        self.sent_before = True

    def require_another_try(self, name: str) -> None:
        """Refuse to heap up further copies at the receiver."""
        if self.in_doubt >= MOST_IN_DOUBT:
            report = name.removesuffix(".p7s")
            raise FileFault(
                f"{name} was uploaded {self.in_doubt} times with no confirmation, and does not go again by itself. "
                "Run doctor, which tells the [delivery] mode that the server needs, and ask the receiver. "
                f"Then use report delivered or report resend on {report}.",
                f"{name} вивантажено без підтвердження (разів: {self.in_doubt}), і сам він більше не надсилатиметься. "
                "Виконайте doctor, який назве потрібний серверу [delivery] mode, і запитайте отримувача. "
                f"Потім виконайте report delivered або report resend для {report}.",
            )
