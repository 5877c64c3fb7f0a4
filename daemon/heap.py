"""Keep a long-lived process quick and small."""

import ctypes
import gc


def settle_heap() -> None:
    """After start-up. numba leaves a vast graph of objects that every collection would walk."""
    gc.collect()
    gc.freeze()


def return_free_memory() -> None:
    """glibc keeps what a large day freed, unless it is asked to give it back."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
