"""The sun's height, good to about half a degree."""

import numpy as np

from .grid import Floats

_J2000 = 946_728_000  # 2000-01-01 12:00 UTC


def cos_zenith(seconds: float, longitude: Floats, latitude: Floats) -> Floats:
    days = (seconds - _J2000) / 86400
    anomaly = np.radians(357.529 + 0.98560028 * days)
    ecliptic = np.radians(280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly))
    tilt = np.radians(23.439)
    declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
    ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    hour_angle = np.radians(280.46062 + 360.98564737 * days + longitude) - ascension
    lat = np.radians(latitude)
    return np.asarray(
        np.sin(lat) * np.sin(declination) + np.cos(lat) * np.cos(declination) * np.cos(hour_angle)
    )
