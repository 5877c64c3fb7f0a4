"""Draw the fires that changed, each on a plane of its own, and store them in pixel coordinates."""

import math
from collections.abc import Collection
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import shapely
from shapely import Geometry

from ...algorithms.arrays import Mask, Pixels
from ..geo.grid import Floats, Grid, earth_centred_km
from ..geo.polygons import Shapes, outline
from ..records.fires import TrackedFire
from ..records.resuming import Recent
from ..station.site import Site
from . import perimeter, places, shape
from .sightings import Rows, Sightings, groups
from .state import FireState

_FRONT_HOURS = 12
_SLIVER_KM = 0.05  # in mean width
_drawn: Recent[tuple[Geometry, Mask]] = Recent()  # a granule changes few of its day's fires


def redraw(
    state: FireState,
    changed: Collection[int],
    scars: dict[int, Pixels],
    day: int,
    site: Site,
    closing_km: float,
) -> None:
    """Set each changed fire's outline, area, growth, centre and region."""
    grid, own, needed = site.grid, groups(state.places["owner"]), np.ones(state.places.size, bool)
    held = {
        i: g.pixels[at] for g in (state.wild, state.static) for i, at in groups(g.owners).items()
    }
    indices, none = sorted(changed), np.zeros(0, np.int64)
    planes = _planes(np.array([held[i][held[i].size // 2] for i in indices], np.int64), grid)
    jobs = []
    for index, plane in zip(indices, planes, strict=True):
        seen = state.places[own.get(index, none)]
        seen["owner"] = 0  # a fire's position in the list can change between revisions
        inputs = seen, scars.get(index, none), held[index], plane
        key = grid, closing_km, day, *(values.tobytes() for values in inputs)
        jobs.append((key, partial(_draw, *inputs, day, grid, closing_km)))
    outlines = []
    for index, (drawn, used) in zip(indices, _drawn.each(jobs), strict=True):
        outlines.append(drawn)
        needed[own.get(index, none)] = used
    state.places, outlines = state.places[needed], _short_of_the_limb(outlines, grid)

    for index, drawn, area, centre in zip(
        indices, outlines, *_measure(outlines, grid), strict=True
    ):
        fire, stored = state.fires[index], shapely.to_wkb(drawn, hex=True)
        if stored == fire.outline:
            continue
        # A finer sensor can trim one flank while another runs, which the net change would hide.
        gained = area * _new_share(drawn, fire.outline, max(grid.ground_km))
        fire.growth_ha, fire.area_ha = round(max(area - fire.area_ha, gained), 1), round(area, 1)
        fire.outline = stored
        fire.longitude, fire.latitude = (round(d, 4) for d in shape.lonlat_of(centre))
        fire.region = site.regions.commonest(held[index])


def _draw(
    seen: Rows, scars: Pixels, held: Pixels, plane: Floats, day: int, grid: Grid, closing_km: float
) -> tuple[Geometry, Mask]:
    """A fire's outline, and which of the places where it was `seen` are needed to draw it again."""
    needed, parts = np.ones(seen.size, bool), []
    if not seen["cell"].all():
        standing = ~places.superseded(seen, _on(plane, seen), day)
        seen, needed = seen[standing], np.zeros(seen.size, bool)
        body, needed[standing] = perimeter.enclose(seen, _on(plane, seen), closing_km)
        parts.append(_moved(body, np.linalg.inv(plane).astype(float)))
    cells = seen[seen["cell"]]
    pixels = cells["row"].astype(np.int64) * grid.width + cells["column"].astype(np.int64)
    if (pixels := np.union1d(pixels, scars)).size or not parts:
        closed = shape.closed(pixels if pixels.size else held, grid, shape.disc(grid, closing_km))
        parts.append(outline(closed, grid.width))
    return parts[0] if len(parts) == 1 else shapely.union_all(parts), needed


def draw_fronts(fires: list[TrackedFire], sightings: Sightings, grid: Grid) -> None:
    """From each burning fire's hotspots of its last hours."""
    rows, times = sightings.rows, np.array([time for time, _ in sightings.scenes])
    if not rows.size:
        return
    indices, first, owners = np.unique(rows["owner"], return_index=True, return_inverse=True)
    burning, planes = [fires[index] for index in indices], _planes(rows["pixel"][first], grid)
    ends = [datetime.fromisoformat(fire.last_time) for fire in burning]
    since = [f"{end - timedelta(hours=_FRONT_HOURS):%Y-%m-%dT%H:%M}" for end in ends]
    latest = np.zeros(indices.size, np.int64)
    np.maximum.at(latest, owners, rows["scene"])
    earliest = np.minimum(np.searchsorted(times, since), np.searchsorted(times, times[latest]))
    recent = rows["scene"] >= earliest[owners]
    rows, owners = rows[recent], owners[recent]

    xy = np.einsum("ni,nij->nj", np.column_stack([rows["column"], rows["row"]]), planes[owners])
    once = places.firsts(owners, *(xy.T * 10))
    edges = _each_moved(shapely.from_wkb([fire.outline for fire in burning]), planes)
    fronts = perimeter.active_fronts(edges, xy[once], rows["km"][once], owners[once])
    stored = shapely.to_wkb(_each_moved(fronts, np.linalg.inv(planes).astype(float)), hex=True)
    for fire, front in zip(burning, stored, strict=True):
        fire.front = front or ""


def _new_share(drawn: Geometry, before: str, pixel_km: float) -> float:
    """The share of an outline that is outside the stored one, less slivers along the edge."""
    if not before:
        return 0
    parts = shapely.get_parts(shapely.difference(drawn, shapely.from_wkb(before)))
    areas = shapely.area(parts)
    wide = 2 * areas * pixel_km > _SLIVER_KM * shapely.length(parts)
    return float(areas[wide].sum() / drawn.area)


def _short_of_the_limb(outlines: list[Geometry], grid: Grid) -> list[Geometry]:
    """A geostationary grid looks past the Earth, where a corner has no longitude."""
    corners, owner = shapely.get_coordinates(np.array(outlines, object), return_index=True)
    for index in np.unique(owner[np.isnan(grid.to_lonlat(*corners.T)[0])]).tolist():
        dense = shapely.get_coordinates(shapely.segmentize(outlines[index], 0.05))
        on_earth = dense[np.isfinite(grid.to_lonlat(*dense.T)[0])]
        outlines[index] = shapely.convex_hull(shapely.multipoints(on_earth))
    return outlines


def _planes(pixels: Pixels, grid: Grid) -> Floats:
    """At each pixel, the matrix that turns columns and rows into kilometres."""
    rows, columns = np.divmod(pixels, grid.width)
    down, across = grid.sides_km(columns + 0.5, rows + 0.5)
    width, planes = np.linalg.norm(across, axis=1), np.zeros((pixels.size, 2, 2))
    planes[:, 0, 0], planes[:, 1, 0] = width, (down * across).sum(axis=1) / width
    planes[:, 1, 1] = np.linalg.norm(np.cross(down, across), axis=1) / width
    planes[~(planes[:, 1, 1] > 0)] = np.diag(grid.ground_km[::-1])  # at the Earth's limb
    return planes


def _on(plane: Floats, rows: Rows) -> Floats:
    return np.asarray(np.column_stack([rows["column"], rows["row"]]) @ plane)


def _moved(geometry: Geometry, matrix: Floats) -> Geometry:
    return shapely.transform(geometry, lambda xy: xy @ matrix)


def _each_moved(shapes: Shapes, matrices: Floats) -> Shapes:
    own = matrices.repeat(shapely.get_num_coordinates(shapes), axis=0)
    return np.asarray(shapely.transform(shapes, lambda xy: np.einsum("ni,nij->nj", xy, own)))


def _measure(outlines: list[Geometry], grid: Grid) -> tuple[list[float], Floats]:
    """True areas in hectares, and Earth-centred centres."""
    parts, owner = shapely.get_parts(np.array(outlines, object), return_index=True)
    columns, rows = shapely.get_coordinates(shapely.centroid(parts)).T
    cell_km2 = np.linalg.norm(np.cross(*grid.sides_km(columns, rows)), axis=1)
    areas = 100 * shapely.area(parts) * np.nan_to_num(cell_km2, nan=math.prod(grid.ground_km))
    centres = np.zeros((len(outlines), 3))
    points = np.nan_to_num(earth_centred_km(*grid.to_lonlat(columns, rows)))
    np.add.at(centres, owner, points * areas[:, None])
    return np.bincount(owner, areas, len(outlines)).tolist(), centres
