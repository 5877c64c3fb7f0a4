"""Arrays and records as bytes: NumPy's .npy or JSON, inside a Zstandard frame."""

import io
import json
from typing import Any

import numpy as np
import zstandard
from numpy.lib import format as npy
from numpy.typing import NDArray

_THREADED_FROM = 4 << 20  # bytes


def encode_array(array: NDArray[Any]) -> bytes:
    array = np.ascontiguousarray(array)
    header, out = io.BytesIO(), io.BytesIO()
    npy.write_array_header_1_0(header, npy.header_data_from_array_1_0(array))
    compressor = zstandard.ZstdCompressor(level=1, threads=2 * (array.nbytes > _THREADED_FROM))
    with compressor.stream_writer(out, closefd=False) as stream:
        stream.write(header.getvalue())
        stream.write(array.reshape(-1).view(np.uint8).data)
    return out.getvalue()


def decode_array(content: bytes) -> NDArray[Any]:
    with zstandard.ZstdDecompressor().stream_reader(content) as stream:
        npy.read_magic(stream)
        shape, _, dtype = npy.read_array_header_1_0(stream)
        array = np.empty(shape, dtype)
        if array.size:
            stream.readinto(array.reshape(-1).view(np.uint8).data)
    return array


def encode_json(value: Any) -> bytes:
    return zstandard.compress(json.dumps(value, separators=(",", ":")).encode(), level=1)


def decode_json(content: bytes) -> Any:
    return json.loads(zstandard.decompress(content))
