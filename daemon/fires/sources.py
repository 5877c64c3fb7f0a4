"""Learn static sources: places that are hot on many days and do not spread."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy import spatial

from ...algorithms.arrays import Mask, Pixels
from ..geo.grid import Floats
from ..records.fires import StaticSource
from .sightings import Rows, points_of

SOURCE = np.dtype(
    [
        ("longitude", "f8"),
        ("latitude", "f8"),
        ("km", "f4"),  # the finest footprint that it was seen in
        ("first", "i4"),  # ordinal days
        ("last", "i4"),
        ("days", "i4"),
        ("steady", "i4"),  # hot days since new ground last burned beside it
        ("mw", "f4"),  # the mean of its days' strongest passes
        ("static", "?"),
        ("marked", "?"),  # by a provider
    ]
)
WEAK_DAYS, STRONG_DAYS = 5, 10  # steady days that make a doubtful or an announced fire static
_SPAN_DAYS, _HABIT_DAYS = 7, 3
_CROWD_KM, _MOST_PASSING = 4, 5  # a burn leaves many places that were hot for a day or two
_FORGET_DAYS = 730
_SURGE, _SURGE_MW = 5, 30  # times its usual power, and the least that is a surge


@dataclass(frozen=True, eq=False)
class Lesson:
    """The places after a day, and for each of the day's sightings what its place says of it."""

    sources: Rows
    usual: Mask  # at a static source, and no stronger than that can be
    habitual: Mask  # the same, at a place that was hot on a few earlier days
    earlier_days: Pixels


def reach_km(footprint_km: Floats) -> Floats:
    """How far from a source its detections fall: the footprint, and the error of its position."""
    return 0.5 + 0.75 * footprint_km


def remembered(own: Rows, inherited: Rows, day: int) -> Rows:
    """This season's places, with the static sources of earlier ones that are not long cold."""
    own, inherited = (rows[day - rows["last"] <= _FORGET_DAYS] for rows in (own, inherited))
    inherited = inherited[nearest(own[own["static"]], inherited) < 0]
    return np.concatenate([own[own["static"] | (nearest(inherited, own) < 0)], inherited])


def nearest(sources: Rows, rows: Rows) -> Pixels:
    """The source within reach of each row, or -1."""
    if not sources.size or not rows.size:
        return np.full(rows.size, -1)
    _, first, place = np.unique(
        rows["longitude"] + 1j * rows["latitude"], return_index=True, return_inverse=True
    )
    reach = reach_km(rows["km"].astype(float))
    tree = spatial.KDTree(points_of(sources), balanced_tree=False)
    distance, found = tree.query(points_of(rows[first]), distance_upper_bound=1.01 * reach.max())
    return np.where(distance[place] <= reach, found[place], -1)


def learn(
    sources: Rows, sightings: Rows, marked: Rows, day: int, days_needed: Callable[[Rows], Floats]
) -> Lesson:
    """`marked` are the day's rows that a provider calls static. `days_needed` says how many
    steady days make each of some places static, given the fires that lie there."""
    rows, known = np.concatenate([marked, sightings]), sources.size
    sources = np.concatenate([sources, _founded(rows[nearest(sources, rows) < 0], day)])
    at = nearest(sources, rows)
    hot, which = np.unique(at, return_inverse=True)
    today, peak = sources[hot], _peak_mw(which, rows)
    earlier_days = sources["days"][at]

    limit = np.maximum(_SURGE * today["mw"], _SURGE_MW)
    surge = (today["days"] > 0) & (peak > limit)
    today["days"] += 1
    today["mw"] += (np.where(surge, limit, peak) - today["mw"]) / today["days"]
    today["last"] = day
    for name in ("longitude", "latitude"):
        offset = (rows[name] - today[name][which] + 180) % 360 - 180
        today[name] += np.bincount(which, offset) / np.bincount(which) / today["days"]
    np.minimum.at(today["km"], which, rows["km"])
    today["steady"] = np.where(surge | _beside(today, sources[known:]), 1, today["steady"] + 1)
    today["marked"][which[: marked.size]] = today["static"][which[: marked.size]] = True

    ripe = ~today["static"] & (today["steady"] >= WEAK_DAYS)
    ripe &= day - today["first"] + 1 >= _SPAN_DAYS
    if ripe.any():
        passing = spatial.KDTree(points_of(sources[sources["days"] < _HABIT_DAYS]))
        crowd = passing.query_ball_point(points_of(today[ripe]), _CROWD_KM, return_length=True)
        steady = today["steady"][ripe] >= days_needed(today[ripe])
        today["static"][ripe] = steady & (crowd <= _MOST_PASSING)
    sources[hot] = today
    usual = (today["static"] & ~surge)[which]
    habitual = (earlier_days >= _HABIT_DAYS) & ~surge[which]
    return Lesson(sources, *(said[marked.size :] for said in (usual, habitual, earlier_days)))


def _founded(rows: Rows, day: int) -> Rows:
    """New places, such that every row is within reach of one."""
    rows = rows[np.lexsort((-rows["mw"], rows["km"]))]  # the finest are the best placed
    rows = rows[np.sort(np.unique(rows["longitude"] + 1j * rows["latitude"], True)[1])]
    points, covered, founders = points_of(rows), np.zeros(rows.size, bool), []
    tree = spatial.KDTree(points)
    for index, reach in enumerate(reach_km(rows["km"]).tolist()):
        if not covered[index]:
            covered[tree.query_ball_point(points[index], 0.99 * reach)] = True
            founders.append(index)
    sources = np.zeros(len(founders), SOURCE)
    for name in ("longitude", "latitude", "km"):
        sources[name] = rows[name][founders]
    sources["first"] = day
    return sources


def _peak_mw(which: Pixels, rows: Rows) -> Floats:
    """Each place's power in its strongest pass."""
    scenes = rows["scene"].max(initial=0) + 1
    pairs, pair = np.unique(which * scenes + rows["scene"], return_inverse=True)
    peak = np.zeros(which.max(initial=-1) + 1)
    np.maximum.at(peak, pairs // scenes, np.bincount(pair, rows["mw"]))
    return peak


def _beside(sources: Rows, others: Rows) -> Mask:
    distance = spatial.KDTree(points_of(others)).query(points_of(sources))[0]
    return np.asarray(distance <= 2 * reach_km(sources["km"]))


def described(sources: Rows, overruled: Mask) -> list[StaticSource]:
    """From north to south."""
    found = [
        StaticSource(
            latitude=round(float(source["latitude"]), 4),
            longitude=round((float(source["longitude"]) + 180) % 360 - 180, 4),
            origin="provider" if source["marked"] else "learned",
            days=int(source["days"]),
            first_seen=str(date.fromordinal(source["first"])),
            last_seen=str(date.fromordinal(source["last"])),
            frp=round(float(source["mw"]), 1),
            overruled=bool(ignored),
        )
        for source, ignored in zip(sources, overruled, strict=True)
    ]
    return sorted(found, key=lambda source: (-source.latitude, source.longitude))
