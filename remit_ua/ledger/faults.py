"""Telling a person that the disk or the database has failed."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import DBAPIError

from remit_ua.schemas.errors import OutOfStorage, StorageError


@contextmanager
def storage_faults() -> Iterator[None]:
    """Word a full disk or a lost database as what it is. The transaction has been rolled back by then."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, DBAPIError) as error:
        original = getattr(error, "orig", error)
        cause = (getattr(original, "strerror", None) or str(original) or type(original).__name__).splitlines()[0]
        where = f" ({error.filename})" if isinstance(error, OSError) and error.filename else ""
        whole = isinstance(error, DBAPIError) or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        raise (OutOfStorage if whole else StorageError)(
            f"The workspace cannot be read or written{where}: {cause}. Nothing is lost; try again later.",
            f"Робочий простір недоступний для читання чи запису{where}: {cause}. Нічого не втрачено, повторіть.",
        ) from error
