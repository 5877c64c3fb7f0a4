"""Where each fire is, in words, and what lies near its edge. This is distance, not a forecast."""

import math
from collections.abc import Collection, Sequence

import numpy as np
import pyproj
import shapely
from shapely import Geometry

from ...algorithms.arrays import Pixels
from ..geo.grid import Floats, Grid, earth_centred_km
from ..geo.polygons import Shapes
from ..records.fires import OUT, STATIC, Near, TrackedFire
from ..station.landmarks import Landmarks
from .published import on_earth
from .shape import compass

MOST_TOWNS, MOST_ASSETS = 10, 50  # listed for a fire; `near_count` counts them all
_FARTHEST_TOWN_KM, _CHOICES = 300, 24
_CLOSER_KM = 0.1
_KM_PER_DEGREE = 110.5  # of latitude, at its shortest
_GEOD = pyproj.Geod(ellps="WGS84")


def locate(
    fires: Sequence[TrackedFire],
    redrawn: Collection[int],
    outlines_before: Sequence[str],
    day: str,
    landmarks: Landmarks,
    grid: Grid,
    asset_km: float,
) -> None:
    """Set `place` and `near` wherever a fire, or what it is measured against, has changed.

    With no `day`, what is found near a fire counts as having been so from its start.
    """
    key, due = f"{landmarks.digest}/{asset_km:g}", []
    standing = {i: fire for i, fire in enumerate(fires) if not fire.absorbed}
    for index, fire in standing.items():
        for near in fire.near:
            near.closer = False
        if fire.status == OUT or fire.rating == STATIC:
            fire.near, fire.near_count, fire.landmarks = [], 0, ""
        elif index in redrawn or fire.landmarks != key:
            due.append(index)
    unnamed = {i for i, fire in standing.items() if i in redrawn or not fire.place}
    _name_places([fires[i] for i in sorted(unnamed.union(due))], landmarks)

    before = [outlines_before[i] if i < len(outlines_before) else None for i in due]
    edges, earlier = on_earth([fires[i].outline for i in due], grid), on_earth(before, grid)
    for index, edge, was in zip(due, edges, earlier, strict=True):
        fires[index].landmarks = key
        _list_near(fires[index], edge, was, day, landmarks, asset_km)


def _name_places(fires: Sequence[TrackedFire], landmarks: Landmarks) -> None:
    """From the town that is best known for its distance: ten times the people are worth being
    a third farther off."""
    if not fires or not (towns := landmarks.towns).names:
        return
    longitude, latitude = np.array([(fire.longitude, fire.latitude) for fire in fires]).T
    choices = list(range(1, min(_CHOICES, len(towns.names)) + 1))
    km, which = landmarks.town_tree.query(earth_centred_km(longitude, latitude), choices)
    cost = (km + 1) / np.maximum(towns.population[which], 500) ** 0.125
    best = which[np.arange(len(fires)), cost.argmin(axis=1)]
    degrees, km = _course(towns.longitude[best], towns.latitude[best], longitude, latitude)
    for fire, town, bearing, distance in zip(fires, best, degrees, km, strict=True):
        where = "at" if distance < 1 else f"{distance:.0f} km {compass(bearing)} of"
        fire.place = f"{where} {towns.names[town]}" if distance <= _FARTHEST_TOWN_KM else ""


def _list_near(
    fire: TrackedFire,
    edge: Geometry,
    was: Geometry | None,
    day: str,
    landmarks: Landmarks,
    asset_km: float,
) -> None:
    found, shapes = _around(edge, landmarks, asset_km)
    since = {(n.kind, n.name): n.since for n in sorted(fire.near, key=lambda n: n.since)[::-1]}
    fire.near, fire.near_count = [], 0
    if not found.size:
        return
    degrees, km = _gaps(fire, edge, shapes)
    order = np.lexsort((found, km.round(2)))
    order = order[km[order] <= asset_km]
    is_town = found < len(landmarks.towns.names)
    rank = np.where(is_town[order], is_town[order].cumsum(), (~is_town[order]).cumsum())
    listed = order[rank <= np.where(is_town[order], MOST_TOWNS, MOST_ASSETS)]
    closed = (
        np.zeros(listed.size) if was is None else _gaps(fire, was, shapes[listed])[1] - km[listed]
    )
    fire.near_count = order.size
    for at, gain in zip(listed.tolist(), closed.tolist(), strict=True):
        name, kind = landmarks.names[found[at]], "town" if is_town[at] else "asset"
        near = Near(
            name=name,
            kind=kind,
            distance_km=round(float(km[at]), 1),
            bearing=compass(degrees[at]) if km[at] > 0.001 else "",
            closer=gain >= _CLOSER_KM,
            since=since.get((kind, name), day or fire.first_seen),
        )
        fire.near.append(near)


def _around(edge: Geometry, landmarks: Landmarks, km: float) -> tuple[Pixels, Shapes]:
    """The landmarks in a box around each part of a fire, on either side of 180°, cut to it."""
    west, south, east, north = shapely.bounds(shapely.get_parts(edge)).T
    up = 1.01 * km / _KM_PER_DEGREE
    out = up / math.cos(math.radians(min(max(north.max(), -south.min()) + up, 89)))
    turns = np.array([[-360], [0], [360]])
    boxes = shapely.box(west - out + turns, south - up, east + out + turns, north + up).ravel()
    found = np.unique(landmarks.tree.query(boxes, "intersects")[1])
    shapes = landmarks.tree.geometries[found]
    if (long := shapely.get_num_coordinates(shapes) > 1).any():
        shapes[long] = shapely.intersection(shapes[long], shapely.union_all(boxes))
    return found, shapes


def _gaps(fire: TrackedFire, edge: Geometry, shapes: Shapes) -> tuple[Floats, Floats]:
    """The bearing and length of the shortest way from a fire's edge to each shape."""
    centre = np.array([fire.longitude, fire.latitude])
    scale = np.array([math.cos(math.radians(fire.latitude)), 1])

    def flat(xy: Floats) -> Floats:
        return np.asarray(((xy - centre + 180) % 360 - 180) * scale)

    shapely.prepare(edge := shapely.transform(edge, flat))
    shapes = shapely.transform(shapes, flat)
    degrees, km = np.zeros((2, shapes.size))
    apart = ~shapely.intersects(edge, shapes)
    ends = shapely.get_coordinates(shapely.shortest_line(edge, shapes[apart])) / scale + centre
    degrees[apart], km[apart] = _course(*ends[::2].T, *ends[1::2].T)
    return degrees, km


def _course(*ends: Floats) -> tuple[Floats, Floats]:
    """Bearings and kilometres, from one longitude and latitude to another."""
    # pyproj takes a slow, deprecated path for arrays of one element, so they are padded.
    x1, y1, x2, y2 = (np.append(values, (0.0, 0.0)) for values in ends)
    degrees, _, metres = _GEOD.inv(x1, y1, x2, y2)
    return degrees[:-2], metres[:-2] / 1000
