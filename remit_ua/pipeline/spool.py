"""Batches set aside on disk, so that a file of any size is worked through in bounded memory."""

import pickle
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile, TemporaryFile
from typing import Generic, Self, TypeVar

import numpy as np

from remit_ua.mappers.batch import WholeFile
from remit_ua.schemas.layout import Layout
from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.context import Context
from remit_ua.validators.lifecycle.scratch import Layer

T = TypeVar("T")

_IN_MEMORY = 64 * 2**20


class Spool(Generic[T]):
    """A list that lives in a nameless temporary file, which nothing but this process can open.

    The file is closed at the end of a `with` block, or else when the list is no longer referred to.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY, dir=str(folder) if folder else None)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._starts: list[int] = []
        self._shared: dict[int, object] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return len(self._starts)

    def append(self, item: T) -> None:
        """Set an item aside."""
        shared = self._shared

        class Pickler(pickle.Pickler):
            def persistent_id(self, obj: object) -> int | None:
                if not isinstance(obj, Layout | Context | Rule | WholeFile):
                    return None
                shared[id(obj)] = obj
                return id(obj)

        self._starts.append(self._file.seek(0, 2))
        Pickler(self._file, pickle.HIGHEST_PROTOCOL).dump(item)

    def __getitem__(self, place: int) -> T:
        shared = self._shared

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, pid: int) -> object:
                return shared[pid]

        self._file.seek(self._starts[place])
        return Unpickler(self._file).load()

    def __iter__(self) -> Iterator[T]:
        return (self[place] for place in range(len(self)))

    def keep(self, item: T) -> Callable[[], T]:
        """Set an item aside, and return the way to get it back."""
        self.append(item)
        return partial(self.__getitem__, len(self) - 1)


class Lookahead(Generic[T]):
    """Items one by one, with a way to see those that are still to come. Only then are they set aside."""

    def __init__(self, items: Iterable[T]) -> None:
        self._items = iter(items)
        self._rest: Spool[T] | None = None
        self._given = 0

    def __iter__(self) -> Iterator[T]:
        yield from self._items
        with self._rest or nullcontext():
            while self._rest and self._given < len(self._rest):
                self._given += 1
                yield self._rest[self._given - 1]

    def ahead(self) -> Iterator[T]:
        """The items after the one in hand."""
        for item in self._items:
            self._rest = self._rest or Spool()
            self._rest.append(item)
        rest = self._rest
        return (rest[place] for place in range(self._given, len(rest))) if rest else iter(())


def shelve(layer: Layer) -> Callable[[], Layer]:
    """Move arrays to a nameless temporary file. They take memory again only while they are looked into."""
    file, places = TemporaryFile(), {}  # noqa: SIM115
    for name, values in layer.items():
        places[name] = values.dtype, file.tell(), values.shape
        file.write(values.tobytes() + bytes(-values.nbytes % 8))
    file.flush()

    def look() -> Layer:
        return {name: np.memmap(file, dtype, "r", start, shape) for name, (dtype, start, shape) in places.items()}

    weakref.finalize(look, file.close)
    return look
