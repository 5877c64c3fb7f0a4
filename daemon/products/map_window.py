"""The part of a grid that a picture shows, and rasters sampled to it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...algorithms.pixels import pixels_where
from ..geo.grid import Floats, Grid
from .cog import Raster
from .marks import Size

_NARROWEST_KM, _FEWEST_PIXELS = 24, 16  # across an inset
_ROOM = 1.7  # an inset's size over its fire's


@dataclass(frozen=True)
class Window:
    """`corner` and `span` are in the grid's pixels, and `size` in the picture's dots."""

    grid: Grid
    corner: tuple[float, float]
    span: tuple[float, float]
    size: Size

    @classmethod
    def whole(cls, grid: Grid, most: Size) -> Self:
        tall = grid.height * _stretch(grid)
        scale = min(most[0] / grid.width, most[1] / tall)
        size = max(1, round(grid.width * scale)), max(1, round(tall * scale))
        return cls(grid, (0, 0), (grid.width, grid.height), size)

    @classmethod
    def around(cls, grid: Grid, bounds: Floats, size: Size) -> Self | None:
        """None if the grid is too small. It moves in steps, so that one serves for many days."""
        shape = np.array([1, size[1] / size[0] / _stretch(grid)])
        needed = float(((bounds[2:] - bounds[:2]) * _ROOM / shape).max())
        least = max(needed, _NARROWEST_KM / grid.ground_km[1], _FEWEST_PIXELS)
        span = shape * 2 ** (math.ceil(2 * math.log2(least)) / 2)
        spare = (grid.width, grid.height) - span
        if (spare < 0).any():
            return None
        corner = np.round((bounds[:2] + bounds[2:] - span) / 2 / (span / 6)) * (span / 6)
        left, top = corner.clip(0, spare).tolist()
        return cls(grid, (left, top), (float(span[0]), float(span[1])), size)

    @cached_property
    def scales(self) -> Floats:
        """Dots for each pixel, across and down."""
        return np.asarray(np.divide(self.size, self.span))

    @cached_property
    def dots(self) -> Grid:
        """The picture as a grid of its own."""
        a, b, _, d, e, _ = self.grid.coefficients
        (x, y), (across, down) = map(float, self.grid.to_crs(*self.corner)), self.scales.tolist()
        return Grid(self.grid.crs, (a / across, b / down, x, d / across, e / down, y), *self.size)

    def place(self, pixels: Floats) -> Floats:
        """Rows of column and row as rows of across and down."""
        return np.asarray((pixels - self.corner) * self.scales)

    def sample(self, values: Raster) -> Raster:
        """The value under each dot. `values` cover the whole grid, at any size."""
        sides = self.grid.width, self.grid.height
        columns, rows = (
            ((start + (np.arange(dots) + 0.5) / scale) * own / side).astype(int)
            for start, dots, scale, own, side in zip(
                self.corner, self.size, self.scales, values.shape[:-3:-1], sides, strict=True
            )
        )
        left = int(columns[0])
        part = values[..., rows, left : columns[-1] + 1]
        return np.asarray(part.take(columns - left, axis=-1))

    def sample_sparse(self, values: Raster) -> Raster:
        """Like `sample`, but every pixel that is not zero shows somewhere."""
        small = self.sample(values)
        if self.scales.min() < 1:
            (left, top), (across, down) = self.corner, self.span
            part = values[int(top) : int(top + down), int(left) : int(left + across)]
            rows, columns = np.divmod(pixels_where(part, lambda v: v != 0), part.shape[1])
            at = rows * self.size[1] // part.shape[0], columns * self.size[0] // part.shape[1]
            small[at] = part[rows, columns]
        return small


def _stretch(grid: Grid) -> float:
    """A pixel's height over its width on the ground."""
    return float(np.nan_to_num(grid.ground_km[0] / grid.ground_km[1], nan=1))
