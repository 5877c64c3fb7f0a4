"""Grids that trouble anything which assumes a small patch of a flat map."""

import pyproj

from scarwatch.daemon.geo.grid import Grid


def grid(crs, west, south, east, north, step):
    size = round((east - west) / step), round((north - south) / step)
    return Grid(pyproj.CRS(crs).to_wkt(), (step, 0, west, 0, -step, north), *size)


GRIDS = {
    "coast": grid("EPSG:32611", 230e3, 3770e3, 330e3, 3850e3, 500),
    "across 180": grid("EPSG:4326", 177, -19, 182, -15, 0.02),
    "projected across 180": grid("EPSG:32660", 400e3, 7000e3, 900e3, 7500e3, 2500),
    "world": grid("EPSG:4326", -180, -90, 180, 90, 1),
    "world from 0 to 360": grid("EPSG:4326", 0, -90, 360, 90, 1),
    "arctic": grid("EPSG:3413", -3e6, -3e6, 3e6, 3e6, 2e4),
    "antarctic": grid("EPSG:3031", -3e6, -3e6, 3e6, 3e6, 2e4),
    "full disc": grid(
        "+proj=geos +h=35786023 +lon_0=-137 +sweep=x", *(-5.5e6,) * 2, *(5.5e6,) * 2, 4e4
    ),
}
