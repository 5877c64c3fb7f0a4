"""Things beyond the repository: the real data files, and programs that may be absent."""

import os
import shutil
import socket
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
_DATA = Path(os.environ.get("SCARWATCH_TEST_DATA", ROOT.parent / "shared" / "data"))


def data(pattern):
    """The real files that match, or a skip."""
    found = sorted(_DATA.glob(pattern))
    if not found:
        pytest.skip("the real data is absent; set SCARWATCH_TEST_DATA to its folder")
    return found


def program(name):
    if path := shutil.which(name):
        return path
    assert not os.environ.get("SCARWATCH_REQUIRE_TOOLS"), f"{name} is not installed"
    pytest.skip(f"{name} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, seconds=180):
    """Wait for a true value and return it. The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.03)
    return value
