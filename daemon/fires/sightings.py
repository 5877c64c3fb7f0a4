"""A day's hotspots as columns, each with how far it can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import spatial

from ...algorithms.arrays import Mask, Pixels
from ..geo.grid import Floats, earth_centred_km
from ..geo.water import is_water
from ..records.hotspots import Hotspot, column_of, positions
from ..records.resuming import resumed
from ..station.site import Site

Rows = NDArray[np.void]
SIGHTING = np.dtype(
    [
        ("longitude", "f8"),
        ("latitude", "f8"),
        ("column", "f8"),
        ("row", "f8"),
        ("pixel", "i8"),
        ("km", "f8"),  # the side of its footprint
        ("cell", "?"),  # its footprint is a cell of the station's grid
        ("scene", "i8"),
        ("twin", "?"),  # its pass has a stronger row of the same ground, so it adds no power
        ("night", "?"),
        ("frp", "f8"),  # NaN where none was measured
        ("mw", "f8"),  # `frp`, or else the least that such a pixel can show
        ("doubt", "i8"),  # a position in DOUBTS
        ("trust", "f8"),
        ("earlier_days", "i8"),  # on which its place was hot
        ("habitual", "?"),  # its place is often hot, and about this hot
        ("owner", "i8"),
    ]
)
DOUBTS = ("", "low confidence", "beside water by day", "on farmland", "in a town", "on bare ground")
_LOW, _SHORE = 1, 2
_COVER_DOUBTS = {"Cropland": 3, "Cropland mosaic": 3, "Urban": 4, "Barren": 5}
_TRUST = {"l": 0.25, "n": 1.0, "h": 1.5}
_TWIN_KM = 0.075
_DETECTORS = ("CFDA", "IGBP", "ROBUST")
_FAINTEST_MW_PER_KM2, _FAINTEST_MW = 8, 2


@dataclass(frozen=True, eq=False)
class Sightings:
    """`scenes` are the time and satellite of each pass, in order of time."""

    rows: Rows
    scenes: list[tuple[str, str]]

    @classmethod
    def of(cls, hotspots: Sequence[Hotspot], site: Site, *, simulated: bool = False) -> Self:
        rows, (scenes, numbers) = _resumed_rows(hotspots, site, simulated), _scenes(hotspots)
        rows["scene"] = numbers
        return cls(rows, scenes)


def sighting_rows(hotspots: Sequence[Hotspot], site: Site, simulated: bool = False) -> Rows:
    grid, rows = site.grid, np.zeros(len(hotspots), SIGHTING)
    rows["scene"] = _scenes(hotspots)[1]
    rows["longitude"], rows["latitude"] = place = positions(hotspots)
    rows["column"], rows["row"] = grid.from_lonlat(*place)
    rows["pixel"] = np.floor(rows["row"]) * grid.width + np.floor(rows["column"])
    rows["night"] = [spot.daynight == "N" for spot in hotspots]
    scan, track, side, rows["frp"] = (
        column_of(hotspots, name) for name in ("scan", "track", "side_km", "frp")
    )
    off_centre = np.hypot(rows["column"] % 1 - 0.5, rows["row"] % 1 - 0.5)
    rows["cell"] = (side == 0) & (off_centre < 0.02)
    nominal = np.where(side > 0, side, np.where(rows["cell"], max(grid.ground_km), 1))
    measured = np.sqrt(scan * track)  # some tables give these in other units
    rows["km"] = np.where(np.abs(measured / nominal - 2.25) < 1.75, measured, nominal)
    faintest = np.clip(_FAINTEST_MW_PER_KM2 * rows["km"] ** 2, _FAINTEST_MW, 40)
    rows["mw"] = np.where(np.isnan(rows["frp"]), faintest, rows["frp"])
    _weigh(rows, hotspots, site, simulated)
    rows["twin"] = twins = _twins(rows)
    for name in ("frp", "mw"):
        rows[name][twins] *= 0
    return rows


_resumed_rows = resumed(sighting_rows)


def _scenes(hotspots: Sequence[Hotspot]) -> tuple[list[tuple[str, str]], Pixels]:
    """The scenes, and each hotspot's position among them."""
    runs = [
        (key, len(list(run))) for key, run in groupby(hotspots, attrgetter("time", "satellite"))
    ]
    numbers = {scene: number for number, scene in enumerate(sorted(dict(runs)))}
    own, lengths = np.array([(numbers[key], size) for key, size in runs], np.int64).reshape(-1, 2).T
    return list(numbers), own.repeat(lengths)


def points_of(rows: Rows) -> Floats:
    return earth_centred_km(rows["longitude"], rows["latitude"])


def groups(labels: Pixels) -> dict[int, Pixels]:
    """The positions of each label, which is 0 or more."""
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    return dict(zip(labels[order][starts].tolist(), np.split(order, starts)[1:], strict=True))


def _twins(rows: Rows) -> Mask:
    """Scans overlap, and providers reprocess a pass, so one pixel can come twice."""
    points = np.column_stack([points_of(rows), rows["scene"]])
    pairs = spatial.KDTree(points, balanced_tree=False).query_pairs(_TWIN_KM, output_type="ndarray")
    a, b = pairs[rows["km"][pairs].min(axis=1) > 3 * _TWIN_KM].T
    twins = np.zeros(rows.size, bool)
    twins[np.where(rows["mw"][a] < rows["mw"][b], a, b)] = True
    return twins


def _level(confidence: str) -> str:
    """MODIS gives a percentage, which its users' guide divides at 30 and 80."""
    try:
        percent = float(confidence)
    except ValueError:
        return letter if (letter := confidence[:1].lower()) in _TRUST else "n"
    return "l" if percent < 30 else "n" if percent < 80 else "h"


def _weigh(rows: Rows, hotspots: Sequence[Hotspot], site: Site, simulated: bool) -> None:
    """Providers screen out sun glint themselves, so a shore counts only against our detectors."""
    said = [spot.confidence for spot in hotspots]
    trusts = {confidence: _TRUST[_level(confidence)] for confidence in set(said)}
    trust = np.array([trusts[confidence] for confidence in said])
    ours = np.array([spot.source in _DETECTORS for spot in hotspots], bool)
    by_class = np.array([_COVER_DOUBTS.get(name, 0) for name in site.cover.names])
    cover = by_class[site.cover.classes.ravel()[rows["pixel"]]]
    glint = ours & ~rows["night"] & (trust <= 1)
    glint &= site.cover.source is not None or not simulated  # real lakes are not in its world
    if glint.any():
        glint[glint] = _beside_water(rows[glint], site)
    rows["doubt"] = np.select([glint, trust < 1], [_SHORE, _LOW], cover)
    rows["trust"] = trust * np.select([glint, cover > 0], [0, 0.5], 1)


def _beside_water(rows: Rows, site: Site) -> Mask:
    """Whether there is water under a detection, or under one of its eight neighbours."""
    _, first, place = np.unique(rows["column"] + 1j * rows["row"], True, True)
    rows, grid, steps = rows[first], site.grid, np.arange(-1, 2)
    down, across = (
        np.where(rows["cell"], 1, rows["km"] / side)[:, None, None] for side in grid.ground_km
    )
    y = np.clip(rows["row"][:, None, None] + down * steps[:, None], 0, grid.height - 1)
    x = np.clip(rows["column"][:, None, None] + across * steps, 0, grid.width - 1)
    if site.cover.source:
        wet = site.cover.water(site.cover.classes[y.astype(int), x.astype(int)])
    else:
        wet = is_water(*grid.to_lonlat(*np.broadcast_arrays(x, y)))
    return np.asarray(wet.any(axis=(1, 2)))[place]
