"""A grid's outline on the globe, as RFC 7946 wants it."""

from functools import lru_cache

import numpy as np
import shapely

from .extent import extent_of, poles_on
from .grid import Floats, Grid

_SIDE = 256  # points along each side of the grid
_HALVINGS = 24


def _rim(grid: Grid) -> Floats:
    """Points around the grid, in degrees. One that is in space is drawn in to the Earth's edge."""

    def lonlat(points: Floats) -> Floats:
        lon, lat = grid.to_lonlat(*points.T)
        # Some projections give a longitude even for a point beyond their map's edge.
        back = np.column_stack(grid.from_lonlat(lon, lat))
        stray = ~(np.abs(back - points).max(axis=1) < 0.5) & grid.projection.is_projected
        return np.where(stray[:, None], np.nan, np.column_stack([lon, np.clip(lat, -90, 90)]))

    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * (grid.width, grid.height)
    # Just inside, so that an edge along 180° or a pole keeps to its own side.
    corners = np.clip(corners, 1e-7, (grid.width - 1e-7, grid.height - 1e-7))
    outer = np.linspace(corners[:-1], corners[1:], _SIDE, endpoint=False, axis=1).reshape(-1, 2)
    found = lonlat(outer)
    lost = np.isnan(found).any(axis=1)
    if lost.any():
        sides = (np.linspace(0, side, 33) for side in (grid.width, grid.height))
        nodes = np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2)
        middle = nodes[np.isfinite(lonlat(nodes)).all(axis=1)].mean(axis=0)
        outer, inner = outer[lost], np.tile(middle, (lost.sum(), 1))
        for _ in range(_HALVINGS):
            half = (outer + inner) / 2
            seen = np.isfinite(lonlat(half))
            inner, outer = np.where(seen, half, inner), np.where(seen, outer, half)
        found[lost] = lonlat(inner)
    return found


@lru_cache(maxsize=16)
def footprint(grid: Grid) -> shapely.Geometry:
    """Anticlockwise, cut at 180°, and closed over a pole that the grid holds."""
    if extent_of(grid) is None:
        return shapely.Polygon()
    rim = _rim(grid)
    ring = np.vstack([rim, rim[:1]])
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it goes round the axis
        pole = next(iter(poles_on(grid)), np.copysign(90, ring[:, 1].mean()))
        ring = np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole)])
    whole = shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
    turns = [
        shapely.transform(whole, lambda xy, x=x: xy + np.array([x, 0])) for x in (-360, 0, 360)
    ]
    cut = shapely.intersection(turns, shapely.box(-180, -90, 180, 90))
    parts = shapely.get_parts(cut)
    joined = shapely.union_all(parts[shapely.area(parts) > 0], grid_size=1e-5)
    return shapely.orient_polygons(shapely.simplify(joined, joined.length / 20_000))


def bounding_box(shape: shapely.Geometry) -> list[float]:
    """West, south, east and north. Across 180°, west is the greater."""
    west, south, east, north = shape.bounds
    spans = shapely.bounds(shapely.get_parts(shape))[:, ::2]
    if (west, east) == (-180, 180) and len(spans) > 1:
        spans = spans[np.argsort(spans[:, 0])]
        reached = np.maximum.accumulate(spans[:, 1])
        widest = int((spans[1:, 0] - reached[:-1]).argmax())
        if spans[widest + 1, 0] > reached[widest]:
            west, east = float(spans[widest + 1, 0]), float(reached[widest])
    return [west, south, east, north]
