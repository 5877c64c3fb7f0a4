"""Keep other people's readers off the network, where some would look for tables and orbits."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

_EVENTS = frozenset(
    f"socket.{name}" for name in ("connect", "getaddrinfo", "gethostbyname", "sendto", "sendmsg")
)
_forbidden = ContextVar("forbidden", default=False)


def _audit(event: str, _arguments: tuple[object, ...]) -> None:
    if event in _EVENTS and _forbidden.get():
        raise PermissionError("a reader may not use the network")


@cache
def _install() -> None:
    sys.addaudithook(_audit)


@contextmanager
def offline() -> Iterator[None]:
    """For this thread alone, so that deliveries go on."""
    _install()
    token = _forbidden.set(True)
    try:
        yield
    finally:
        _forbidden.reset(token)
