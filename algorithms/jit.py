"""How kernels are compiled: cached where possible, and never with fastmath, which breaks NaN."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numba
import numpy as np

P = ParamSpec("P")
R = TypeVar("R")
Part = tuple[int, int]  # a thread's number, and how many there are

_LEAST_EACH = 250_000  # pixels that are worth starting a thread for


def serial(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that runs on one core. Other kernels may call it."""
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled = jit(function)
    try:
        compiled.enable_caching()
    except RuntimeError:  # no writable cache folder: compile at each start instead
        compiled = jit(function)
    return cast(Callable[P, R], compiled)


def share_of(part: Part, count: int) -> range:
    """One thread's part of `range(count)`."""
    return range(count * part[0] // part[1], count * (part[0] + 1) // part[1])


share: Callable[[Part, int], range] = numba.njit(inline="always")(share_of)


def in_parts(work: Callable[[Part], R], pixels: int) -> list[R]:
    """Each part's result, from as many threads as a raster of that size is worth."""
    count = min(numba.config.NUMBA_NUM_THREADS, pixels // _LEAST_EACH + 1)
    with ThreadPoolExecutor(count) as pool:
        others = [pool.submit(work, (n, count)) for n in range(1, count)]
        return [work((0, count)), *(other.result() for other in others)]


def parallel(function: Callable[Concatenate[Part, P], None]) -> Callable[P, None]:
    """Compile a kernel that loops over its `share`, and run it on every core.

    numba's own parallel loops take several times as long to compile, and under one of its
    threading layers they abort the process when two threads call them.
    """
    compiled = serial(function)

    @wraps(function)
    def on_every_core(*args: P.args, **kwargs: P.kwargs) -> None:
        pixels = max(getattr(argument, "size", 0) for argument in args)
        in_parts(lambda part: compiled(part, *args, **kwargs), pixels)

    return on_every_core


def thresholds(rules: Any) -> Any:
    """Rules as a one-element float32 record array, whose fields a kernel reads by name."""
    names = [field.name for field in fields(rules)]
    values = tuple(getattr(rules, name) for name in names)
    return np.array([values], dtype=[(name, np.float32) for name in names])
