"""Which pixel of a swath lies over each cell of a grid."""

import math

import numpy as np
from numpy.typing import NDArray

from .arrays import Band, Mask, Shape
from .jit import serial

# In pixels from a centre. Footprints end at 0.5; the excess closes the seams of uneven ground.
_REACH = 0.75
_GAP = 0.55  # a pixel with no data yields only to one that truly overlaps it, as in a bow tie


def covering_pixels(
    columns: Band, rows: Band, seen: Mask, shape: Shape, widest: float
) -> NDArray[np.int32]:
    """For each cell, the flat index of the swath's pixel that covers its centre, or -1.

    `columns` and `rows` place the swath's pixel centres on the grid. No footprint reaches further
    than `widest` cells, whatever the projection does at its seam or its poles.
    """
    found, best = np.full(shape, -1, np.int32), np.full(shape, np.inf, np.float32)
    _spread(columns, rows, seen, float(widest), found, best)
    return found


@serial
def _difference(x: Band, y: Band, r: int, c: int, down: int, right: int) -> tuple[float, ...]:
    if r < 0 or c < 0 or r + down >= x.shape[0] or c + right >= x.shape[1]:
        return math.inf, 0.0, 0.0
    dx, dy = (
        np.float64(x[r + down, c + right]) - x[r, c],
        np.float64(y[r + down, c + right]) - y[r, c],
    )
    length = dx * dx + dy * dy
    return (length, dx, dy) if length > 0 else (math.inf, 0.0, 0.0)


@serial
def _side(x: Band, y: Band, r: int, c: int, down: int, right: int) -> tuple[float, float]:
    """The middle one of three steps nearby, since one may be the jump between two scans."""
    a = _difference(x, y, r - down, c - right, down, right)
    b = _difference(x, y, r, c, down, right)
    third = _difference(x, y, r + down, c + right, down, right)
    if third[0] == math.inf:
        third = _difference(x, y, r - 2 * down, c - 2 * right, down, right)
    if a[0] > b[0]:
        a, b = b, a
    if third[0] < b[0]:
        a, b = (third, a) if third[0] < a[0] else (a, third)
    return (b[1], b[2]) if b[0] < 100 * a[0] else (a[1], a[2])


@serial
def _spread(
    x: Band, y: Band, seen: Mask, widest: float, found: NDArray[np.int32], best: Band
) -> None:
    height, width = found.shape
    for r in range(x.shape[0]):
        for c in range(x.shape[1]):
            cx, cy = x[r, c] - 0.5, y[r, c] - 0.5  # so that cell centres are whole numbers
            if not (-widest < cx < width + widest and -widest < cy < height + widest):
                continue
            ux, uy = _side(x, y, r, c, 0, 1)
            vx, vy = _side(x, y, r, c, 1, 0)
            area = ux * vy - uy * vx
            if area == 0:
                continue
            across = min(_REACH * (abs(ux) + abs(vx)), widest)
            along = min(_REACH * (abs(uy) + abs(vy)), widest)
            left, right = max(math.ceil(cx - across), 0), min(math.floor(cx + across) + 1, width)
            for j in range(max(math.ceil(cy - along), 0), min(math.floor(cy + along) + 1, height)):
                for i in range(left, right):
                    dx, dy = i - cx, j - cy
                    away = max(abs(dx * vy - dy * vx), abs(dy * ux - dx * uy)) / abs(area)
                    if away > (_REACH if seen[r, c] else 0.5):
                        continue
                    away = away if seen[r, c] else _GAP
                    if away < best[j, i]:
                        best[j, i] = away
                        found[j, i] = r * x.shape[1] + c if seen[r, c] else -1
