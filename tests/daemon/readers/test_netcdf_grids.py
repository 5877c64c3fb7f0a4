"""However a NetCDF file gives its grid, the fire is where it burns."""

import os

import numpy as np
import pyproj
import pytest
import rasterio.shutil

from scarwatch.daemon.config.reading import Input
from scarwatch.daemon.errors import InputError
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.readers.headers import read_header
from scarwatch.daemon.readers.imagery.scene import read_scene
from scarwatch.daemon.readers.imagery.sources import group
from support import scenes
from support.swaths import channels, km_from, netcdf

STACK = scenes.bands((np.s_[11, 21], scenes.FLAME))
LON, LAT = -117 + 0.01 * np.arange(48), 56 - 0.01 * np.arange(40)
X, Y = 500_000 + 1000.0 * np.arange(48), 6_200_000 - 1000.0 * np.arange(40)
EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
UTM = pyproj.CRS(32611)
UTM_CF = {key: value for key, value in UTM.to_cf().items() if key != "crs_wkt"}
GEOS = pyproj.CRS("+proj=geos +lon_0=-137 +h=35786023 +sweep=x +ellps=GRS80")
SINUSOID = {"grid_mapping_name": "sinusoidal", "earth_radius": 6_371_007.181}
ROTATED = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_latitude": 40.0,
    "grid_north_pole_longitude": 83.0,
}


def unproject(crs, x, y):
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)


def degrees(lon=LON, lat=LAT, east=EAST, north=NORTH, stack=STACK, order=("b", "a"), **facts):
    return {"a": (("a",), lon, east), "b": (("b",), lat, north)} | channels(stack, order, **facts)


def projected(mapping, x=X, y=Y, units="m", stack=STACK, order=("b", "a")):
    east, north = ({"standard_name": f"projection_{n}_coordinate", "units": units} for n in "xy")
    return degrees(x, y, east, north, stack, order, grid_mapping="m") | {"m": ((), 0, mapping)}


def positions(lon, lat, stack=STACK, **facts):
    located = {"a": (("j", "i"), lon, EAST), "b": (("j", "i"), lat, NORTH)}
    return located | channels(stack, ("j", "i"), **facts)


IN_DEGREES, IN_UTM = (LON[21], LAT[11]), unproject(UTM, X[21], Y[11])
MESH, TURNED = np.meshgrid(LON, LAT), STACK.transpose(0, 2, 1)
UNEVEN = LAT - 1e-4 * (np.arange(40) - 11) ** 2
PACKED = np.where(np.arange(48) < 46, STACK * 200, -1).round().astype("i4").astype("i2")
GRIDS = {
    "degrees_N": (degrees(east={"units": "degrees_E"}, north={"units": "degreeN"}), IN_DEGREES),
    "standard names": (
        degrees(east={"standard_name": "longitude"}, north={"standard_name": "latitude"}),
        IN_DEGREES,
    ),
    "longitude first": (degrees(stack=TURNED, order=("a", "b")), IN_DEGREES),
    "from the south-east": (degrees(LON[::-1], LAT[::-1], stack=STACK[:, ::-1, ::-1]), IN_DEGREES),
    "0 to 360": (degrees(LON + 360), IN_DEGREES),
    "degrees west": (degrees(-LON, east={"units": "degrees_west", "axis": "X"}), IN_DEGREES),
    "across 180": (degrees((LON + 116.9) % 360 - 180), (-179.89, LAT[11])),
    "single precision": (degrees(LON.astype("f4"), LAT.astype("f4")), IN_DEGREES),
    "one time": (degrees(stack=STACK[:, None], order=("time", "b", "a")), IN_DEGREES),
    "unsigned": (
        degrees(stack=PACKED, scale_factor=0.005, _Unsigned="true", _FillValue=-1),
        IN_DEGREES,
    ),
    "in a group": ({f"pass/{name}": v for name, v in degrees().items()}, IN_DEGREES),
    "2-D only": (positions(*MESH), IN_DEGREES),
    "2-D, longitude first": (positions(*(a.T for a in MESH), TURNED), IN_DEGREES),
    "2-D, with a projection": (
        positions(*unproject(UTM, *np.meshgrid(X, Y)), grid_mapping="m") | {"m": ((), 0, UTM_CF)},
        IN_UTM,
    ),
    "x first": (projected(UTM.to_cf(), stack=TURNED, order=("a", "b")), IN_UTM),
    "kilometres": (projected(UTM.to_cf(), X / 1000, Y / 1000, "km"), IN_UTM),
    "kilometres, no WKT": (
        projected(UTM_CF | {"false_easting": 500.0}, X / 1000, Y / 1000, "kilometers"),
        IN_UTM,
    ),
    "feet": (projected(UTM.to_cf(), X / 0.3048, Y / 0.3048, "ft"), IN_UTM),
    "an EPSG code": (projected({"epsg_code": "EPSG:32611"}), IN_UTM),
    "sinusoidal": (
        projected(SINUSOID | {"longitude_of_central_meridian": -120.0}),
        unproject("+proj=sinu +lon_0=-120 +R=6371007.181", X[21], Y[11]),
    ),
    "scan angles": (
        projected(GEOS.to_cf(), X / 35786023, (Y - 2e6) / 35786023, "rad"),
        unproject(GEOS, X[21], Y[11] - 2e6),
    ),
}
SWATHS = {
    "uneven": (degrees(lat=UNEVEN), IN_DEGREES),
    "rotated pole": (
        degrees(LON + 117, LAT - 56, {"axis": "X"}, {"axis": "Y"}) | {"m": ((), 0, ROTATED)},
        unproject(pyproj.CRS.from_cf(ROTATED | {"longitude_of_prime_meridian": 0}), 0.21, -0.11),
    ),
}


def read(station, *paths):
    (source,) = group(read_header(path, station.settings()) for path in paths)
    return read_scene(source, Input())


def fire_in(reading):
    return reading.geometry.centres(np.flatnonzero(reading.scene.t3 > 315))


@pytest.mark.parametrize("form", GRIDS | SWATHS)
def test_the_fire_is_where_it_burns(station, form):
    variables, fire = (GRIDS | SWATHS)[form]
    reading = read(station, netcdf(station.inbox / "m_20190601.nc", variables))
    assert isinstance(reading.geometry, Grid) == (form in GRIDS)
    assert reading.scene.shape == scenes.SHAPE
    assert km_from(*fire, *fire_in(reading)) == pytest.approx([0], abs=0.01)


def test_a_file_that_gdal_wrote_matches_its_geotiff(station):
    paths = [station.inbox / f"{role}_20190601.nc" for role in ("T3", "T4")]
    for path, band in zip(paths, STACK[2:], strict=False):
        rasterio.shutil.copy(scenes.write(station.inbox / "band.tif", band), path, driver="netCDF")
    reading = read(station, *paths)
    assert reading.geometry.matches(scenes.GRID)
    assert np.array_equal(reading.scene.t3, STACK[2])


def test_a_time_coordinate_dates_a_file(station):
    time = {"time": ((), 1230.0, {"units": "minutes since 2019-06-01"})}
    path = netcdf(station.inbox / "latest.nc", degrees() | time)
    assert str(read_header(path, station.settings()).stamp) == "2019-06-01T20:30:00Z"


def test_angles_and_a_water_mask_come_with_the_channels(station):
    said = {"solar_zenith_angle": 30, "sensor_zenith_angle": 30, "solar_azimuth_angle": 170}
    said |= {"sensor_azimuth_angle": -10, "land_binary_mask": np.arange(40)[:, None] > 4}
    more = {
        f"v{n}": (("b", "a"), np.full(scenes.SHAPE, value, "f4"), {"standard_name": name})
        for n, (name, value) in enumerate(said.items())
    }
    reading = read(station, netcdf(station.inbox / "m_20190601.nc", degrees(lat=LAT[::-1]) | more))
    assert reading.angles.glint.max() < 0.1
    assert np.flatnonzero(reading.water.all(axis=1)).tolist() == [35, 36, 37, 38, 39]


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (degrees(LAT.repeat(2)[:48] - np.arange(48) % 2 / 200, LON[:40]), "on the Earth"),
        (degrees(X, Y), "on the Earth"),
        (degrees(lat=89.9 + 0.01 * np.arange(40)), "on the Earth"),
        (projected(UTM.to_cf(), X * 1000, Y * 1000), "on the Earth"),
        (projected(UTM.to_cf(), units="furlongs"), "'furlongs'"),
        (projected({"grid_mapping_name": "flat"}), "grid mapping is not understood"),
        (channels(STACK), "does not say where R1 lies"),
    ],
    ids=["swapped", "metres", "past the pole", "millimetres", "units", "mapping", "nothing"],
)
def test_a_grid_that_is_nowhere_is_refused(station, variables, message):
    with pytest.raises(InputError, match=message):
        read(station, netcdf(station.inbox / "m_20190601.nc", variables))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("lost", [300, 5000])
def test_a_truncated_file_is_refused(station, form, lost):
    path = netcdf(station.inbox / "m_20190601.nc", degrees(), form)
    os.truncate(path, path.stat().st_size - lost)
    with pytest.raises(InputError, match=r"truncated|incomplete"):
        read(station, path)
