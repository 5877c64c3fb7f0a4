"""Arrays and records as bytes: NumPy's .npy or JSON, inside a Zstandard frame."""

import io
import json
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import zstandard
from numpy.lib import format as npy
from numpy.typing import NDArray

_PART = 1 << 20  # bytes, which stay in the cache to be hashed and written


def array_parts(array: NDArray[Any], *, noisy: bool = False) -> Iterator[bytes]:
    """Of a `noisy` array only the flat parts are compressed: the rest would shrink by a fifth, in
    three times the time."""
    array, header = np.ascontiguousarray(array), io.BytesIO()
    npy.write_array_header_1_0(header, npy.header_data_from_array_1_0(array))
    stream = zstandard.ZstdCompressor(level=-7 if noisy else 1).compressobj()
    yield stream.compress(header.getvalue())
    content = array.reshape(-1).view(np.uint8).data
    for start in range(0, len(content), _PART):
        yield stream.compress(content[start : start + _PART])
    yield stream.flush()


def encode_array(array: NDArray[Any], *, noisy: bool = False) -> bytes:
    return b"".join(array_parts(array, noisy=noisy))


def decode_array(content: bytes | BinaryIO) -> NDArray[Any]:
    with zstandard.ZstdDecompressor().stream_reader(content) as stream:
        npy.read_magic(stream)
        shape, _, dtype = npy.read_array_header_1_0(stream)
        array = np.empty(shape, dtype)
        if array.size:
            stream.readinto(array.reshape(-1).view(np.uint8).data)
    return array


def encode_json(value: object) -> bytes:
    return zstandard.compress(json.dumps(value, separators=(",", ":")).encode(), level=1)


def decode_json(content: bytes) -> Any:
    return json.loads(zstandard.decompress(content))
