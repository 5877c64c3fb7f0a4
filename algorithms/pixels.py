"""Sparse sets of pixels. Fires are rare, so most work touches only them and their neighbours."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Band, Mask, Pixels, Sums
from .jit import Part, parallel, serial, share

Test = Callable[[NDArray[Any]], Mask]
_STRIP = 1 << 18  # pixels
_INFINITY = np.float32(np.inf).view(np.int32)


def paint(pixels: Pixels, shape: tuple[int, ...]) -> Mask:
    mask = np.zeros(shape, bool)
    mask.ravel()[pixels] = True
    return mask


def _tested(values: NDArray[Any], test: Test) -> Iterator[tuple[int, Mask]]:
    """Each strip's start and result. Strips stay in the cache, and spare a whole mask."""
    flat = values.ravel()
    return ((at, test(flat[at : at + _STRIP])) for at in range(0, max(flat.size, 1), _STRIP))


def pixels_where(values: NDArray[Any], test: Test) -> Pixels:
    return np.concatenate([np.flatnonzero(found) + at for at, found in _tested(values, test)])


def count_equal(values: NDArray[Any], value: int) -> int:
    return sum(int(np.count_nonzero(found)) for _, found in _tested(values, lambda v: v == value))


def from_level(values: NDArray[Any], least: float) -> Pixels:
    """The pixels of at least that value."""
    return pixels_where(values, lambda strip: strip >= least)


def row_maxima(band: Band) -> Band:
    """Of values above 0, less any NaN."""
    tops = np.empty(band.shape[0], np.int32)
    _row_maxima(band, tops)
    return tops.view(np.float32)


@parallel
def _row_maxima(part: Part, band: Band, tops: NDArray[np.int32]) -> None:
    """Positive floats are in the order of their bits, and only a maximum of those vectorises."""
    for y in share(part, band.shape[0]):
        bits, top = band[y].view(np.int32), np.int32(0)
        for x in range(bits.size):
            top = max(top, bits[x] if bits[x] <= _INFINITY else np.int32(0))
        tops[y] = top


def around(pixels: Pixels, shape: tuple[int, ...]) -> Pixels:
    """The pixels and their neighbours, sorted, each once."""
    rows, columns = np.divmod(pixels, shape[1])
    steps = np.arange(-1, 2)
    near_rows = np.clip(rows[:, None, None] + steps[:, None], 0, shape[0] - 1)
    near_columns = np.clip(columns[:, None, None] + steps, 0, shape[1] - 1)
    return distinct(near_rows * shape[1] + near_columns)


def neighbours(pixels: Pixels, shape: tuple[int, ...]) -> Pixels:
    """Eight for each pixel. One beyond the edge is replaced by the one opposite."""
    rows, columns = np.divmod(pixels, shape[1])

    def moved(start: Pixels, steps: list[int], size: int) -> Pixels:
        ahead, behind = start[:, None] + steps, start[:, None] - steps
        return np.where((ahead >= 0) & (ahead < size), ahead, behind).clip(0, size - 1)

    down, right = [-1, -1, -1, 0, 0, 1, 1, 1], [-1, 0, 1, -1, 1, -1, 0, 1]
    near = pixels[:, None] + (np.multiply(down, shape[1]) + right)
    rim = (rows == 0) | (rows == shape[0] - 1) | (columns == 0) | (columns == shape[1] - 1)
    near[rim] = moved(rows[rim], down, shape[0]) * shape[1] + moved(columns[rim], right, shape[1])
    return np.asarray(near)


def distinct(pixels: Pixels) -> Pixels:
    """Sorted, each once. Several times faster than `np.unique`, which hashes integers."""
    ordered = np.sort(pixels, axis=None)
    return np.asarray(ordered[np.diff(ordered, prepend=-1) != 0])


@serial
def count_neighbours(mask: Mask, pixels: Pixels) -> NDArray[np.uint8]:
    """How many of each pixel's eight neighbours are set in `mask`."""
    height, width = mask.shape
    counts = np.empty(pixels.size, np.uint8)
    for i in range(pixels.size):
        row, column = divmod(pixels[i], width)
        count = -int(mask[row, column])
        for y in range(max(row - 1, 0), min(row + 2, height)):
            for x in range(max(column - 1, 0), min(column + 2, width)):
                count += mask[y, x]
        counts[i] = count
    return counts


@serial
def sorted_neighbours(pixels: Pixels, i: int, width: int, out: Pixels) -> int:
    """Write the positions of the neighbours of `pixels[i]` to `out`, and return their count."""
    count, column = 0, pixels[i] % width
    for step in (-width, 0, width):
        first, last = pixels[i] + step - (column > 0), pixels[i] + step + (column < width - 1)
        low, high = max(i + min(step, 0) - 1, 0), min(i + max(step, 0), pixels.size)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if pixels[middle] < first else (low, middle)
        while low < pixels.size and pixels[low] <= last:
            if low != i:
                out[count] = low
                count += 1
            low += 1
    return count


@serial
def has_neighbour(pixels: Pixels, width: int) -> Mask:
    """For sorted pixels."""
    found, near = np.empty(pixels.size, np.bool_), np.empty(8, np.int64)
    for i in range(pixels.size):
        found[i] = sorted_neighbours(pixels, i, width, near) > 0
    return found


@serial
def contrast(ndvi: NDArray[Any], pixel: int) -> float:
    """The range of the known NDVI, packed or not, over a pixel and its neighbours."""
    row, column = divmod(pixel, ndvi.shape[1])
    lowest, highest = np.inf, -np.inf
    for y in range(max(row - 1, 0), min(row + 2, ndvi.shape[0])):
        for x in range(max(column - 1, 0), min(column + 2, ndvi.shape[1])):
            if ndvi[y, x] > -32768:
                lowest, highest = min(lowest, ndvi[y, x]), max(highest, ndvi[y, x])
    return max(highest - lowest, 0.0)


@serial
def contrasts(ndvi: NDArray[Any], pixels: Pixels) -> Sums:
    ranges = np.empty(pixels.size)
    for i in range(pixels.size):
        ranges[i] = contrast(ndvi, pixels[i])
    return ranges


@serial
def _flood(unvisited: Mask, seeds: Pixels, found: Pixels, labels: Pixels) -> int:
    height, width = unvisited.shape
    total = label = 0
    for seed in seeds:
        if not unvisited[seed // width, seed % width]:
            continue
        unvisited[seed // width, seed % width] = False
        cursor = total
        found[total] = seed
        total += 1
        while cursor < total:
            row, column = divmod(found[cursor], width)
            labels[cursor] = label
            cursor += 1
            for y in range(max(row - 1, 0), min(row + 2, height)):
                for x in range(max(column - 1, 0), min(column + 2, width)):
                    if unvisited[y, x]:
                        unvisited[y, x] = False
                        found[total] = y * width + x
                        total += 1
        label += 1
    return total


def clusters(mask: Mask, seeds: Pixels) -> tuple[Pixels, Pixels]:
    """The pixels of the 8-connected clusters that hold a seed, and their rising labels from 0."""
    found, labels = np.empty((2, np.count_nonzero(mask)), np.int64)
    total = _flood(mask.copy(), seeds, found, labels)
    return found[:total], labels[:total]


def mean_and_sd(values: NDArray[Any], groups: Pixels, size: int) -> tuple[Sums, Sums]:
    """Each group's mean and standard deviation; NaN for an empty group."""
    with np.errstate(invalid="ignore"):
        counts = np.bincount(groups, minlength=size)
        mean = np.bincount(groups, values, size) / counts
        return mean, np.sqrt(np.bincount(groups, (values - mean[groups]) ** 2, size) / counts)
