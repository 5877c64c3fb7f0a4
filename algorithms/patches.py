"""The 8-connected patches of a dense mask, labelled by runs along rows rather than by pixels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Band, Bytes, Mask, Pixels
from .jit import parallel, prange, serial

Runs = NDArray[np.int32]
_STRIP = 16  # rows that one core labels on its own


class Patches:
    """Labels run from 0 to `count`, which is the label of everything outside the mask."""

    def __init__(self, mask: Mask) -> None:
        self._mask, self._shape = mask, mask.shape
        edges = np.zeros(mask.shape[0] + 1, np.int64)
        _count_edges(mask.view(np.uint8), edges[1:])
        self._rows = np.cumsum(edges) // 2  # the first run of each row
        self._runs = np.empty((self._rows[-1], 2), np.int32)  # first column, and the one after
        _find_edges(mask.view(np.uint8), self._rows, self._runs.reshape(-1))
        self._labels = np.arange(len(self._runs), dtype=np.int32)
        _join_within_strips(self._rows, self._runs, self._labels)
        self.count = _join_strips(self._rows, self._runs, self._labels)

    def at(self, pixels: Pixels) -> Pixels:
        labels = np.full(pixels.size, self.count)
        _look_up(self._rows, self._runs, self._labels, pixels, self._shape[1], labels)
        return labels

    def sizes(self) -> Pixels:
        sizes = np.zeros(self.count + 1, np.int64)
        _add_lengths(self._runs, self._labels, sizes)
        return sizes

    def holding_square(self) -> Mask:
        """For each label, whether the patch holds a full 3 x 3 square."""
        found = np.zeros(self.count + 1, bool)
        _find_squares(self._mask, self._rows, self._runs, self._labels, found)
        return found

    def paint(self, values: Bytes) -> Bytes:
        """A raster of each patch's value, and 0 elsewhere."""
        raster = np.zeros(self._shape, np.uint8)
        _paint(self._rows, self._runs, self._labels, values, raster)
        return raster

    def below(self, values: Band, limits: Band) -> Mask:
        """The pixels whose value is below their patch's limit."""
        mask = np.zeros(self._shape, bool)
        _below(self._rows, self._runs, self._labels, values, limits, mask)
        return mask


@parallel
def _count_edges(mask: Bytes, edges: Pixels) -> None:
    for y in prange(mask.shape[0]):
        left, right = mask[y, :-1], mask[y, 1:]
        count = np.int32(mask[y, 0] + mask[y, -1])
        for x in range(left.size):
            count = np.int32(count + (left[x] ^ right[x]))
        edges[y] = count


@parallel
def _find_edges(mask: Bytes, rows: Pixels, edges: Runs) -> None:
    width = mask.shape[1]
    for y in prange(mask.shape[0]):
        found, line = edges[2 * rows[y] : 2 * rows[y + 1]], mask[y]
        count, total, inside = np.uint64(0), np.uint64(found.size), np.uint8(0)
        for x in range(width):
            if count == total:
                break
            found[count] = x  # overwritten until it is an edge, which spares a branch
            count += np.uint64(line[x] ^ inside)
            inside = line[x]
        if count < total:
            found[count] = width


@serial
def _root(parent: Runs, run: int) -> int:
    while parent[run] != run:
        parent[run] = parent[parent[run]]
        run = parent[run]
    return run


@serial
def _join_row(rows: Pixels, runs: Runs, parent: Runs, y: int) -> None:
    """Union-find with the row above, in which a run's parent always comes before it."""
    above, end = rows[y - 1], rows[y]
    for run in range(end, rows[y + 1]):
        while above < end and runs[above, 1] < runs[run, 0]:
            above += 1
        other, root = above, _root(parent, run)
        while other < end and runs[other, 0] <= runs[run, 1]:
            top = _root(parent, other)
            parent[max(top, root)] = min(top, root)
            root = min(top, root)
            other += 1


@parallel
def _join_within_strips(rows: Pixels, runs: Runs, parent: Runs) -> None:
    height = rows.size - 1
    for strip in prange(-(-height // _STRIP)):
        top = int(np.int64(strip)) * _STRIP
        for y in range(top + 1, min(top + _STRIP, height)):
            _join_row(rows, runs, parent, y)


@serial
def _join_strips(rows: Pixels, runs: Runs, parent: Runs) -> int:
    """Afterwards labels replace parents. Returns their count."""
    for y in range(_STRIP, rows.size - 1, _STRIP):
        _join_row(rows, runs, parent, y)
    count = 0
    for run in range(parent.size):
        is_root = parent[run] == run
        parent[run] = count if is_root else parent[parent[run]]
        count += is_root
    return count


@parallel
def _look_up(rows: Pixels, runs: Runs, labels: Runs, pixels: Pixels, width: int, out: Any) -> None:
    for i in prange(pixels.size):
        y, x = divmod(pixels[i], width)
        low, high = rows[y], rows[y + 1]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if runs[middle, 1] <= x else (low, middle)
        if low < rows[y + 1] and runs[low, 0] <= x:
            out[i] = labels[low]


@serial
def _add_lengths(runs: Runs, labels: Runs, sizes: Pixels) -> None:
    for run in range(labels.size):
        sizes[labels[run]] += runs[run, 1] - runs[run, 0]


@parallel
def _find_squares(mask: Mask, rows: Pixels, runs: Runs, labels: Runs, found: Mask) -> None:
    for top in prange(max(mask.shape[0] - 2, 0)):
        above, below = mask[top], mask[top + 2]
        for run in range(rows[top + 1], rows[top + 2]):
            if (runs[run, 1] - runs[run, 0] >= 3) & ~found[labels[run]]:
                full_columns = 0
                for x in range(np.uint32(runs[run, 0]), np.uint32(runs[run, 1])):
                    full_columns = (full_columns + 1) * (above[x] & below[x])
                    if full_columns == 3:
                        found[labels[run]] = True
                        break


@parallel
def _paint(rows: Pixels, runs: Runs, labels: Runs, values: Bytes, raster: Bytes) -> None:
    for y in prange(raster.shape[0]):
        for run in range(rows[y], rows[y + 1]):
            value = values[labels[run]]
            if value:
                for x in range(np.uint32(runs[run, 0]), np.uint32(runs[run, 1])):
                    raster[y, x] = value


@parallel
def _below(rows: Pixels, runs: Runs, labels: Runs, values: Band, limits: Band, mask: Mask) -> None:
    for y in prange(mask.shape[0]):
        for run in range(rows[y], rows[y + 1]):
            limit = limits[labels[run]]
            if limit == limit:
                for x in range(np.uint32(runs[run, 0]), np.uint32(runs[run, 1])):
                    mask[y, x] = values[y, x] < limit
