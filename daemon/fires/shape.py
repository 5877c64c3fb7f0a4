"""A fire's id and direction, and the closing of its cells."""

import math
from functools import lru_cache

import numpy as np
from scipy import ndimage

from ...algorithms.arrays import Mask, Pixels
from ..geo.grid import Floats, Grid

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_CELL_TENTHS = 2


def fire_id(season: int, longitude: float, latitude: float, taken: set[str]) -> str:
    """The season and the 0.2° cell where the fire was first seen, as in 2019-562N1174W.

    Neither a date nor a counter is in it, so a late file that reveals an earlier day or another
    fire leaves it alone.
    """
    north, east = (int(abs(d) * 10 // _CELL_TENTHS) * _CELL_TENTHS for d in (latitude, longitude))
    name = f"{season}-{north:03}{'NS'[latitude < 0]}{east:04}{'EW'[longitude < 0]}"
    candidates = (name if n == 1 else f"{name}-{n}" for n in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


@lru_cache(maxsize=1)
def disc(grid: Grid, km: float) -> Mask:
    down, across = (max(km / side, 1e-6) for side in grid.pixel_km)
    y, x = np.ogrid[-round(down) : round(down) + 1, -round(across) : round(across) + 1]
    return np.asarray(np.hypot(y / down, x / across) <= 1.1)


def closed(pixels: Pixels, grid: Grid, element: Mask) -> Pixels:
    """The pixels with the gaps between them filled, as far as the element can bridge."""
    if pixels.size < 3:
        return pixels
    rows, columns = np.divmod(pixels, grid.width)
    margin = max(element.shape)
    top, left = rows[0] - margin, columns.min() - margin
    window = np.zeros((rows[-1] - top + margin + 1, columns.max() - left + margin + 1), bool)
    window[rows - top, columns - left] = True
    y, x = np.nonzero(ndimage.binary_closing(window, element))
    return np.asarray((y + top) * grid.width + x + left)


def lonlat_of(point: Floats) -> tuple[float, float]:
    """The longitude and latitude of a point near the surface, given in Earth-centred km."""
    x, y, z = point
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, 0.9933056 * math.hypot(x, y)))


def direction(start: Floats, end: Floats, least_km: float) -> str:
    """The compass point from one Earth-centred point to another; none for a move too small."""
    lon, lat = map(math.radians, lonlat_of(start))
    x, y, z = end - start
    east = y * math.cos(lon) - x * math.sin(lon)
    north = z * math.cos(lat) - math.sin(lat) * (x * math.cos(lon) + y * math.sin(lon))
    if math.hypot(east, north) < least_km:
        return ""
    return compass(math.degrees(math.atan2(east, north)))


def compass(degrees: float) -> str:
    return _COMPASS[round(degrees / 45) % 8]
