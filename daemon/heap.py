"""Keep a long-lived process quick and small."""

import ctypes
import gc
import importlib
import sys

_M_MMAP_THRESHOLD = -3
_libc = ctypes.CDLL(None)


def settle_heap() -> None:
    """After start-up. numba leaves a vast graph of objects that every collection would walk."""
    gc.collect()
    gc.freeze()


def import_without(library: str, unwanted: str) -> None:
    """Some libraries load another wherever it is installed, for features that we never use."""
    if unwanted not in sys.modules:
        sys.modules[unwanted] = None  # type: ignore[assignment]
        try:
            importlib.import_module(library)
        finally:
            del sys.modules[unwanted]


def map_large_blocks() -> None:
    """Else glibc comes to keep rasters in a heap that fragments."""
    if hasattr(_libc, "mallopt"):
        _libc.mallopt(_M_MMAP_THRESHOLD, 4 << 20)


def return_free_memory() -> None:
    """Give back what a large day freed, which Python and glibc would otherwise keep."""
    gc.collect(1)
    if hasattr(_libc, "malloc_trim"):
        _libc.malloc_trim(0)
