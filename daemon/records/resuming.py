"""Spare what a day's earlier passes showed from being worked on again at each new one.

This is in memory alone, and changes no result.
"""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import wraps
from itertools import compress, count
from operator import ne
from typing import Any, Concatenate, Generic, ParamSpec, Protocol, TypeVar, cast

import numpy as np


class Timed(Protocol):
    @property
    def time(self) -> str: ...


P = ParamSpec("P")
R = TypeVar("R", bound=Timed)
V = TypeVar("V", bound=list[Any] | np.ndarray[Any, Any])
T = TypeVar("T")
_MOST_KEPT = 100_000  # rows


def resumed(
    work: Callable[Concatenate[Sequence[R], P], V],
) -> Callable[Concatenate[Sequence[R], P], V]:
    """`work` gives a result for each of some rows in order of time, from the rows of that time
    alone. Those that the thread's last call began with keep their results."""
    last = threading.local()

    @wraps(work)
    def resume(rows: Sequence[R], /, *args: P.args, **kwargs: P.kwargs) -> V:
        settings, earlier, done = vars(last).pop("call", (None, (), ()))
        kept = _finished(rows, shared_start(rows, earlier)) if settings == (args, kwargs) else 0
        results: Any = work(rows[kept:], *args, **kwargs)
        if kept:
            parts = done[:kept], results
            results = parts[0] + parts[1] if isinstance(done, list) else np.concatenate(parts)
        if worth_keeping(rows):
            last.call = (args, kwargs), list(rows), results.copy()
        return cast(V, results)

    return resume


def worth_keeping(rows: Sequence[Timed]) -> bool:
    """A mosaic's rows are all of one time, and nothing will be added to them."""
    return 0 < len(rows) <= _MOST_KEPT and rows[0].time != rows[-1].time


def shared_start(rows: Sequence[object], earlier: Sequence[object]) -> int:
    """How many rows both begin with."""
    if rows[: len(earlier)] == earlier:  # the usual case, and far quicker to tell
        return len(earlier)
    return next(compress(count(), map(ne, rows, earlier)), min(len(rows), len(earlier)))


def _finished(rows: Sequence[Timed], kept: int) -> int:
    """Less those of the last time among them, which may have gained or lost a row."""
    unfinished = rows[kept - 1].time if kept else ""
    while kept and rows[kept - 1].time == unfinished:
        kept -= 1
    return kept


class Recent(Generic[T]):
    """The results of the last round, by keys that say all that they depend on."""

    def __init__(self) -> None:
        self._known: dict[Hashable, T] = {}

    def each(
        self, jobs: Iterable[tuple[Hashable, Callable[[], T]]], *, keep: bool = True
    ) -> list[T]:
        known = self._known
        done = [(key, known[key] if key in known else work()) for key, work in jobs]
        self._known = dict(done) if keep else {}
        return [result for _, result in done]
