"""The part of the globe that a grid covers."""

import math
from typing import NamedTuple

import numpy as np

from ...algorithms.arrays import Mask
from .grid import Floats, Grid

KM_PER_DEGREE = 111.2
_NODES = 33
_LIMB_DEGREES = 20  # that can lie between the Earth's edge and the last node on it


class Extent(NamedTuple):
    """In degrees. Across 180°, `east` is over 180, so that it is always the greater."""

    west: float
    south: float
    east: float
    north: float

    def padded(self, km: float) -> "Extent":
        step = km / KM_PER_DEGREE
        south, north = max(self.south - step, -90), min(self.north + step, 90)
        step /= max(math.cos(math.radians(max(-south, north))), 1e-6)
        if self.east - self.west + 2 * step >= 360:
            return Extent(-180, south, 180, north)
        west = (self.west - step + 180) % 360 - 180
        return Extent(west, south, west + self.east - self.west + 2 * step, north)

    def unwrap(self, longitude: Floats) -> Floats:
        """Longitudes moved by whole turns to lie nearest to the extent."""
        return longitude - 360 * np.round((longitude - (self.west + self.east) / 2) / 360)

    def holds(self, longitude: Floats, latitude: Floats) -> Mask:
        x = self.unwrap(longitude)
        within = (x >= self.west) & (x <= self.east)
        return within & (latitude >= self.south) & (latitude <= self.north)


def poles_on(grid: Grid) -> list[float]:
    """The latitudes of the poles that lie inside the grid, rather than along an edge."""
    columns, rows = grid.from_lonlat(np.zeros(2), np.array([-90.0, 90.0]))
    inside = (columns > 0) & (columns < grid.width) & (rows > 1e-6) & (rows < grid.height - 1e-6)
    return [pole for pole, held in zip((-90.0, 90.0), inside, strict=True) if held]


def extent_of(grid: Grid) -> Extent | None:
    """None for a grid that looks wholly past the Earth."""
    sides = (np.linspace(0, side, _NODES) for side in (grid.width, grid.height))
    lon, lat = grid.to_lonlat(*np.meshgrid(*sides))
    on_earth = np.isfinite(lon) & (np.abs(lat) <= 90)
    if not on_earth.any():
        return None
    poles = poles_on(grid)
    south, north = min([lat[on_earth].min(), *poles]), max([lat[on_earth].max(), *poles])
    # The widest gap between the nodes' longitudes is the side of the globe that is not covered.
    around = np.unique(lon[on_earth])
    gaps = np.diff(around, append=around[0] + 360)
    widest = int(gaps.argmax())
    west = float(around[(widest + 1) % around.size])
    west, east = west, west + 360 - float(gaps[widest])
    if poles or gaps[widest] < 1.5 * 360 / (_NODES - 1):
        west, east = -180, 180
    margin = 0 if on_earth.all() else _LIMB_DEGREES
    if east - west + 2 * margin >= 360:
        west, east = -180 + margin, 180 - margin
    turn = 360 * math.floor((west - margin + 180) / 360)
    return Extent(
        west=west - margin - turn,
        south=max(float(south) - margin, -90),
        east=east + margin - turn,
        north=min(float(north) + margin, 90),
    )
