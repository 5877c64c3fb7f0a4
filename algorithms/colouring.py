"""Colour a look through a table, and shrink the picture."""

import numpy as np

from .arrays import Bytes
from .jit import Part, parallel, serial, share
from .vegetation import NO_NDVI, PackedNdvi

NDVI_LEVELS = 128  # level 0 is for no NDVI


def level_ndvi() -> np.ndarray[tuple[int], np.dtype[np.float64]]:
    """The NDVI at the middle of each level."""
    return np.append(0, ((np.arange(1, NDVI_LEVELS) - 0.5) * 160 - 10000) / 10000)


def colour(ndvi: PackedNdvi, brightness: Bytes, table: Bytes) -> Bytes:
    """Red, green and blue planes from `table[level, brightness]`, interleaved in memory."""
    pixels = np.empty((*ndvi.shape, 3), np.uint8)
    _colour(ndvi, brightness, table.reshape(-1), pixels.reshape(len(ndvi), -1))
    return np.moveaxis(pixels, -1, 0)


@parallel
def _colour(part: Part, ndvi: PackedNdvi, brightness: Bytes, table: Bytes, picture: Bytes) -> None:
    for y in share(part, ndvi.shape[0]):
        entries, row = np.empty(ndvi.shape[1], np.uint32), picture[y]
        for x in range(entries.size):  # a loop of its own, which vectorises
            level = (
                0 if ndvi[y, x] == NO_NDVI else np.uint32(ndvi[y, x] + 10000) // np.uint32(160) + 1
            )
            entries[x] = 3 * (256 * level + brightness[y, x])
        for x in range(entries.size):
            for band in range(3):
                row[np.uint64(3 * x + band)] = table[np.uint64(entries[x] + band)]


@serial
def halved(pixels: Bytes) -> Bytes:
    """The mean of each four pixels of three bands."""
    height, width, _ = pixels.shape
    rows = pixels.reshape(height, 3 * width)
    half = np.empty(((height + 1) // 2, (width + 1) // 2, 3), np.uint8)
    sums = np.empty(3 * width + 3, np.uint16)
    for y in range(half.shape[0]):
        upper, lower, out = rows[2 * y], rows[min(2 * y + 1, height - 1)], half[y].ravel()
        for x in range(3 * width):
            sums[x] = upper[x] + lower[x]
        for band in range(3):  # an odd last column is its own neighbour
            sums[3 * width + band] = sums[3 * width + band - 3]
        for x in range(half.shape[1]):
            for band in range(3):
                out[3 * x + band] = (sums[6 * x + band] + sums[6 * x + band + 3] + 2) >> 2
    return half


def looked_up(values: Bytes, table: Bytes) -> Bytes:
    """`table[values]`, for which NumPy would first make each value eight bytes."""
    found = np.empty_like(values)
    _look_up(values, np.resize(table, 256), found)
    return found


@parallel
def _look_up(part: Part, values: Bytes, table: Bytes, found: Bytes) -> None:
    for y in share(part, values.shape[0]):
        for x in range(values.shape[1]):
            found[y, x] = table[values[y, x]]
