"""Swaths: fires on the sensor's own pixels, and sky on the station's grid."""

import csv
import json
import tomllib

import numpy as np
import pytest
import rasterio

from scarwatch.algorithms.placing import covering_pixels
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.geo.swath import Swath
from scarwatch.daemon.readers.imagery.scene import read_scene
from scarwatch.daemon.standalone.inputs import read_inputs
from support import scenes, swaths
from support.outside import data
from support.swaths import km_from, scanner, write_swath

NAME = "noaa20_20190601T2030.nc"
HERE = scenes.lonlat(20, 24)
BURNING = scenes.bands((scenes.SPOT, scenes.FLAME))


def grid_around(lon, lat, km=60, metres=1000):
    crs, half = f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84", km * 1000
    return f'[grid]\ncrs = "{crs}"\nbounds = {[-half, -half, half, half]}\nresolution = {metres}\n'


def detected(station, *paths):
    out = station.folder / "out"
    station.command("detect", *paths, "--out", out)
    with (out / "hotspots.csv").open() as file:
        rows = list(csv.DictReader(file))
    return rows, json.loads((out / "summary.json").read_text()), scenes.read(out / "hotspots.tif")


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def with_sun(degrees, shape=scenes.SHAPE):
    return {"sza": (("y", "x"), np.full(shape, degrees, "f4"), {})}


@pytest.mark.parametrize(
    ("centre", "settings"),
    [
        (HERE, ""),
        ((180, 65), ""),
        ((180, 65), '[grid]\ncrs = "EPSG:4326"\nbounds = [179, 64, 181, 66]\nresolution = 0.01'),
        ((180, 65), '[grid]\ncrs = "EPSG:4326"\nbounds = [-180, 64, 180, 66]\nresolution = 0.02'),
        ((0, 90), ""),
        ((40, -89.9), grid_around(0, -90, metres=250)),
    ],
    ids=["Alberta", "180°", "across 180°", "at both ends", "North Pole", "finer, South Pole"],
)
def test_hotspots_keep_their_place_and_the_swath_its_area(station, centre, settings):
    lon, lat = scanner(*centre, scenes.SHAPE)
    station.configure(settings)
    rows, _, classes = detected(
        station, write_swath(station.inbox / NAME, (lon % 360, lat), BURNING, with_sun(60))
    )
    found = column(rows, "longitude"), column(rows, "latitude")
    away = km_from(lon[scenes.SPOT].reshape(-1, 1), lat[scenes.SPOT].reshape(-1, 1), *found)
    assert len(rows) == 9
    assert away.min(axis=1).max() < 0.01
    with rasterio.open(station.folder / "out/hotspots.tif") as dataset:
        seen_km2 = Grid.of(dataset).areas_ha(np.flatnonzero(classes != 255)).sum() / 100
    assert seen_km2 == pytest.approx(40 * 48, rel=0.04)


def bow_tie():
    """The edge of a swath, where a pixel is 1.5 times as long and a third of each scan overlaps."""
    return scanner(*HERE, scenes.SHAPE, detectors=10, angles=(44, 47))


def test_a_hotspot_has_its_true_size(station):
    place = bow_tie()
    stack = scenes.bands((np.s_[14:16, 20:22], scenes.FLAME))
    rows, _, _ = detected(station, write_swath(station.inbox / NAME, place, stack))
    lon, lat = place
    for name, neighbour in (("scan", (14, 21)), ("track", (15, 20))):
        true = km_from(lon[14, 20], lat[14, 20], lon[neighbour], lat[neighbour])
        assert true > 1.5
        assert column(rows, name) == pytest.approx([true] * 4, rel=0.02)


def test_a_fire_in_two_overlapping_scans_counts_once(station):
    lon, lat = place = bow_tie()
    burning = km_from(lon[19, 20], lat[19, 20], lon, lat) < 2.6
    burning[:17] = burning[23:] = False
    views = burning[:20].sum(), burning[20:].sum()
    assert min(views) >= 4
    stack = scenes.bands((burning, scenes.FLAME))
    rows, _, _ = detected(station, write_swath(station.inbox / NAME, place, stack))
    assert max(views) <= len(rows) <= max(views) + 2 < sum(views)


@pytest.mark.parametrize("angles", [(44, 47), (-1.6, 1.6)], ids=["edge", "nadir"])
def test_a_point_is_one_pixel_and_a_wide_fire_keeps_its_area(angles):
    swath = Swath(*scanner(*HERE, scenes.SHAPE, detectors=10, angles=angles))
    ground = Swath(*scanner(*HERE, (40, 48), angles=angles))  # the same ground, seen once
    every = np.arange(40 * 48)
    kept = every[swath.once(every, np.full(every.size, 330, "f4"))]
    assert swath.areas_ha(kept).sum() == pytest.approx(ground.areas_ha(every).sum(), rel=0.1)
    for row in range(17, 23):
        along = km_from(*ground.centres(row * 48 + 20), swath.longitude, swath.latitude)[:, 20]
        seeing = np.flatnonzero(along < swath.sizes_km(every[20:21])[0] / 2) * 48 + 20
        assert swath.once(seeing, np.full(seeing.size, 330, "f4")).sum() == 1


def test_deleted_bow_tie_pixels_leave_no_hole_but_lost_lines_do(station):
    stack = scenes.bands()
    stack[:, 9::10] = stack[:, 10::10] = np.nan
    station.configure(grid_around(*(float(a[20, 24]) for a in bow_tie()), km=10))
    assert not detected(station, write_swath(station.inbox / NAME, bow_tie(), stack))[2].any()
    stack[:, 12:28] = np.nan
    summary = detected(station, write_swath(station.inbox / NAME, bow_tie(), stack))[1]
    assert 0.5 < summary["not_observed_fraction"] < 1


def test_each_cell_takes_the_pixel_that_covers_it():
    rows, columns = np.indices((3, 4), "f4") * 3 + 4.5
    found = covering_pixels(columns, rows, np.ones((3, 4), bool), (15, 18), 9)
    assert np.array_equal(found[3:12, 3:15], np.arange(12).reshape(3, 4).repeat(3, 0).repeat(3, 1))
    assert (found[:2] == -1).all()


def test_a_swath_that_misses_the_grid_is_recorded_and_makes_no_day(station):
    station.configure(grid_around(*HERE))
    for name, centre in ((NAME, (20, -30)), ("n21_20190601T2100.nc", scenes.lonlat(20, 118))):
        station.process(write_swath(station.inbox / name, scanner(*centre, scenes.SHAPE), BURNING))
    outcomes = station.query("SELECT status, reason FROM files")
    assert [(s, "misses" in reason) for s, reason in outcomes] == [("accepted", True)] * 2
    assert not station.daily(0).exists()


def test_only_the_part_near_the_grid_is_read(station):
    shape = 600, 48
    stack = scenes.bands(*((np.s_[n : n + 3, 20:23], scenes.FLAME) for n in (5, 300)), shape=shape)
    station.configure(grid_around(*HERE, km=20))
    station.process(write_swath(station.inbox / NAME, scanner(*HERE, shape), stack))
    summary = station.summary(0)
    assert (summary["funnel"][0], summary["hotspots"], summary["observed_fraction"] > 0.9) == (
        9,
        9,
        True,
    )


def test_land_cover_is_taken_under_each_pixel(station):
    lon, lat = place = scanner(*HERE, scenes.SHAPE)
    cover = np.ones(scenes.SHAPE, "u1")
    row, col = divmod(int(scenes.GRID.pixels_at(lon[11, 21], lat[11, 21])), 48)
    cover[row - 3 : row + 4, col - 3 : col + 4] = 12
    station.configure(landcover=scenes.write(station.folder / "cover.tif", cover))
    stack = scenes.bands((scenes.SPOT, scenes.FLAME), (np.s_[25:27, 20:22], scenes.FLAME))
    summary = detected(station, write_swath(station.inbox / NAME, place, stack))[1]
    assert summary["funnel"][1:3] == [13, 4]


def test_the_files_own_sun_says_that_it_is_night(station):
    stack = BURNING * np.float32([np.nan, np.nan, 1, 1, 1])[:, None, None]
    path = write_swath(station.inbox / NAME, scanner(*HERE, scenes.SHAPE), stack, with_sun(120))
    rows, summary, _ = detected(station, path)
    assert (len(rows), summary["night"]) == (9, True)


def test_the_sun_moves_while_a_long_swath_is_seen(station):
    path = write_swath(
        station.inbox / NAME, scanner(-60, 0, scenes.SHAPE), end_time="2019-06-01 22:10"
    )
    (source,), _, _ = read_inputs([path], station.settings())
    sun = read_scene(source, station.settings().input).angles.solar_zenith
    assert sun[[0, -1], 32] == pytest.approx([69.7, 92.3], abs=1)


def test_a_file_a_channel_at_two_resolutions(station):
    for (name, variable), times in zip(
        swaths.channels(BURNING).items(), (2, 2, 1, 1, 1), strict=True
    ):
        lon, lat = scanner(*HERE, (40 * times, 48 * times), km=1 / times)
        own = {"longitude": (("y", "x"), lon, {}), "latitude": (("y", "x"), lat, {})}
        own[name] = ("y", "x"), variable[1].repeat(times, 0).repeat(times, 1), variable[2]
        swaths.netcdf(station.drop / f"{name}_{NAME}", own)
    assert len(detected(station, station.drop)[0]) == 9


def test_init_and_detect_choose_a_grid_around_every_swath(station, cli):
    for name, row in ((NAME, 20), ("noaa20_20190601T2031.nc", 140)):
        place = scanner(*scenes.lonlat(row, 24), scenes.SHAPE, km=0.74)
        write_swath(station.drop / name, place, BURNING)
    assert len(detected(station, station.drop)[0]) == 18
    cli("init", station.folder / "new", "--from", station.drop / NAME)
    assert (
        tomllib.loads((station.folder / "new/station.toml").read_text())["grid"]["resolution"]
        == 750
    )


def test_positions_that_are_no_places_are_refused(station):
    path = write_swath(station.inbox / NAME, np.full((2, *scenes.SHAPE), -999, "f4"))
    assert "do not describe pixels on the Earth" in station.process(path, code=1).err


@pytest.mark.parametrize(
    ("pattern", "satellite", "night", "hotspots"),
    [
        ("satpy-written/cf-swath-unresampled/*", "NOAA-19", False, 9),
        ("avhrr-gac-fdr-noaa6/*.nc", "NOAA-6", True, 0),
        ("viirs-vgac-swaths/*VJ1*", "NOAA-20", False, 0),
        ("viirs-vgac-swaths/*VNP*", "Suomi-NPP", True, 0),
    ],
)
def test_other_peoples_swaths(station, pattern, satellite, night, hotspots):
    station.process(*data(pattern))
    (path,) = station.products.glob("daily/*/summary.json")
    summary = json.loads(path.read_text())
    assert (summary["passes"][0]["satellite"], summary["night"]) == (satellite, night)
    assert summary["hotspots"] == hotspots
    assert summary["observed_fraction"] > 0.01
