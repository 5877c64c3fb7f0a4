"""Whether the pipeline is making progress, and telling systemd so."""

import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field


@dataclass
class Health:
    """Ages are measured on the monotonic clock, so that a step of the wall clock changes none.

    While `reading` holds, the wait has its own limit, and a restart would meet the same file.
    """

    stuck_seconds: float
    reading: Callable[[], bool] = bool
    ready: bool = False
    error: str | None = None
    drop_readable: bool = True
    schedule_error: str | None = None
    reload_error: str | None = None
    _beat: float = field(default_factory=time.monotonic)

    def beat(self) -> None:
        self._beat = time.monotonic()

    @property
    def seconds_since_progress(self) -> float:
        return time.monotonic() - self._beat

    @property
    def alive(self) -> bool:
        return self.seconds_since_progress < self.stuck_seconds or self.reading()

    @property
    def fault(self) -> str | None:
        stuck = f"no progress for {self.seconds_since_progress:.0f} s"
        return self.error or (None if self.alive else stuck)


def notify_systemd(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)


def watchdog_seconds() -> float:
    """How often to feed systemd's watchdog."""
    return min(int(os.environ.get("WATCHDOG_USEC", 0)) / 3e6 or 1, 1)
