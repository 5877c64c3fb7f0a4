"""Arrays and records as bytes: NumPy's .npy or JSON, inside a Zstandard frame."""

import io
import json
from typing import Any, BinaryIO

import numpy as np
import zstandard
from numpy.lib import format as npy
from numpy.typing import NDArray

_NOISY = ("ndvi", "last_clear", "brightness")


def encode_array(array: NDArray[Any], *, noisy: bool = False) -> bytes:
    """Of a `noisy` array only the flat parts are compressed: the rest would shrink by a fifth, in
    three times the time."""
    array = np.ascontiguousarray(array)
    header, out = io.BytesIO(), io.BytesIO()
    npy.write_array_header_1_0(header, npy.header_data_from_array_1_0(array))
    compressor = zstandard.ZstdCompressor(level=-7 if noisy else 1)
    with compressor.stream_writer(out, closefd=False) as stream:
        stream.write(header.getvalue())
        stream.write(array.reshape(-1).view(np.uint8).data)
    return out.getvalue()


def encode_layer(name: str, array: NDArray[Any]) -> bytes:
    """For a layer that lives only as long as a rewind may need it."""
    return encode_array(array, noisy=name.endswith(_NOISY))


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
