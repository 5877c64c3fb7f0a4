"""Keep a long-lived process quick and small."""

import ctypes
import gc
import sys

_M_MMAP_THRESHOLD = -3
_libc = ctypes.CDLL(None)


def settle_heap() -> None:
    """After start-up. numba leaves a vast graph of objects that every collection would walk."""
    gc.collect()
    gc.freeze()


def share_the_interpreter() -> None:
    """Else a thread that compresses tiles waits 5 ms for its turn after each of them."""
    sys.setswitchinterval(0.0002)


def map_large_blocks() -> None:
    """Else glibc comes to keep rasters in a heap that fragments."""
    if hasattr(_libc, "mallopt"):
        _libc.mallopt(_M_MMAP_THRESHOLD, 4 << 20)


def return_free_memory() -> None:
    """Give back what a large day freed, which Python and glibc would otherwise keep."""
    gc.collect(1)
    if hasattr(_libc, "malloc_trim"):
        _libc.malloc_trim(0)
