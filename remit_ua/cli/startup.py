"""Setting up the process for work on files, before Arrow is first imported."""

import atexit
import ctypes
import gc
import os
import sys


class _NoPandas:
    def find_spec(self, fullname: str, path: object = None, target: object = None) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError(name=fullname)


def _tune_malloc() -> None:
    """Have glibc reuse the large buffers that a batch has freed rather than map new pages, and keep few heaps."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        trim_threshold, mmap_threshold, arena_max = -1, -3, -8
        for option, value in ((trim_threshold, 128 * 2**20), (mmap_threshold, 32 * 2**20), (arena_max, 4)):
            mallopt(option, value)


def prepare(without_pandas: bool) -> None:
    """Choose how Arrow, numpy and the collector behave. A command that needs no pandas can be spared its import."""
    # Arrow's own allocator keeps what was freed, which would count against the memory that a large file may take.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    _tune_malloc()
    # Nothing here multiplies matrices, and OpenBLAS's idle threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects that stay, and the work makes few cycles.
    gc.set_threshold(100_000)
    # Otherwise Python searches them all for cycles once more as it ends.
    atexit.register(gc.freeze)
    if not without_pandas or "pandas" in sys.modules:
        return
    # Arrow's first array imports pandas only to see whether it is there. Told that it is not, Arrow asks again
    # when it is really given a DataFrame, or asked for one.
    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        import pyarrow

        pyarrow.array([])
    finally:
        sys.meta_path.remove(finder)
