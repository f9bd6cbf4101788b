"""Batches set aside on disk, so that a file of any size is worked through in bounded memory."""

import pickle
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import SpooledTemporaryFile, TemporaryFile
from typing import Generic, Self, TypeVar

import numpy as np

from remit_ua.mappers.batch import WholeFile
from remit_ua.schemas.layout import Layout
from remit_ua.schemas.rule import Rule
from remit_ua.validators.engine.context import Context
from remit_ua.validators.lifecycle.events import Layer

T = TypeVar("T")

_IN_MEMORY = 64 * 2**20


class Spool(Generic[T]):
    """A list that lives in a nameless temporary file, which nothing but this process can open."""

    def __init__(self, folder: Path | None = None) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY, dir=str(folder) if folder else None)  # noqa: SIM115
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
