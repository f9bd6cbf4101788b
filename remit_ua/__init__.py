"""Validate, sign and deliver Ukrainian wholesale energy market reports.

What this module and `remit_ua.flows` export is the whole Python API. Everything else in the package may change.
"""

from typing import TYPE_CHECKING

from remit_ua.schemas.errors import RemitError

if TYPE_CHECKING:
    from remit_ua.pipeline.python_api import Report, check

__all__ = ["RemitError", "Report", "check"]


def __getattr__(name: str) -> object:
    # Imported when asked for, so that the command line does not pay for it.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from remit_ua.pipeline import python_api

    return getattr(python_api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
