"""Keeping two cores busy with threads. Arrow, libxml2 and the hashes release the interpreter lock."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

WORKERS = 2


def mapped(function: Callable[[T], R], items: Iterable[T], workers: int = WORKERS) -> Iterator[R]:
    """The results in order. Only a few items are taken ahead, so memory stays bounded."""
    pool = ThreadPoolExecutor(workers)
    running: deque[Future[R]] = deque()
    try:
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterable[T]) -> Iterator[T]:
    """The same items. While the caller works on one, a thread of their own makes the next two."""
    source = iter(items)
    with ThreadPoolExecutor(1) as pool:
        try:
            coming = deque(pool.submit(list, islice(source, 1)) for _ in range(2))
            while made := coming.popleft().result():
                coming.append(pool.submit(list, islice(source, 1)))
                yield made.pop()
        finally:
            if isinstance(source, Generator):
                pool.submit(source.close)
