"""The sun's place, good to about half a degree."""

import numpy as np

from .grid import Floats

_J2000 = 946_728_000  # 2000-01-01 12:00 UTC


def towards_sun(seconds: Floats | float) -> Floats:
    """A unit vector for each time, on the axes of `earth_centred_km`."""
    days = (seconds - _J2000) / 86400
    anomaly = np.radians(357.529 + 0.98560028 * days)
    ecliptic = np.radians(280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly))
    tilt = np.radians(23.439)
    declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
    ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    longitude = np.degrees(ascension) - (280.46062 + 360.98564737 * days)
    return upwards(longitude, np.degrees(declination))


def upwards(longitude: Floats, latitude: Floats) -> Floats:
    """The vertical at each place, as unit vectors along the last axis."""
    lon, lat = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def cos_zenith(seconds: float, longitude: Floats, latitude: Floats) -> Floats:
    return np.asarray(upwards(longitude, latitude) @ towards_sun(seconds))
