"""Rows of one table that report the same detection.

A pass that several antennas receive is processed once for each, and again when the whole orbit is
in. Its rows then differ a little in time, place and power.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy import spatial

from ...geo.grid import Floats, earth_centred_km
from ...records.hotspots import Hotspot, in_order, positions
from .instruments import GEOSTATIONARY

_SAME_KM, _SAME_SECONDS = 0.1, 360
_SATURATED = 367  # K, in VIIRS's I4


@dataclass(slots=True)
class Row:
    """`version` is the provider's name for the processing. `final` rows were processed once."""

    spot: Hotspot
    version: str
    final: bool


def counted_once(rows: Sequence[Row]) -> list[Hotspot]:
    """The order of the rows does not decide which of two copies stays."""
    rows = sorted(rows, key=_preference)
    exact: dict[tuple[object, ...], Row] = {}
    for row in rows:
        spot = row.spot
        first = exact.setdefault((spot.time, spot.satellite, spot.latitude, spot.longitude), row)
        first.spot.static |= spot.static
    # A geostationary imager sees a pixel anew within minutes, and Landsat's are under 100 m.
    near = [
        row
        for row in exact.values()
        if row.spot.instrument not in GEOSTATIONARY and row.spot.side_km > _SAME_KM
    ]
    earlier = defaultdict(list)
    if near:
        places = earth_centred_km(*positions([row.spot for row in near]))
        for first_index, index in _close_pairs(near, places):
            earlier[index].append(first_index)
    copies: set[int] = set()
    for index in sorted(earlier):
        for twin in (near[at] for at in sorted(earlier[index]) if at not in copies):
            if _is_copy(near[index], twin):
                twin.spot.static |= near[index].spot.static
                copies.add(index)
                break
    dropped = {id(near[index]) for index in copies}
    return in_order(row.spot for row in exact.values() if id(row) not in dropped)


def _preference(row: Row) -> tuple[object, ...]:
    """The later processing first: the archive, then near, plain and ultra real time."""
    version, spot = row.version.upper(), row.spot
    haste = 3 if "URT" in version else 1 if "NRT" in version else 2 if "RT" in version else 0
    measured = -(spot.frp or 0), -(spot.brightness or 0)
    return haste, spot.time, spot.satellite, spot.latitude, spot.longitude, *measured


def _close_pairs(rows: Sequence[Row], places: Floats) -> list[list[int]]:
    """Time is a fourth axis of the search, so that a flare's year of rows makes no pairs."""
    seconds = np.array([datetime.fromisoformat(row.spot.time).timestamp() for row in rows])
    points = np.column_stack([places, seconds * (_SAME_KM / (_SAME_SECONDS + 1))])
    pairs = spatial.KDTree(points).query_pairs(_SAME_KM, p=np.inf, output_type="ndarray")
    apart = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
    return list(pairs[apart <= _SAME_KM].tolist())


def _is_copy(row: Row, twin: Row) -> bool:
    """Overlapping scans put different pixels of one granule this close, with their own values."""
    a, b = row.spot, twin.spot
    if (a.satellite, a.instrument, a.side_km) != (b.satellite, b.instrument, b.side_km):
        return False
    if a.time != b.time or row.version != twin.version:
        return True
    if row.final or not (a.brightness and b.brightness and a.frp and b.frp):
        return False
    same_power = abs(a.frp - b.frp) < 0.06
    return abs(a.brightness - b.brightness) < 0.06 and (same_power or a.brightness < _SATURATED)
