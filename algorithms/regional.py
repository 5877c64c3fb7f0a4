"""Statistics by region, spread smoothly over the grid so that no border shows in a result."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .arrays import Band
from .jit import serial

_SAMPLES_ACROSS = 16
_FEWEST_SAMPLES = 12


class Regions:
    """Square regions about `side` pixels wide, each described by a lattice of samples."""

    def __init__(self, shape: tuple[int, ...], side: int) -> None:
        self.shape = shape
        self.stride = max(1, min(side // _SAMPLES_ACROSS, min(shape) // 48))
        self._across = max(1, side // self.stride)
        self.side = self._across * self.stride

    def sample(self, raster: NDArray[Any]) -> NDArray[Any]:
        return np.ascontiguousarray(raster[:: self.stride, :: self.stride])

    def quantiles(self, samples: Band, *shares: float) -> list[Band]:
        """Each region's quantiles of the finite samples; NaN where there are too few."""
        n = self._across
        down, across = (-(-length // n) for length in samples.shape)
        padded = np.full((down * n, across * n), np.inf, np.float32)
        padded[: samples.shape[0], : samples.shape[1]] = np.fmin(samples, np.float32(np.inf))
        grouped = padded.reshape(down, n, across, n).swapaxes(1, 2).reshape(down, across, n * n)
        grouped.sort()
        return [_quantile(grouped, share, _FEWEST_SAMPLES) for share in shares]

    def spread(self, by_region: Band, default: float) -> Band:
        """A field for `field_row`: one line of pixels for each row of regions.

        Each region takes the median of itself and its neighbours, so that one region full of
        burn or cloud cannot set its own level. Regions with none take the scene's median.
        """
        windows = sliding_window_view(np.pad(by_region, 1, mode="edge"), (3, 3))
        grouped = np.fmin(windows.reshape(*by_region.shape, 9), np.float32(np.inf))
        level = _quantile(np.sort(grouped), 0.5, 1)
        known = level[np.isfinite(level)]
        level[np.isnan(level)] = np.median(known) if known.size else default
        centres = (np.arange(level.shape[1]) + 0.5) * self.side
        columns = np.arange(self.shape[1])
        return np.array([np.interp(columns, centres, line) for line in level], np.float32)


def _quantile(ordered: Band, share: float, fewest: int) -> Band:
    counts = np.count_nonzero(ordered < np.inf, axis=-1)
    rank = (np.maximum(counts - 1, 0) * share + 0.5).astype(np.int64)
    picked = np.take_along_axis(ordered, rank[..., None], axis=-1)[..., 0]
    return np.where(counts >= fewest, picked, np.float32(np.nan))


@serial
def field_row(field: Band, side: int, y: int) -> Band:
    """A field's values along pixel row `y`."""
    position = min(max(y / side - 0.5, 0.0), field.shape[0] - 1.0)
    upper = int(position)
    lower, weight = min(upper + 1, field.shape[0] - 1), np.float32(position - upper)
    row = np.empty(field.shape[1], np.float32)
    for x in range(row.size):
        row[x] = field[upper, x] + weight * (field[lower, x] - field[upper, x])
    return row
