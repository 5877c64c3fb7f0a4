"""The tracked fires and sources as the products give them: on the Earth, the most urgent first."""

import math
from collections.abc import Sequence

import msgspec
import numpy as np
import shapely

from ..geo.grid import Grid
from ..geo.polygons import Shapes, to_lonlat
from ..records.fires import (
    RATINGS,
    STATUSES,
    Feature,
    Fire,
    Front,
    StaticSource,
    TrackedFire,
)
from ..records.plain import plain
from ..station.overrule import Overrule
from . import sources
from .sightings import Rows


def on_earth(outlines: Sequence[str | None], grid: Grid) -> Shapes:
    """Stored outlines in longitude and latitude, whose rounding can pinch a narrow neck."""
    shapes = to_lonlat(shapely.from_wkb(np.array(outlines, object)), grid)
    pinched = ~(shapely.is_valid(shapes) | shapely.is_missing(shapes))
    mended = shapely.make_valid(shapes[pinched], method="structure", keep_collapsed=False)
    shapes[pinched] = shapely.orient_polygons(mended)
    return shapes


def features(fires: Sequence[TrackedFire], day: str, grid: Grid) -> list[Feature[Fire]]:
    standing = sorted((f for f in fires if not f.absorbed), key=lambda f: _urgency(f, day))
    shapes = on_earth([fire.outline for fire in standing], grid)
    return list(map(Feature, msgspec.convert(plain(standing), list[Fire]), shapes))


def _urgency(fire: Fire, day: str) -> tuple[int | float | str, ...]:
    """Credible fires that burn come in order of what they are near, and others by their status."""
    if fire.credible and (fire.active or fire.announced_on == day):
        group = 0 if fire.announced_on == day else 1 if fire.growth_ha else 2
        nearest = fire.near[0].distance_km if fire.near else math.inf
        return 0, group, nearest, -fire.growth_ha, -fire.area_ha, fire.id
    group = 1 if fire.credible else RATINGS.index(fire.rating)
    return group, STATUSES.index(fire.status), -fire.growth_ha, -fire.area_ha, fire.id


def fronts(fires: Sequence[TrackedFire], grid: Grid) -> list[Feature[Front]]:
    burning = [fire for fire in fires if fire.front]
    lines = shapely.from_wkb(np.array([fire.front for fire in burning], object))
    moved = shapely.transform(lines, lambda xy: np.column_stack(grid.to_lonlat(*xy.T)).round(5))
    return [
        Feature(Front(fire.id, fire.rating, fire.last_time), _cut_at_180(line))
        for fire, line in zip(burning, moved, strict=True)
    ]


def _cut_at_180(front: shapely.Geometry) -> shapely.Geometry:
    if front.bounds[2] - front.bounds[0] < 180:
        return shapely.multilinestrings(shapely.get_parts(front))
    lines = map(shapely.get_coordinates, shapely.get_parts(front))
    sides = (np.split(xy, np.flatnonzero(np.abs(np.diff(xy[:, 0])) > 180) + 1) for xy in lines)
    return shapely.MultiLineString([xy for pieces in sides for xy in pieces if len(xy) > 1])


def static_sources(places: Rows, overrule: Overrule) -> list[StaticSource]:
    """Those that were learned, and then the operator's own."""
    learned = places[places["static"]]
    overruled = overrule.never.hold(learned["longitude"], learned["latitude"])
    own = shapely.get_coordinates(shapely.point_on_surface(overrule.always.tree.geometries))
    return sources.described(learned, overruled) + [
        StaticSource(latitude=latitude, longitude=longitude, origin="operator")
        for longitude, latitude in own.round(4).tolist()
    ]
