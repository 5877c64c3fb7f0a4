"""Where the sun and the satellite stood, over the lattice of a scene."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ....algorithms.arrays import Band
from ...geo.grid import Floats, Grid, earth_centred_km, on_lattice
from ...geo.sun import towards_sun, upwards
from ...geo.swath import Geometry

ANGLE_NAMES = {
    "solar_zenith": ("solar_zenith_angle", "solar_zenith", "sun_zenith", "sunzenith", "sza"),
    "view_zenith": (
        *(f"{who}_zenith_angle" for who in ("sensor", "satellite", "platform", "view")),
        *("sensor_zenith", "satellite_zenith", "satzenith", "vza"),
    ),
    "solar_azimuth": ("solar_azimuth_angle", "solar_azimuth", "sunazimuth", "saa"),
    "view_azimuth": (
        *(f"{who}_azimuth_angle" for who in ("sensor", "satellite", "platform", "view")),
        *("sensor_azimuth", "satellite_azimuth", "satazimuth", "vaa"),
    ),
    "relative_azimuth": ("sun_sensor_azimuth_difference_angle",),
}
_MOST = {"solar_zenith": 180, "view_zenith": 90}
_LONGEST = timedelta(hours=3)  # well over an orbit
_EQUATOR_KM = 6378.137


@dataclass(frozen=True, eq=False)
class Angles:
    """In degrees. `glint` lies between the view and the sun's mirror image on level water."""

    solar_zenith: Band | None = None
    view_zenith: Band | None = None
    glint: Band | None = None


def row_times(start: datetime, taking: timedelta, rows: slice, height: int) -> Floats:
    """When each row of the lattice over `rows` of a swath was seen, in seconds."""
    shares = on_lattice(np.arange(height)[rows, None])[:, :1] / height
    seconds = taking.total_seconds() if timedelta() < taking < _LONGEST else 0
    return np.asarray(start.timestamp() + shares * seconds)


def angles_over(
    geometry: Geometry, seconds: Floats | float | None, given: Mapping[str, Floats]
) -> Angles:
    """From the angles `given` by the file, and otherwise from the time and the projection."""
    given = {n: np.where(np.abs(v) <= _MOST.get(n, 360), v, np.nan) for n, v in given.items()}
    given = {name: values for name, values in given.items() if np.isfinite(values).any()}
    lattice = geometry.lattice()
    up, sun = upwards(*lattice), None if seconds is None else towards_sun(seconds)
    solar, view, glint = given.get("solar_zenith"), given.get("view_zenith"), None
    if sun is not None:
        worked_out = _degrees(np.vecdot(up, sun))
        if solar is None or isinstance(geometry, Grid):
            solar = worked_out
        solar = np.where(solar >= 0, solar, worked_out)

    apart = given.get("relative_azimuth")
    if "solar_azimuth" in given and "view_azimuth" in given:
        apart = given["solar_azimuth"] - given["view_azimuth"]
    if solar is not None and view is not None and apart is not None:
        s, v = np.radians(solar), np.radians(np.abs(view))
        glint = _degrees(np.cos(s) * np.cos(v) - np.sin(s) * np.sin(v) * np.cos(np.radians(apart)))
    elif (satellite := _geostationary_position(geometry)) is not None:
        sight = satellite - earth_centred_km(*lattice)
        sight /= np.linalg.norm(sight, axis=-1, keepdims=True)
        view = _degrees(upright := (up * sight).sum(axis=-1))
        glint = (
            None if sun is None else _degrees(np.vecdot(2 * upright[..., None] * up - sight, sun))
        )
    return Angles(*(None if a is None else np.abs(a, dtype="f4") for a in (solar, view, glint)))


def _degrees(cosine: Floats) -> Floats:
    return np.asarray(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def _geostationary_position(geometry: Geometry) -> Floats | None:
    projection = geometry.projection.coordinate_operation if isinstance(geometry, Grid) else None
    if projection is None or "geostationary" not in projection.method_name.lower():
        return None
    said = {p.name.lower(): float(p.value) * p.unit_conversion_factor for p in projection.params}
    longitude = said["longitude of natural origin"]
    radius = _EQUATOR_KM + said["satellite height"] / 1000
    return np.array([radius * np.cos(longitude), radius * np.sin(longitude), 0])
