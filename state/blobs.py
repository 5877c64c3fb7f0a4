"""Immutable files, each named by the SHA-256 of its content."""

import hashlib
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .durable import write_file
from .errors import StateError

if TYPE_CHECKING:
    from numpy.typing import NDArray


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Blobs:
    """Any thread may read them."""

    def __init__(self, state: Path) -> None:
        self.folder = state / "blobs"

    def path(self, blob: str) -> Path:
        return self.folder / blob

    def put(self, content: bytes) -> str:
        blob = sha256(content)
        if not self.path(blob).exists():
            write_file(self.path(blob), content)
        return blob

    def put_all(self, contents: Mapping[str, bytes]) -> dict[str, str]:
        return {name: self.put(content) for name, content in contents.items()}

    def get(self, blob: str) -> bytes:
        try:
            content = self.path(blob).read_bytes()
        except FileNotFoundError:
            content = None
        if content is None or sha256(content) != blob:
            raise StateError(
                f"{self.path(blob)} is {'missing' if content is None else 'damaged'}. "
                "Run `scarwatch verify`, then restore a backup or rebuild the season"
            )
        return content

    def array(self, blob: str) -> "NDArray[Any]":
        from .codec import decode_array  # late, so that `status` does not import NumPy

        return decode_array(self.get(blob))

    def arrays(self, layers: Mapping[str, str], *names: str) -> "list[NDArray[Any]]":
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(self.array, [layers[name] for name in names]))

    def __iter__(self) -> Iterator[Path]:
        return self.folder.iterdir() if self.folder.is_dir() else iter(())


class HeldBlobs(Blobs):
    """Kept in memory, for the commands that have no state."""

    def __init__(self) -> None:
        self._held: dict[str, bytes] = {}

    def put(self, content: bytes) -> str:
        self._held[blob := sha256(content)] = content
        return blob

    def get(self, blob: str) -> bytes:
        return self._held[blob]
