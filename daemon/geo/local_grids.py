"""A grid that suits some points or an area, anywhere on Earth."""

import math

import numpy as np

from ..config.reading import GridSettings
from .grid import Floats, transformer

Area = tuple[float, float, float, float]  # west, south, east, north, in degrees
_WORLD = GridSettings(crs="EPSG:4326", bounds=(-180, -90, 180.05, 90), resolution=0.05)
_WIDEST_KM = 9000  # beyond this, the pixels at an equal-area grid's edge are badly stretched
_MOST_ACROSS, _MARGIN = 5000, 25  # pixels


def longitude_span(longitude: Floats) -> tuple[float, float]:
    """West and east of the shortest arc that holds them all. East may run on past 180°."""
    ordered = np.unique(longitude)
    widest = int(np.diff(ordered, append=ordered[0] + 360).argmax())
    west, east = ordered[(widest + 1) % ordered.size], ordered[widest]
    return float(west), float(east + 360 * (east < west))


def around_points(longitude: Floats, latitude: Floats, metres: float | None = None) -> GridSettings:
    """An equal-area grid with a margin; degrees where the points span too much of the Earth."""
    west, east = longitude_span(longitude)
    middle = (west + east) / 2, float(latitude.min() + latitude.max()) / 2
    return _equal_area(longitude, latitude, middle, metres, _MARGIN) or _in_degrees(None, metres)


def over_area(area: Area, metres: float | None) -> GridSettings:
    """A west beyond its east crosses 180°."""
    west, south, east, north = area
    east += 360 * (east < west)
    lattice = np.meshgrid(np.linspace(west, east, 65), np.linspace(south, north, 65))
    longitude, latitude = (degrees.ravel() for degrees in lattice)
    middle = (west + east) / 2, (south + north) / 2
    local = _equal_area(longitude, latitude, middle, metres, 1)
    return local or _in_degrees((west, south, east, north), metres)


def _equal_area(
    longitude: Floats,
    latitude: Floats,
    middle: tuple[float, float],
    metres: float | None,
    margin: int,
) -> GridSettings | None:
    lon, lat = round(middle[0] - 360 * (middle[0] > 180), 1), round(middle[1], 1)
    crs = f"+proj=laea +lat_0={lat} +lon_0={lon} +datum=WGS84"
    # pyproj takes a deprecated path for a single point.
    x, y = transformer("EPSG:4326", crs).transform(np.tile(longitude, 2), np.tile(latitude, 2))
    if not np.isfinite(x + y).all() or (across := max(np.ptp(x), np.ptp(y), 1)) > 1e3 * _WIDEST_KM:
        return None
    step = float(metres or 1000 * math.ceil(across / 1000 / _MOST_ACROSS))
    west, south = (step * (math.floor(v.min() / step) - margin) for v in (x, y))
    east, north = (step * (math.ceil(v.max() / step) + margin) for v in (x, y))
    return GridSettings(crs=crs, bounds=(west, south, east, north), resolution=step)


def _in_degrees(bounds: Area | None, metres: float | None) -> GridSettings:
    step = float(f"{metres / 111_320:.3g}") if metres else _WORLD.resolution
    return GridSettings(crs=_WORLD.crs, bounds=bounds or _WORLD.bounds, resolution=step)
