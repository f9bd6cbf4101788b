"""The Prefect flows, and the service that runs them. The flows are imported, with Prefect, when first asked for."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from remit_ua.flows.definitions import (
        collect_receipts,
        deliver_ready,
        ingest_and_deliver,
        ingest_file,
        ingest_inbox,
        review_quality,
        sweep_scratch,
        watch_deadlines,
    )

__all__ = [
    "collect_receipts",
    "deliver_ready",
    "ingest_and_deliver",
    "ingest_file",
    "ingest_inbox",
    "review_quality",
    "sweep_scratch",
    "watch_deadlines",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from remit_ua.flows.environment import NO_TELEMETRY

    # Prefect reads its settings as it is imported.
    for variable, value in NO_TELEMETRY.items():
        os.environ.setdefault(variable, value)
    from remit_ua.flows import definitions

    return getattr(definitions, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
