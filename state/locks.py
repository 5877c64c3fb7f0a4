"""File locks. The kernel drops them when a process dies, so none can be left behind."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import StateError


@contextmanager
def sole_writer(state: Path) -> Iterator[None]:
    with (state / "writer.lock").open("a+b", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.seek(0)
            holder = file.read().decode().strip() or "unknown"
            raise StateError(
                f"{state} is already in use by another Scarwatch process (pid {holder}), and takes "
                "one writer only. Stop that process first, or put the files in its drop folder"
            ) from None
        try:
            file.truncate(0)
            file.write(str(os.getpid()).encode())
        except OSError:
            pass  # the pid only improves a message, and the disk may be full
        try:
            yield
        finally:
            file.truncate(0)


def writer_pid(state: Path) -> int | None:
    """The live process that last took the lock. Testing the lock itself could refuse a writer."""
    try:
        pid = int((state / "writer.lock").read_bytes())
    except (OSError, ValueError):
        return None
    return pid if Path(f"/proc/{pid}").exists() else None


@contextmanager
def blobs_pinned(state: Path, *, to_delete: bool = False) -> Iterator[bool]:
    """Keep blobs from being deleted. With `to_delete`, tell whether nobody is keeping them."""
    descriptor = os.open(state, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if to_delete else fcntl.LOCK_SH)
            held = True
        except BlockingIOError:
            held = False
        yield held
    finally:
        os.close(descriptor)
