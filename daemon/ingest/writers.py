"""Ask Linux whether a file is open for writing, for when no event told us that it was opened."""

import fcntl
import os
import signal
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

# A network file system refuses leases for reasons of its own.
_LOCAL = ("ext2", "ext3", "ext4", "xfs", "btrfs", "f2fs", "zfs", "tmpfs", "overlay")


def is_open_for_writing(path: Path) -> bool:
    """A lease for reading is refused while any process writes. False where we may not ask, which
    takes being the file's owner or having CAP_LEASE."""
    with suppress(OSError):
        if not _is_local(path.stat().st_dev):
            return False
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            # Should a writer open it in this instant, the usual SIGIO would end our process.
            fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        except BlockingIOError:
            return True
        finally:
            os.close(descriptor)
    return False


@lru_cache(maxsize=16)
def _is_local(device: int) -> bool:
    if os.major(device):  # a block device; others are told by their type
        return True
    wanted = f"0:{os.minor(device)}"
    for line in Path("/proc/self/mountinfo").read_text(errors="replace").splitlines():
        if line.split()[2] == wanted:
            return line.partition(" - ")[2].split()[0] in _LOCAL
    return False
