"""Renewable support auctions on Prozorro.Sale: one procedure as its API gives it, or a list of them."""

from collections.abc import Iterator

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.schemas.errors import InputError

METHOD = "renewables-multiAwards"


def recognises(document: object) -> bool:
    """Whether parsed JSON comes from Prozorro.Sale."""
    return any(isinstance(part, dict) and "sellingMethod" in part for part in _parts(document)[:1])


def read(document: object, options: ReadOptions) -> Iterator[Batch]:
    """The contracts as Annex 2 records, with the reason for each award that gives none."""
    from pydantic import ValidationError

    from remit_ua.mappers.venues.prozorro_procedure import Procedure
    from remit_ua.mappers.venues.support_contracts import batch

    procedures = []
    for part in _parts(document):
        method = str(part.get("sellingMethod") if isinstance(part, dict) else None)[:60]
        if not method.startswith(METHOD):
            raise InputError(
                f"The procedure's sellingMethod is {method!r}, but only {METHOD} is read.",
                f"Процедура має sellingMethod {method!r}, а прочитати можна лише {METHOD}.",
            )
        try:
            procedures.append(Procedure.model_validate(part))
        except ValidationError as error:
            path = ".".join(map(str, error.errors()[0]["loc"]))
            raise InputError(
                f'In the Prozorro.Sale procedure, "{path}" is missing or cannot be read.',
                f'У процедурі Prozorro.Sale значення "{path}" відсутнє або його неможливо прочитати.',
            ) from None
    yield batch(procedures, options)


def _parts(document: object) -> list[object]:
    if isinstance(document, dict) and "sellingMethod" not in document:
        document = document.get("data")
    return document if isinstance(document, list) else [document]
