"""A simulated swath of VIIRS's size through the real service, beside satpy's load and resample."""

import subprocess
import sys
from statistics import median

import numpy as np

from scarwatch.daemon.simulation.files import boreal_grid
from support.swaths import netcdf, scanner

from . import canada, station
from .granules import _seconds_for, _settings
from .reporting import show, show_memory

SHAPE, _RUNS = (1536, 6400), 3
_BANDS = {"I01": 0.64, "I02": 0.865, "I04": 3.74, "I05": 11.45}
# Only on to the part of the grid that the swath covers, and not counting the imports.
_SATPY = """
import sys, time, dask, satpy
from pyresample import create_area_def
path, *extent = sys.argv[1:]
area = create_area_def("window", "EPSG:3978", area_extent=[*map(float, extent)], resolution=1000)
start = time.perf_counter()
scene = satpy.Scene([path], reader="satpy_cf_nc")
scene.load(names := ["I01", "I02", "I04", "I05"])
moved = scene.resample(area, resampler="nearest", radius_of_influence=2000)
assert all((band > 0).any() for band in dask.compute(*(moved[name].data for name in names)))
print(time.perf_counter() - start)
"""


def _write(folder, minute, place, bands):
    start = f"{canada.PEAK} 20:{minute:02}:00"
    about = {"platform_name": "NOAA-20", "sensor": "viirs", "coordinates": "latitude longitude"}
    about |= {"start_time": start, "end_time": start, "resolution": 371, "_FillValue": 65535}
    variables = {
        name: (("y", "x"), values, {"standard_name": name, "units": f"degrees_{way}"})
        for name, way, values in zip(
            ("longitude", "latitude"), ("east", "north"), place, strict=True
        )
    }
    for (name, micrometres), band in zip(_BANDS.items(), bands, strict=False):
        units, scale = ("K", 0.01) if micrometres > 3 else ("1", 1e-4)
        counts = np.nan_to_num(band / scale, nan=65535).round().astype("u2")
        variables[name] = ("y", "x"), counts, about | {"units": units, "scale_factor": scale}
    stamp = f"{canada.PEAK:%Y%m%d}20{minute:02}00"
    return netcdf(folder / f"NOAA-20-viirs-{stamp}-{stamp}.nc", variables)


def swath(folder, shape=SHAPE, grid_shape=canada.SHAPE):
    grid = boreal_grid(grid_shape)
    edge = 56.3 * shape[1] / SHAPE[1]
    place = scanner(*grid.centre, shape, km=0.375, detectors=32, angles=(-edge, edge))
    bands = [canada.tiled(band, shape) for band in canada.world().day(canada.PEAK).scene.bands]
    x, y = grid.to_crs(*grid.from_lonlat(place[0][::16, ::16], place[1][::16, ::16]))
    extent = [str(1000 * round(end(v) / 1000)) for end in (np.min, np.max) for v in (x, y)]
    ours, theirs, own = [], [], folder / "station"
    with station.service(own, grid_shape, settings=_settings(grid_shape)) as service:
        for run in range(_RUNS):
            path = _write(folder, 5 * run, place, bands)
            command = [sys.executable, "-W", "ignore", "-c", _SATPY, path, *extent]
            theirs.append(float(subprocess.check_output(command)))
            ours.append(_seconds_for(own, path, run + 1))
    print(f"A simulated swath of {shape[1]} x {shape[0]} pixels, on a grid of 1 km")
    show("From drop to products", median(ours), "satpy's resample", median(theirs), -1)
    show_memory("Peak memory, a swath", service.peak)
