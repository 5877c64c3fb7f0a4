"""PNG with one fixed filter. Pillow tries five on every row, which doubles the time for no gain."""

import struct

import numpy as np
from PIL import Image
from zlib_ng import zlib_ng  # ISA-L is faster, but does not always give the same bytes

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_UP, _RGB = 2, 2  # the filter that subtracts the row above, and the colour type


def _chunk(kind: bytes, content: bytes) -> bytes:
    check = zlib_ng.crc32(content, zlib_ng.crc32(kind))
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", check)


def encode_png(picture: Image.Image, dots_per_inch: int) -> bytes:
    """Of an RGB picture."""
    rows = np.asarray(picture).reshape(picture.height, -1)
    filtered = np.empty((picture.height, 1 + rows.shape[1]), np.uint8)
    filtered[:, 0], filtered[0, 1:] = _UP, rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    per_metre = round(dots_per_inch / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">2I5B", *picture.size, 8, _RGB, 0, 0, 0),
        b"pHYs": struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT": zlib_ng.compress(filtered.data, 2),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(_chunk(*chunk) for chunk in chunks.items())
