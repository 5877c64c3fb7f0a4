"""How far a day's image has slipped against the recent past."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bytes, as_ndvi
from .sky import CLEAR
from .vegetation import NDVI_STEP, NO_NDVI, PackedNdvi, pack_ndvi

_REACH = 4  # pixels searched in each direction
_SAMPLES = 6000
_FEWEST_SAMPLES = 150
_LARGEST_GAP = 0.25  # NDVI; a burn or a missed cloud counts for no more than this


def estimate_shift(earlier: ArrayLike, today: ArrayLike) -> tuple[float, float] | None:
    """The rows and columns by which `today` lies down and right of `earlier`.

    Both are NDVI with NaN under cloud. None where there is too little clear texture to tell.
    """
    before = as_ndvi("earlier", earlier)
    now = as_ndvi("today", today, before.shape)
    return packed_shift(pack_ndvi(before), pack_ndvi(now), np.zeros(now.shape, np.uint8))


def packed_shift(earlier: PackedNdvi, today: PackedNdvi, sky: Bytes) -> tuple[float, float] | None:
    height, width = today.shape
    stride = max(1, int((today.size / _SAMPLES) ** 0.5))
    rows = np.arange(_REACH, height - _REACH, stride)
    columns = np.arange(_REACH, width - _REACH, stride)
    centres = (rows[:, None] * width + columns).ravel()
    centres = centres[(sky.ravel()[centres] == CLEAR) & (today.ravel()[centres] != NO_NDVI)]
    steps = np.arange(-_REACH, _REACH + 1)
    past = earlier.ravel()[centres[:, None] - (steps[:, None] * width + steps).ravel()]
    known = past != NO_NDVI
    if not centres.size or known.sum(axis=0).min() < _FEWEST_SAMPLES:
        return None

    gap = (today.ravel()[centres, None].astype(np.float32) - past) * NDVI_STEP
    middle = gap.shape[1] // 2
    gap -= np.median(gap[known[:, middle], middle])
    misfit = (np.minimum(gap**2, _LARGEST_GAP**2) * known).sum(axis=0) / known.sum(axis=0)
    cost = misfit.reshape(steps.size, steps.size)
    if cost.min() >= 0.7 * np.median(cost):  # no offset fits clearly better than the rest
        return None
    # Along a straight edge every offset fits alike, so the smallest wins a near tie.
    preferred = cost + 0.01 * np.median(cost) * np.hypot(steps[:, None], steps)
    row, column = divmod(int(preferred.argmin()), steps.size)
    return _vertex(cost[:, column], row) - _REACH, _vertex(cost[row], column) - _REACH


def _vertex(costs: NDArray[Any], lowest: int) -> float:
    """The minimum of a parabola through the lowest cost and its two neighbours."""
    if lowest in (0, costs.size - 1):
        return float(lowest)
    left, middle, right = costs[lowest - 1 : lowest + 2]
    curvature = left - 2 * middle + right
    if curvature <= 0.05 * middle:
        return float(lowest)
    return lowest + float(np.clip((left - right) / (2 * curvature), -0.5, 0.5))


def move_back(raster: NDArray[Any], shift: tuple[float, float], fill: Any) -> NDArray[Any]:
    """Undo a shift, to the nearest pixel."""
    down, right = round(shift[0]), round(shift[1])
    padded = np.pad(raster, _REACH, constant_values=fill)
    window = padded[_REACH + down :, _REACH + right :]
    return np.ascontiguousarray(window[: raster.shape[0], : raster.shape[1]])
