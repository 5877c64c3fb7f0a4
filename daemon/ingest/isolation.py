"""Run readers in a child process, so that a file that crashes or hangs one harms nothing else."""

import atexit
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from io import BufferedRWPair
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..errors import InputError, ScarwatchError
from ..heap import import_without, map_large_blocks, return_free_memory

if TYPE_CHECKING:
    from ..config import Config

R = TypeVar("R")

_SLACK_SECONDS = 30  # for the child to start, before its own timer runs


class ReaderProcess:
    """One child, started when first needed and again after it dies."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: tuple[subprocess.Popen[bytes], BufferedRWPair] | None = None
        self._deadline = 0.0

    def within_its_time(self) -> bool:
        """Whether a call is under way that has not yet had the time it was given."""
        return time.monotonic() < self._deadline

    def call(self, what: object, seconds: float, function: Callable[..., R], *args: object) -> R:
        """`function(*args)` in the child. Any failure is an error that names `what`."""
        with self._lock:
            # A second try tells a file that kills its reader from a reader killed by chance.
            for _ in range(2):
                self._deadline = time.monotonic() + seconds + _SLACK_SECONDS
                try:
                    connection = self._connection()
                    _send(connection, (seconds, function, args))
                    outcome = _receive(connection)
                    break
                except (EOFError, ConnectionError, pickle.UnpicklingError):
                    code = self.stop()
                    if code == -signal.SIGALRM:
                        raise InputError(
                            f"{what}: reading took more than {seconds:g} s and was stopped. Send "
                            "it again, or raise `input.read_timeout_seconds`"
                        ) from None
                except BaseException:
                    self.stop()  # its answer would otherwise be taken for the next call's
                    raise
                finally:
                    self._deadline = 0
            else:
                raise InputError(
                    f"{what}: crashed the reader (exit status {code}). It is corrupt, or too large "
                    "for this machine's memory. Send it again"
                )
        if isinstance(outcome, ScarwatchError | OSError):
            raise outcome
        if isinstance(outcome, Exception):
            raise InputError(f"{what}: cannot be read ({outcome}). Check it, and send it again")
        return outcome  # type: ignore[no-any-return]

    def _connection(self) -> BufferedRWPair:
        if self._child is None:
            ours, theirs = socket.socketpair()
            with ours, theirs:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,  # GDAL and HDF5 would write into the JSON log
                )
                self._child = process, ours.makefile("rwb")
        return self._child[1]

    def stop(self) -> int | None:
        if self._child is None:
            return None
        (process, connection), self._child = self._child, None
        process.kill()
        with suppress(ConnectionError):  # from what is still in its buffer
            connection.close()
        return process.wait()


reader = ReaderProcess()
atexit.register(reader.stop)


def isolated(config: "Config", what: object, function: Callable[..., R], *args: object) -> R:
    return reader.call(what, config.input.read_timeout_seconds, function, *args)


def _send(connection: BufferedRWPair, value: object) -> None:
    """Arrays go straight to the stream: `multiprocessing` would copy them three times over."""
    buffers: list[pickle.PickleBuffer] = []
    head = pickle.dumps(value, pickle.HIGHEST_PROTOCOL, buffer_callback=buffers.append)
    contents = [buffer.raw() for buffer in buffers]
    pickle.dump((head, list(map(len, contents))), connection)
    for content in contents:
        connection.write(content)
    connection.flush()


def _receive(connection: BufferedRWPair) -> Any:
    head, sizes = pickle.load(connection)
    buffers = [np.empty(size, np.uint8).data for size in sizes]
    if [connection.readinto(buffer) for buffer in buffers] != sizes:
        raise EOFError
    return pickle.loads(head, buffers=buffers)


def _serve(connection: BufferedRWPair) -> None:
    # The parent decides when to stop; this process ends when the connection does.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    map_large_blocks()
    import_without("rasterio", "boto3")
    while True:
        seconds, function, args = _receive(connection)
        signal.setitimer(signal.ITIMER_REAL, seconds)  # unhandled, so it ends a hang inside C too
        try:
            outcome = function(*args)
        except (ScarwatchError, OSError) as error:
            outcome = error
        except Exception as error:
            outcome = RuntimeError(f"{type(error).__name__}: {error}")
        signal.setitimer(signal.ITIMER_REAL, 0)
        _send(connection, outcome)
        del outcome
        return_free_memory()


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])).makefile("rwb"))
