"""Work that several rules of one batch share."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records

T = TypeVar("T")


def per_batch(*keys: str) -> Callable[[Callable[[Records], T]], Callable[[Records], T]]:
    """Keep a function's result for as long as a batch lives and these columns of it stay as they are.

    Each call counts as a look at those columns, so that the caller is not applied where one of them is unread.
    """

    def decorate(function: Callable[[Records], T]) -> Callable[[Records], T]:
        kept: WeakKeyDictionary[Records, tuple[list[Column], T]] = WeakKeyDictionary()

        @wraps(function)
        def remembered(r: Records) -> T:
            columns = [r[key] for key in keys]
            if r not in kept or kept[r][0] != columns:
                kept[r] = columns, function(r)
            return kept[r][1]

        return remembered

    return decorate
