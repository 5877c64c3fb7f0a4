"""Small made-up scenes whose right answers can be counted by eye."""

import json
from datetime import date, timedelta

import numpy as np
import rasterio
import shapely

from scarwatch.daemon.geo.polygons import to_lonlat
from scarwatch.daemon.simulation.files import boreal_grid

SHAPE = (40, 48)
GRID = boreal_grid(SHAPE)
_CORNERS = [float(side) for corner in ((0, 40), (48, 0)) for side in GRID.to_crs(*corner)]
GRID_SECTION = f'[grid]\ncrs = "EPSG:3978"\nbounds = {_CORNERS}\nresolution = 1000\n'
START = date(2019, 6, 1)
FOREST = (0.04, 0.20, 298.0, 293.0, 291.5)
FLAME = (0.05, 0.14, 321.0, 297.0, 295.5)
CHAR = (0.055, 0.09, 306.0, 300.0, 298.5)
CLOUD = (0.55, 0.53, 295.0, 272.0, 271.0)
SPOT = np.s_[10:13, 20:23]


def day(number):
    return START + timedelta(number)


def bands(*patches, seed=0, shape=SHAPE):
    """Noisy forest, overlaid with (window, values) pairs."""
    stack = np.empty((5, *shape), np.float32)
    stack[:] = np.reshape(FOREST, (5, 1, 1))
    for window, values in patches:
        for band, value in zip(stack, values, strict=True):
            band[window] = value
    noise = np.random.default_rng(seed).normal(size=stack.shape).clip(-2, 2)
    return (stack + noise * np.reshape((0.0005, 0.001, 0.1, 0.1, 0.1), (5, 1, 1))).astype("f4")


def spreading(number, *patches):
    """A fire four pixels tall whose front moves two pixels east on each of days 2 to 9."""
    front = 10 + 2 * (min(number, 10) - 2)
    fire = [(np.s_[8:12, 10 : max(front, 10)], CHAR)]
    fire += [(np.s_[8:12, front : front + 2], FLAME)] * (2 <= number < 10)
    return bands(*fire, *patches, seed=number)


def write(path, stack, grid=GRID, *, tags=None, driver="GTiff", nodata=None, options=None, **facts):
    stack = stack.reshape(-1, *grid.shape)
    path.parent.mkdir(parents=True, exist_ok=True)
    with rasterio.open(
        path, "w", driver=driver, width=grid.width, height=grid.height, count=len(stack),
        dtype=stack.dtype, crs=grid.crs, transform=grid.transform, nodata=nodata, **options or {},
    ) as dataset:  # fmt: skip
        for name, value in facts.items():
            setattr(dataset, name, value)
        dataset.update_tags(**tags or {})
        dataset.write(stack)
    return path


def mosaic(folder, number, stack=None, suffix=""):
    stack = spreading(number) if stack is None else stack
    return write(folder / f"mosaic_{day(number):%Y%m%d}{suffix}.tif", stack)


def granule(folder, time, window, stack, number=0):
    """A window of a whole scene, as a pass at a time like "1930" UTC."""
    path = folder / f"noaa19_{day(number):%Y%m%d}T{time}.tif"
    return write(path, stack[:, *window], GRID.window(*window))


def read(path):
    with rasterio.open(path) as dataset:
        return dataset.read(1)


def lonlat(row, column):
    return tuple(round(float(degrees), 5) for degrees in GRID.to_lonlat(column + 0.5, row + 0.5))


def firms(path, *rows):
    """A FIRMS table of (day number, row, column) or (day number, row, column, type)."""
    lines = ["latitude,longitude,brightness,acq_date,acq_time,satellite,instrument,frp,type"]
    for number, row, column, *kind in rows:
        lon, lat = lonlat(row, column)
        lines.append(
            f"{lat},{lon},330.5,{day(number)},1941,Aqua,MODIS,12.5,{kind[0] if kind else 0}"
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return path


def polygons(path, boxes, **properties):
    """GeoJSON of named (left, top, right, bottom) boxes, in pixels."""
    shapes = shapely.segmentize(np.array([shapely.box(*box) for box in boxes.values()]), 1)
    features = [
        {
            "type": "Feature",
            "properties": {"name": name} | {key: values[i] for key, values in properties.items()},
            "geometry": shapely.geometry.mapping(shape),
        }
        for i, (name, shape) in enumerate(zip(boxes, to_lonlat(shapes, GRID), strict=True))
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
