"""Immutable files, each named by the SHA-256 of its content."""

import hashlib
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from io import BufferedReader
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .durable import write_files, write_named
from .errors import StateError

if TYPE_CHECKING:
    from numpy.typing import NDArray


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Blobs:
    """Any thread may read them."""

    def __init__(self, state: Path) -> None:
        self.folder = state / "blobs"
        self._held: dict[str, bytes] = {}
        self._held_arrays: dict[str, NDArray[Any]] = {}

    def path(self, blob: str) -> Path:
        return self.folder / blob

    def put(self, content: bytes) -> str:
        self._store({(blob := sha256(content)): content})
        return blob

    def _store(self, contents: Mapping[str, bytes]) -> None:
        new = {blob: content for blob, content in contents.items() if not self.path(blob).exists()}
        write_files(self.folder, new)

    def put_all(self, contents: Mapping[str, bytes], *, hold: bool = False) -> dict[str, str]:
        """With `hold`, they stay in memory for their first reading, in place of any held before."""
        with ThreadPoolExecutor(2) as pool:
            blobs = dict(zip(contents, pool.map(sha256, contents.values()), strict=True))
        self._store(by_blob := {blob: contents[name] for name, blob in blobs.items()})
        if hold:
            self._held = by_blob
        return blobs

    def put_array(self, array: "NDArray[Any]", *, noisy: bool = False) -> str:
        """Streamed, like `array`."""
        from .codec import array_parts

        digest = hashlib.sha256()

        def hashed(part: bytes) -> bytes:
            digest.update(part)
            return part

        write_named(self.folder, map(hashed, array_parts(array, noisy=noisy)), digest.hexdigest)
        return digest.hexdigest()

    def hold_arrays(self, arrays: Mapping[str, "NDArray[Any]"]) -> None:
        """Keep stored arrays, by blob, for their first reading, in place of any held before."""
        self._held_arrays = dict(arrays)

    def _from_memory(self, blob: str) -> bytes | None:
        return self._held.pop(blob, None)

    def _open(self, blob: str) -> BufferedReader:
        try:
            return self.path(blob).open("rb")
        except FileNotFoundError:
            raise self._fault(blob, "missing") from None

    def _fault(self, blob: str, what: str) -> StateError:
        return StateError(
            f"{self.path(blob)} is {what}. Run `scarwatch verify`, then restore a backup or "
            "rebuild the season"
        )

    def get(self, blob: str) -> bytes:
        if (held := self._from_memory(blob)) is not None:
            return held
        with self._open(blob) as file:
            content = file.read()
        if sha256(content) != blob:
            raise self._fault(blob, "damaged")
        return content

    def array(self, blob: str) -> "NDArray[Any]":
        """Streamed, so that a large layer's bytes are never in memory beside its array."""
        from .codec import decode_array  # late, so that `status` does not import NumPy

        if (whole := self._held_arrays.pop(blob, None)) is not None:
            return whole
        if (held := self._from_memory(blob)) is not None:
            return decode_array(held)
        with self._open(blob) as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != blob:
                raise self._fault(blob, "damaged")
            file.seek(0)
            return decode_array(file)

    def arrays(self, layers: Mapping[str, str], *names: str) -> "list[NDArray[Any]]":
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(self.array, [layers[name] for name in names]))

    def __iter__(self) -> Iterator[Path]:
        return self.folder.iterdir() if self.folder.is_dir() else iter(())


class HeldBlobs(Blobs):
    """Kept in memory, for the commands that have no state."""

    def __init__(self) -> None:
        super().__init__(Path())
        self._all: dict[str, bytes] = {}

    def _store(self, contents: Mapping[str, bytes]) -> None:
        self._all |= contents

    def put_array(self, array: "NDArray[Any]", *, noisy: bool = False) -> str:
        from .codec import encode_array

        return self.put(encode_array(array, noisy=noisy))

    def _from_memory(self, blob: str) -> bytes:
        return self._all[blob]
