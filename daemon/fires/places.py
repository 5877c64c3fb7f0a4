"""The distinct places where each fire has been seen, from which its perimeter is drawn."""

import numpy as np
from scipy import spatial

from ...algorithms.arrays import Mask, Pixels
from ..geo.grid import Floats, Grid
from .sightings import Rows, groups, points_of

PLACE = np.dtype(
    [("column", "f4"), ("row", "f4"), ("km", "f4"), ("cell", "?"), ("day", "i4"), ("owner", "i4")]
)
_SIZE_EDGES_KM = (0.85, 1.9)  # VIIRS; MODIS and AVHRR; their swaths' edges and geostationary
_SAME_PLACE_KM = np.array([0.125, 0.33, 0.67])  # a third of a footprint of each size
_REPLACEABLE_DAYS = 2
_PLUME_KM, _PLUME_RATIO = 10, 3000


def from_cells(pixels: Pixels, owners: Pixels, grid: Grid) -> Rows:
    places = np.zeros(pixels.size, PLACE)
    places["row"], places["column"] = np.array(np.divmod(pixels, grid.width)) + 0.5
    places["km"], places["cell"], places["owner"] = max(grid.ground_km), True, owners
    return places


def add(places: Rows, sightings: Rows, day: int, grid: Grid) -> tuple[Rows, set[int]]:
    """The places with the day's new ones, and the fires that gained any."""
    seen = sightings[~_in_plume(sightings)]
    new = np.zeros(seen.size, PLACE)
    for name in ("column", "row", "km", "cell", "owner"):
        new[name] = seen[name]
    new["day"] = day
    both = np.concatenate([places[np.isin(places["owner"], new["owner"])], new])
    size = np.searchsorted(_SIZE_EDGES_KM, both["km"])
    down, across = (np.where(both["cell"], 1, km / _SAME_PLACE_KM[size]) for km in grid.ground_km)
    first = firsts(both["owner"], both["cell"], size, both["row"] * down, both["column"] * across)
    new = new[first[both.size - new.size :]]
    return np.concatenate([places, new]), set(new["owner"].tolist())


def firsts(*keys: np.typing.NDArray[np.generic]) -> Mask:
    """The first of each set of rows whose keys have the same whole parts."""
    whole = np.floor(np.array(keys, float))
    order, first = np.lexsort(whole), np.ones(whole.shape[1], bool)
    first[order[1:]] = np.diff(whole[:, order]).any(axis=0)
    return first


def superseded(places: Rows, xy: Floats, day: int) -> Mask:
    """Recent places that a finer sensor has seen as well. Ground that was mapped earlier stays."""
    size, found = np.searchsorted(_SIZE_EDGES_KM, places["km"]), np.zeros(places.size, bool)
    for coarse in range(size.min() + 1, size.max() + 1):
        asked = (size == coarse) & (places["day"] >= day - _REPLACEABLE_DAYS)
        if asked.any():
            distance = spatial.KDTree(xy[size < coarse]).query(xy[asked])[0]
            found[asked] = distance <= 1 + places["km"][asked] / 2
    return found


def _in_plume(sightings: Rows) -> Mask:
    """Beside a blaze of gigawatts, the faintest pixels are mostly its hot smoke, seen aslant."""
    found, frp = np.zeros(sightings.size, bool), sightings["frp"]
    totals = np.bincount(sightings["scene"], np.nan_to_num(frp))
    faint = (frp > 0) & (frp * _PLUME_RATIO < totals[sightings["scene"]])
    scenes = groups(sightings["scene"])
    for scene in np.unique(sightings["scene"][faint]).tolist():
        own = scenes[scene]
        asked, hot = own[faint[own]], own[frp[own] > 30]
        trees = (spatial.KDTree(points_of(sightings[which])) for which in (asked, hot))
        pairs = next(trees).sparse_distance_matrix(next(trees), _PLUME_KM, output_type="ndarray")
        around = np.bincount(pairs["i"], frp[hot][pairs["j"]], asked.size)
        found[asked] = frp[asked] * _PLUME_RATIO < around
    return found
