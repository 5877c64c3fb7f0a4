"""How kernels are compiled: cached where possible, and never with fastmath, which breaks NaN."""

import threading
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

prange: Callable[[int], range] = numba.prange

# numba's workqueue layer aborts the process when two threads enter parallel kernels.
_one_at_a_time = threading.Lock()


def _compile(function: Callable[P, R], **options: bool) -> Callable[P, R]:
    jit = numba.njit(nogil=True, error_model="numpy", **options)
    compiled = jit(function)
    try:
        compiled.enable_caching()
    except RuntimeError:  # no writable cache folder: compile at each start instead
        compiled = jit(function)
    return cast(Callable[P, R], compiled)


def serial(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that runs on one core. Other kernels may call it."""
    return _compile(function)


def parallel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a kernel whose `prange` loop runs on every core. Any thread may call it."""
    compiled = _compile(function, parallel=True)

    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
        with _one_at_a_time:
            return compiled(*args, **kwargs)

    return guarded


def thresholds(rules: Any) -> Any:
    """Rules as a one-element float32 record array, whose fields a kernel reads by name."""
    names = [field.name for field in fields(rules)]
    values = tuple(getattr(rules, name) for name in names)
    return np.array([values], dtype=[(name, np.float32) for name in names])
