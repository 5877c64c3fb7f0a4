"""Between a sensor's pixels and a grid: the part that matters, and a grid to suit a swath."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray
from scipy import spatial

from ...algorithms.arrays import Mask
from ...algorithms.placing import covering_pixels
from .grid import Floats, Grid, earth_centred_km, transformer
from .swath import Geometry, Outline, Swath, middle_of

Part = tuple[slice, slice]
_STEP, _CONTEXT = 16, 64  # pixels between those tried, and kept around those needed
_METRES = (250, 375, 500, 750, 1000, 1500, 2000, 3000, 4000, 5000, 7500, 10_000, 25_000, 50_000)
_MOST_CELLS = 40_000_000
_FURTHEST_KM = 6000  # from the middle of an azimuthal grid, beyond which it distorts too much
_WHOLE_EARTH = (0.05, 0, -180, 0, -0.05, 90), 7200, 3600


def part_over(scene: Geometry, grid: Grid) -> Part | None:
    """The rows and columns that may lie over a grid, with enough around them for a contextual
    test. None if it is plain that none do."""
    height, width = scene.shape
    rows, columns = (np.unique([*range(0, n, _STEP), n - 1]) for n in scene.shape)
    points = earth_centred_km(*scene.centres(rows[:, None] * width + columns))
    targets = earth_centred_km(*grid.lattice())
    tried, aimed = np.isfinite(points[..., 0]), np.isfinite(targets[..., 0])
    away, nearest = spatial.KDTree(targets[aimed]).query(points[tried])
    slack = _spacing_km(points)[tried] + _spacing_km(targets)[aimed][nearest] + max(grid.ground_km)
    near_rows, near_columns = (index[away <= slack] for index in np.nonzero(tried))
    if not near_rows.size:
        return None
    down, across = rows[near_rows], columns[near_columns]
    return (
        slice(max(int(down.min()) - _CONTEXT, 0), min(int(down.max()) + _CONTEXT + 1, height)),
        slice(max(int(across.min()) - _CONTEXT, 0), min(int(across.max()) + _CONTEXT + 1, width)),
    )


def _spacing_km(points: Floats) -> Floats:
    """How far each point of a lattice is from its furthest neighbour."""
    furthest = np.zeros(points.shape[:2])
    for lattice, found in ((points, furthest), (points.swapaxes(0, 1), furthest.T)):
        steps = np.linalg.norm(np.diff(lattice, axis=0), axis=-1)
        for side in (found[1:], found[:-1]):
            np.fmax(side, steps, out=side)
    return furthest


@dataclass(frozen=True, eq=False)
class Placement:
    """For each cell of a `part` of a grid, the swath's pixel over it, or -1."""

    part: Part
    pixels: NDArray[np.int32]

    def move(self, values: NDArray[Any], fill: float) -> NDArray[Any]:
        return np.append(values, values.dtype.type(fill))[self.pixels]


def place_swath(swath: Swath, seen: Mask, grid: Grid) -> Placement | None:
    """The pixels that are `seen`, on the least window of the grid. None if it misses the grid."""
    columns, rows = swath.on(grid)
    # Away from its centre, a grid in degrees may have much narrower cells.
    widest = swath.widest_km / min(grid.ground_km) * (20 if grid.projection.is_geographic else 2)
    near = (columns > -widest) & (columns < grid.width + widest)
    near &= (rows > -widest) & (rows < grid.height + widest)
    if not near.any():
        return None
    top, bottom, left, right = (
        int(np.clip(end, 0, size))
        for values, size in ((rows, grid.height), (columns, grid.width))
        for end in (
            values.min(where=near, initial=np.inf) - widest,
            values.max(where=near, initial=-np.inf) + widest + 1,
        )
    )
    columns -= left
    rows -= top
    shape = bottom - top, right - left
    pixels = covering_pixels(columns, rows, seen, shape, widest)
    covered = pixels >= 0
    # A pixel smaller than a cell may cover no cell's centre, and yet be a hotspot on the grid.
    inside = (columns >= 0) & (columns < shape[1]) & (rows >= 0) & (rows < shape[0])
    if not covered.any():
        whole = slice(top, bottom), slice(left, right)
        return Placement(whole, pixels) if inside.any() else None
    down, across = np.flatnonzero(covered.any(axis=1)), np.flatnonzero(covered.any(axis=0))
    y, x = slice(int(down[0]), int(down[-1]) + 1), slice(int(across[0]), int(across[-1]) + 1)
    part = slice(top + y.start, top + y.stop), slice(left + x.start, left + x.stop)
    return Placement(part, pixels[y, x])


def grid_for_swaths(outlines: Sequence[Outline]) -> Grid:
    """An equal-area grid around swaths, about as fine as their pixels; for an orbit, the Earth."""
    longitude, latitude = np.concatenate([np.reshape(o.lattice(), (2, -1)) for o in outlines], 1)
    longitude, latitude = longitude[np.isfinite(latitude)], latitude[np.isfinite(latitude)]
    lon, lat = (round(degrees, 1) for degrees in middle_of(longitude, latitude))
    crs = f"+proj=laea +lat_0={lat} +lon_0={lon} +datum=WGS84"
    x, y = transformer("EPSG:4326", crs).transform(longitude, latitude)
    if not np.hypot(x, y).max() < 1000 * _FURTHEST_KM:
        return Grid(pyproj.CRS(4326).to_wkt(), *_WHOLE_EARTH)
    nadir = 1000 * min(outline.nadir_km for outline in outlines)
    fitting = [m for m in _METRES if np.ptp(x) * np.ptp(y) <= _MOST_CELLS * m**2]
    step = min(fitting, key=lambda metres: abs(math.log(metres / nadir)))
    west, south = (math.floor(v.min() / step) - 4 for v in (x, y))
    east, north = (math.ceil(v.max() / step) + 4 for v in (x, y))
    transform = float(step), 0, float(west * step), 0, float(-step), float(north * step)
    return Grid(pyproj.CRS(crs).to_wkt(), transform, east - west, north - south)
