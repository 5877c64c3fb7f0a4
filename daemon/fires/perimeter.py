"""A fire's perimeter and active front, from points on a plane in kilometres."""

import math

import numpy as np
import shapely
from scipy import spatial
from shapely import Geometry

from ...algorithms.arrays import Mask, Pixels
from ..geo.grid import Floats
from ..geo.polygons import Shapes
from .places import firsts
from .sightings import Rows

_FINEST_KM = 0.375
_RUN = 2  # times `closing_km`, between places first seen within a day of each other
_ISLAND = 4  # times `closing_km`: the radius of the largest enclosed gap that is filled
_TOLERANCE_KM = 0.02
_APART_KM = 1e5  # between the planes of two fires that are searched together


def enclose(places: Rows, xy: Floats, closing_km: float) -> tuple[Geometry, Mask]:
    """The alpha shape of the places, and which of them are needed to draw it again.

    A front that creeps is seen all along its way, but one that runs crosses ground between two
    passes, so wider gaps are closed between places that burned together.
    """
    triangles, rim = _triangulate(xy)
    corners, km = xy[triangles], places["km"][triangles].min(axis=1)
    sides = corners - np.roll(corners, 1, axis=1)
    twice_area = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    radius = np.linalg.norm(sides, axis=2).prod(axis=1) / np.maximum(2 * twice_area, 1e-12)
    gap = closing_km * np.where(np.ptp(places["day"][triangles], axis=1) <= 1, _RUN, 1)
    kept = (radius <= np.maximum(gap + km - _FINEST_KM, 0.8 * km)) & (twice_area > 1e-9)

    loose = np.ones(len(xy), bool)
    loose[triangles[kept]] = False
    parts = shapely.buffer(shapely.points(xy[loose]), places["km"][loose] / 2, quad_segs=2).tolist()
    if kept.any():
        # Fire may be anywhere in a pixel, so the more centres, the further the outermost stray.
        margin = float(np.median(places["km"])) * max(0.1, 0.5 / len(xy) ** 0.25)
        body = shapely.coverage_union_all(shapely.polygons(corners[kept]))
        body = _filled(shapely.buffer(body, margin, quad_segs=2), _ISLAND * closing_km)
        parts.append(shapely.simplify(body, _TOLERANCE_KM))

    needed = places["cell"] | firsts(*(xy.T / max(closing_km / 2, 0.01)))
    needed[triangles[~kept | (radius > closing_km / 2)]] = needed[rim] = True
    return parts[0] if len(parts) == 1 else shapely.union_all(parts), needed


def _triangulate(xy: Floats) -> tuple[Pixels, Pixels]:
    """Delaunay's triangles, and the points on their outer rim."""
    if len(xy) > 2:
        try:
            mesh = spatial.Delaunay(xy - xy[0])
            return mesh.simplices, mesh.simplices[(mesh.neighbors < 0).any(axis=1)]
        except spatial.QhullError:  # they lie in a line
            pass
    return np.zeros((0, 3), np.int64), np.arange(len(xy))


def _filled(shape: Geometry, radius_km: float) -> Geometry:
    parts, largest = shapely.get_parts(shape), math.pi * radius_km**2
    if not shapely.get_num_interior_rings(parts).any():
        return shape
    return shapely.union_all(
        [
            shapely.Polygon(
                p.exterior, [h for h in p.interiors if shapely.Polygon(h).area > largest]
            )
            for p in parts
        ]
    )


def active_fronts(perimeters: Shapes, xy: Floats, km: Floats, owners: Pixels) -> Shapes:
    """The stretches of each perimeter that lie within about a footprint of the hotspots that it
    owns, or None. Each perimeter has some, on its own plane."""
    parts, of_part = shapely.get_parts(perimeters, return_index=True)
    rings, of_ring = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(shapely.segmentize(rings, 0.4), return_index=True)
    owner = of_part[of_ring][ring]
    tree = spatial.KDTree(np.column_stack([xy, owners * _APART_KM]))
    distance, nearest = tree.query(np.column_stack([corners, owner * _APART_KM]))
    hot = distance <= 0.25 + 0.75 * km[nearest]
    starts = np.flatnonzero(hot[:-1] & hot[1:] & (ring[:-1] == ring[1:]))
    fronts = np.full(perimeters.size, None)
    if starts.size:
        steps = shapely.linestrings(np.stack([corners[starts], corners[starts + 1]], axis=1))
        shapely.multilinestrings(steps, indices=owner[starts], out=fronts)
    return np.asarray(shapely.simplify(shapely.line_merge(fronts), 1e-6, preserve_topology=False))
