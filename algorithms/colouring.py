"""Colour a look through a table."""

import numpy as np

from .arrays import Bytes
from .jit import Part, parallel, share
from .vegetation import NO_NDVI, PackedNdvi

NDVI_LEVELS = 128  # level 0 is for no NDVI


def level_ndvi() -> np.ndarray[tuple[int], np.dtype[np.float64]]:
    """The NDVI at the middle of each level."""
    return np.append(0, ((np.arange(1, NDVI_LEVELS) - 0.5) * 160 - 10000) / 10000)


def colour(ndvi: PackedNdvi, brightness: Bytes, table: Bytes) -> Bytes:
    """Red, green and blue planes from `table[level, brightness]`."""
    picture = np.empty((3, *ndvi.shape), np.uint8)
    _colour(ndvi, brightness, table, picture)
    return picture


@parallel
def _colour(part: Part, ndvi: PackedNdvi, brightness: Bytes, table: Bytes, picture: Bytes) -> None:
    for y in share(part, ndvi.shape[0]):
        for x in range(ndvi.shape[1]):
            level = 0 if ndvi[y, x] == NO_NDVI else (ndvi[y, x] + 10000) // 160 + 1
            entry = np.uint64(level), brightness[y, x]
            picture[0, y, x] = table[entry[0], entry[1], 0]
            picture[1, y, x] = table[entry[0], entry[1], 1]
            picture[2, y, x] = table[entry[0], entry[1], 2]
