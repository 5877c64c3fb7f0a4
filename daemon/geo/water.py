"""Seas and lakes, from the built-in shores.

They are good to about a kilometre and hold few lakes under 4 km², so they may lower confidence in
a hotspot, but must never remove one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from affine import Affine
from rasterio import features, warp

from ...algorithms.arrays import Bytes, Mask, Pixels
from . import outlines
from .extent import KM_PER_DEGREE, Extent, extent_of
from .grid import Floats, Grid
from .polygons import Shapes

_MARGIN_KM = 20.0
_CELL = 3  # degrees; points are looked up a cell at a time
_BLOCK = 1024  # pixels; masks are made a block at a time
_FINENESS, _MOST_STEPS = 1.5, 3072  # of the raster in degrees from which a block is sampled


@dataclass(frozen=True, eq=False)
class _Cell:
    areas: shapely.STRtree
    levels: Bytes


@lru_cache(maxsize=128)
def _cell(west: int, south: int) -> _Cell:
    extent = Extent(west, south, west + _CELL, south + _CELL)
    wide = extent.padded(_MARGIN_KM)
    turn = float(wide.unwrap(np.array(west + _CELL / 2))) - (west + _CELL / 2)
    wide = wide._replace(west=wide.west - turn, east=wide.east - turn)
    areas, levels = outlines.areas(wide)
    shapely.prepare(areas)
    return _Cell(shapely.STRtree(areas), levels)


def _by_cell(longitude: Floats, latitude: Floats) -> Iterator[tuple[_Cell, Pixels, Floats]]:
    """Each cell with points in it, their positions in the arguments, and the points."""
    points = np.column_stack([(np.ravel(longitude) + 180) % 360 - 180, np.ravel(latitude)])
    known = np.flatnonzero(np.isfinite(points).all(axis=1))
    corners = (np.minimum(points[known], (180, 89.9)) // _CELL * _CELL).astype(int)
    keys = corners[:, 0] * 1000 + corners[:, 1]
    order = np.argsort(keys, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if order.size else ():
        yield _cell(*corners[group[0]].tolist()), known[group], points[known[group]]


def is_water(longitude: Floats, latitude: Floats) -> Mask:
    """Whether each point lies in the sea or a lake."""
    wet = np.zeros(np.shape(longitude), bool)
    for cell, where, points in _by_cell(longitude, latitude):
        point, area = cell.areas.query(shapely.points(points))
        inside = shapely.intersects_xy(cell.areas.geometries[area], *points[point].T)
        deepest = np.zeros(where.size, np.uint8)
        np.maximum.at(deepest, point[inside], cell.levels[area[inside]])
        wet.flat[where] = deepest % 2 == 0
    return wet


def _painted(areas: Shapes, levels: Bytes, transform: Affine, shape: tuple[int, int]) -> Bytes:
    wet = np.ones(shape, np.uint8)
    if areas.size:
        # GeoJSON made here is several times faster than rasterio's own conversion.
        rings, owners = shapely.get_coordinates(shapely.get_exterior_ring(areas), return_index=True)
        split = np.split(rings, np.flatnonzero(np.diff(owners)) + 1)
        polygons = ({"type": "Polygon", "coordinates": [ring.tolist()]} for ring in split)
        values = (1 - levels % 2).tolist()
        features.rasterize(zip(polygons, values, strict=True), out=wet, transform=transform)
    return wet


def _block(grid: Grid) -> Bytes:
    """Painted in degrees and then warped, since shores cannot be projected past a map's edge."""
    wet = np.zeros(grid.shape, np.uint8)
    if (extent := extent_of(grid)) is None:
        return wet
    extent = extent.padded((extent.north - extent.south) * KM_PER_DEGREE / 50)
    width, height = extent.east - extent.west, extent.north - extent.south
    widest = math.cos(math.radians(max(extent.south, -extent.north, 0)))
    step = min(width * widest, height) / (_FINENESS * min(grid.shape))
    rows, columns = (min(math.ceil(side / step), _MOST_STEPS) for side in (height, width * widest))
    transform = Affine(width / columns, 0, extent.west, 0, -height / rows, extent.north)
    painted = _painted(*outlines.areas(extent, 2 * height / rows), transform, (rows, columns))
    if painted.any():
        source = {"src_transform": transform, "src_crs": "EPSG:4326"}
        warp.reproject(painted, wet, dst_transform=grid.transform, dst_crs=grid.crs, **source)
    return wet


def paint_water(grid: Grid) -> Mask:
    """The pixels whose centres lie on water."""
    wet = np.zeros(grid.shape, bool)
    for top in range(0, grid.height, _BLOCK):
        for left in range(0, grid.width, _BLOCK):
            rows = slice(top, min(top + _BLOCK, grid.height))
            columns = slice(left, min(left + _BLOCK, grid.width))
            wet[rows, columns] = _block(grid.window(rows, columns))
    return wet
