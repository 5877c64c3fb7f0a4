"""Simulated swaths of a scanner in orbit, whose scans overlap towards the edge as real ones do."""

import netCDF4
import numpy as np

from . import scenes

RADIUS, HEIGHT = 6371.0, 830.0
ROLES = ("R1", "R2", "T3", "T4", "T5")


def scanner(lon, lat, shape, *, km=1.0, detectors=1, angles=None, heading=15.0):
    """Longitudes and latitudes. `angles` are the first and last scan angles; by default, those
    that make square pixels around nadir."""
    half = np.degrees(km * (shape[1] - 1) / 2 / HEIGHT)
    angle = np.radians(np.linspace(*angles or (-half, half), shape[1]))
    across = np.arcsin((RADIUS + HEIGHT) / RADIUS * np.sin(angle)) - angle
    slant = np.hypot(RADIUS * np.sin(across), RADIUS + HEIGHT - RADIUS * np.cos(across))
    scan, detector = (a[:, None] for a in np.divmod(np.arange(shape[0]), detectors))
    middle = (detectors - 1) / 2
    along = scan * detectors + middle - shape[0] / 2 + (detector - middle) * slant / HEIGHT
    along = along * km / RADIUS / np.cos(across)

    lon, lat, heading = np.radians([lon, lat, heading])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    ahead = np.cos(heading) * np.cross(up, east) + np.sin(heading) * east
    x, y, z = (
        np.cos(across) * (np.cos(along) * u + np.sin(along) * a) + np.sin(across) * r
        for u, a, r in zip(up, ahead, np.cross(ahead, up), strict=True)
    )
    return np.degrees(np.arctan2(y, x)).astype("f4"), np.degrees(np.arcsin(z)).astype("f4")


def km_from(lon, lat, longitudes, latitudes):
    a, b, c, d = (np.radians(np.asarray(v, float)) for v in (lon, lat, longitudes, latitudes))
    chord = np.sin((d - b) / 2) ** 2 + np.cos(b) * np.cos(d) * np.sin((c - a) / 2) ** 2
    return 2 * RADIUS * np.arcsin(np.sqrt(chord))


def netcdf(path, variables, form="NETCDF4", **attributes):
    """`variables` maps a name, or group/name, to its dimensions, values and attributes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.setncatts(attributes)
        for name, (dimensions, values, facts) in variables.items():
            values, facts = np.asarray(values), dict(facts)
            group = file.createGroup(name.rpartition("/")[0]) if "/" in name else file
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in group.dimensions:
                    group.createDimension(dimension, size)
            variable = group.createVariable(
                name.rpartition("/")[2],
                values.dtype,
                dimensions,
                fill_value=facts.pop("_FillValue", None),
                zlib=form == "NETCDF4",
                complevel=1,
            )
            variable.set_auto_maskandscale(False)
            variable.setncatts(facts)
            variable[...] = values
    return path


def channels(stack, dimensions=("y", "x"), **facts):
    return {
        role: (dimensions, band, {"units": "K" if role[0] == "T" else "1"} | facts)
        for role, band in zip(ROLES, stack, strict=True)
    }


def write_swath(path, place, stack=None, more=None, **attributes):
    stack = scenes.bands(shape=place[0].shape) if stack is None else stack
    located = {
        "lon": (("y", "x"), place[0], {"units": "degrees_east"}),
        "lat": (("y", "x"), place[1], {"units": "degrees_north"}),
    }
    return netcdf(path, located | channels(stack) | (more or {}), **attributes)
