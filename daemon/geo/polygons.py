"""Users' polygon files, and shapes moved between pixels and the ground."""

from pathlib import Path

import numpy as np
import pyproj
import shapely
from rasterio import features

from ...algorithms.arrays import Pixels
from .files.layers import Shapes as Shapes
from .grid import Grid
from .vectors import Features, cut_at_180, read_features

Polygons = Features
_GEOD = pyproj.Geod(ellps="WGS84")


def read_polygons(path: Path) -> Polygons:
    return read_features(path, only_polygons=True)


def area_ha(shape: shapely.Geometry) -> float:
    """The area on the ellipsoid of a shape in longitude and latitude."""
    return abs(_GEOD.geometry_area_perimeter(shapely.orient_polygons(shape))[0]) / 1e4


def on_grid(shapes: Shapes, grid: Grid) -> Shapes:
    """Shapes in pixel coordinates, cut to the grid's neighbourhood so that they can project."""
    lon, lat = grid.lattice()
    margin = max(1.0, float(np.nanmax(lat) - np.nanmin(lat)) / 10)
    west, east = np.nanmin(lon) - 3 * margin, np.nanmax(lon) + 3 * margin
    near = shapely.box(west, np.nanmin(lat) - margin, east, np.nanmax(lat) + margin)
    cut = np.array(shapes, dtype=object)
    crossing = ~shapely.contains(near, cut)
    cut[crossing] = shapely.intersection(cut[crossing], shapely.segmentize(near, 0.25))
    moved = shapely.transform(cut, grid.from_lonlat, interleaved=False)
    points, owners = shapely.get_coordinates(moved, return_index=True)
    moved[owners[np.isnan(points).any(axis=1)]] = shapely.Polygon()
    return np.asarray(moved)


def to_lonlat(shapes: Shapes, grid: Grid) -> Shapes:
    """Shapes in pixel coordinates as RFC 7946 wants them: anticlockwise, and cut at 180°."""
    moved = shapely.transform(shapes, lambda xy: np.column_stack(grid.to_lonlat(*xy.T)).round(5))
    west, _, east, _ = shapely.bounds(moved).reshape(-1, 4).T
    for index in np.flatnonzero(east - west > 180):
        whole = shapely.transform(moved[index], lambda xy: xy + (xy < 0) * (360, 0))
        moved[index] = cut_at_180(whole)
    return np.asarray(shapely.orient_polygons(moved))


def covered_pixels(shape: shapely.Geometry, grid: Grid, *, touched: bool = False) -> Pixels:
    """The pixels whose centres lie in a shape given in pixel coordinates, or that it touches."""
    if shape.is_empty:
        return np.zeros(0, np.int64)
    left, top, right, bottom = np.clip(shape.bounds, 0, [grid.width, grid.height] * 2)
    left, top = int(left), int(top)
    size = (int(np.ceil(bottom)) - top, int(np.ceil(right)) - left)
    if not all(size):
        return np.zeros(0, np.int64)
    local = shapely.transform(shape, lambda xy: xy - (left, top))
    rows, columns = np.nonzero(
        features.rasterize([local], size, all_touched=touched, dtype="uint8")
    )
    return np.asarray((rows + top) * grid.width + columns + left, np.int64)


def outline(pixels: Pixels, width: int) -> shapely.Geometry:
    """The union of sorted pixels, in pixel coordinates."""
    rows, columns = np.divmod(pixels, width)
    starts = np.flatnonzero((np.diff(pixels, prepend=-2) != 1) | (columns == 0))
    ends = np.append(starts[1:], pixels.size) - 1
    runs = shapely.box(columns[starts], rows[starts], columns[ends] + 1, rows[starts] + 1)
    return shapely.simplify(shapely.union_all(runs), 0)
