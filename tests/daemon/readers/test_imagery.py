"""Every form of a scene gives the clean file's answer, or a refusal that names the remedy."""

import json
import os
import time
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
import rasterio

from scarwatch.daemon.errors import InputError
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.geo.sun import cos_zenith
from scarwatch.daemon.ingest.isolation import ReaderProcess
from scarwatch.daemon.readers.names import stamp_in_name
from scarwatch.daemon.simulation.files import boreal_grid
from support import scenes
from support.scenes import GRID, read, write

CLEAN = scenes.bands((scenes.SPOT, scenes.FLAME), (np.s_[30:36, 4:12], scenes.CLOUD))
CLEAN[:, :, 44:] = np.nan
EXPECTED = np.zeros(scenes.SHAPE, np.uint8)
EXPECTED[scenes.SPOT], EXPECTED[30:36, 4:12], EXPECTED[:, 44:] = 1, 2, 255
NAME = "mosaic_20190601.tif"
COLUMN = (5, 1, 1)
SCALES = (1e-4, 1e-4, 0.01, 0.01, 0.01)
WEST, NORTH = GRID.coefficients[2], GRID.coefficients[5]
GRID_SETTINGS = (
    f'[grid]\ncrs = "EPSG:3978"\nresolution = 1000\n'
    f"bounds = [{WEST}, {NORTH - 40_000}, {WEST + 48_000}, {NORTH}]\n"
)
SCALE_SETTINGS = "".join(
    f"[input.channels.{role}]\nscale = {scale}\n"
    for role, scale in zip(("R1", "R2", "T3", "T4", "T5"), SCALES, strict=True)
)


def packed(fill, dtype="u2", offsets=(0,) * 5):
    counts = (CLEAN - np.reshape(offsets, COLUMN)) / np.reshape(SCALES, COLUMN)
    return np.nan_to_num(counts.round(), nan=fill).astype(dtype)


def channel_files(folder, pattern, names, stack=CLEAN):
    return [write(folder / pattern.format(n), band) for n, band in zip(names, stack, strict=False)]


def headerless(folder):
    for number, band in enumerate(packed(0, ">u2"), 1):
        band.tofile(folder / f"1995152_ch{number}.img".replace("1995", "2019"))


def with_mask(folder):
    with rasterio.open(write(folder / NAME, np.nan_to_num(CLEAN, nan=299)), "r+") as dataset:
        dataset.write_mask(np.isfinite(CLEAN[0]))


def with_wavelengths(folder):
    with rasterio.open(write(folder / NAME, CLEAN[::-1]), "r+") as dataset:
        for index, text in enumerate(("12.0", "10.8 um", "3740 nm", "0.86", "0.58 0.63 0.68"), 1):
            dataset.update_tags(index, wavelength=text)


SOUTH_UP = Grid(GRID.crs, (1000, 0, WEST, 0, 1000, NORTH - 40_000), 48, 40)
CELSIUS = (0, 0, 273.15, 273.15, 273.15)
FORMS = {
    "percent": lambda f: write(f / NAME, CLEAN * np.float32([100, 100, 1, 1, 1]).reshape(COLUMN)),
    "celsius": lambda f: write(f / NAME, CLEAN - np.float32(CELSIUS).reshape(COLUMN)),
    "float64": lambda f: write(
        f / NAME, np.nan_to_num(CLEAN.astype("f8"), nan=-1.7e308), nodata=-1.7e308
    ),
    "packed": lambda f: write(f / NAME, packed(0), nodata=0, scales=SCALES),
    "packed with offset": lambda f: write(
        f / NAME, packed(-32768, "i2", CELSIUS), nodata=-32768, scales=SCALES, offsets=CELSIUS
    ),
    "undeclared 65535": lambda f: write(f / NAME, packed(65535), scales=SCALES),
    "undeclared -9999": lambda f: write(f / NAME, np.nan_to_num(CLEAN, nan=-9999)),
    "undeclared 0": lambda f: write(f / NAME, np.nan_to_num(CLEAN)),
    "mask band": with_mask,
    "south-up": lambda f: write(f / NAME, CLEAN[:, ::-1], SOUTH_UP),
    "named, in any order": lambda f: write(
        f / NAME, CLEAN[[3, 0, 4, 2, 1]], descriptions=("t4", "Red", "T5", "T3", "NIR")
    ),
    "avhrr names": lambda f: write(
        f / NAME, CLEAN[::-1], descriptions=[f"Channel {n}" for n in ("5", "4", "3B", "2", "1")]
    ),
    "wavelengths": with_wavelengths,
    "date in a tag": lambda f: write(
        f / "latest.tif", CLEAN, tags={"ACQUISITION_DATE": "2019-06-01"}
    ),
    "envi": lambda f: write(f / "mosaic_2019152.img", CLEAN, driver="ENVI"),
    "avhrr set": lambda f: channel_files(
        f, "NOAA-19_avhrr-3_{}_2019-06-01.tif", ["1", "2", "3B", "4", "5"]
    ),
    "counted set": lambda f: channel_files(f, "noaa20_s2_{}_20190601.tif", "12345"),
    "counted bands": lambda f: write(
        f / "ahi_20190601.tif", CLEAN, descriptions=[f"Band {n}" for n in range(1, 6)]
    ),
    "viirs m set": lambda f: channel_files(
        f, "{}_20190601_2030.tif", ["M05", "M07", "M13", "M15", "M16"]
    ),
    "viirs i set": lambda f: channel_files(f, "A2019152.2030_{}.tif", ["i01", "i02", "i04", "i05"]),
    "modis set": lambda f: channel_files(f, "{}_20190601_203000.tif", ["1", "2", "21", "31", "32"]),
    "abi set": lambda f: channel_files(
        f, "G17_{}_20190601T2030.tif", ["C02", "C03", "C07", "C14", "C15"]
    ),
    "configured scales": (lambda f: write(f / NAME, packed(65535)), SCALE_SETTINGS),
    "configured order": (
        lambda f: write(f / NAME, CLEAN[::-1]),
        "[input.channels]\n"
        + "".join(f"{r}.name = {5 - i}\n" for i, r in enumerate(["R1", "R2", "T3", "T4", "T5"])),
    ),
    "configured pattern": (
        lambda f: channel_files(f, "010619-{}.tif", ["vis", "veg", "hot", "warm", "split"]),
        '[input]\npattern = "{start_time:%d%m%y}-{channel}.tif"\n[input.channels]\n'
        'R1.name = "vis"\nR2.name = "veg"\nT3.name = "hot"\nT4.name = "warm"\nT5.name = "split"',
    ),
    "headerless": (
        headerless,
        GRID_SETTINGS + '[input.headerless]\nbyte_order = "big"\n' + SCALE_SETTINGS,
    ),
}


def make(station, form):
    maker, settings = form if isinstance(form, tuple) else (form, "")
    station.configure(settings)
    maker(station.drop)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_answer(station, form):
    make(station, FORMS[form])
    station.command("detect", station.drop, "--out", station.folder / "out")
    station.process(station.drop)
    for folder in (station.folder / "out", station.daily(0)):
        assert np.array_equal(read(folder / "hotspots.tif"), EXPECTED)
    temperatures = sorted(float(row["brightness"]) for row in station.rows(0))
    assert temperatures == pytest.approx(sorted(CLEAN[2][scenes.SPOT].ravel()), abs=0.011)


def test_every_form_goes_through_the_drop_folder_too(new_station):
    for name in ("envi", "headerless", "viirs i set", "configured pattern"):
        station = new_station(name)
        make(station, FORMS[name])
        with station.serving():
            station.published(0)
        assert np.array_equal(read(station.daily(0) / "hotspots.tif"), EXPECTED)


def zero_tail(path, share=0.3):
    content = path.read_bytes()
    kept = int(len(content) * (1 - share))
    path.write_bytes(content[:kept] + bytes(len(content) - kept))


def disguised_vrt(folder):
    source = write(folder.parent / "elsewhere.tif", CLEAN)
    rasterio.shutil.copy(source, folder / NAME, driver="VRT")


def linked_netcdf(folder):
    with h5py.File(folder / "scene_20190601.nc", "w") as file:
        file["CHANNEL_4"] = h5py.ExternalLink("elsewhere.nc", "/data")


def enormous(folder):
    rasterio.open(
        folder / NAME, "w", driver="GTiff", width=200_000, height=200_000, count=5, dtype="uint16",
        crs=GRID.crs, transform=GRID.transform, tiled=True, blockxsize=8192, blockysize=8192,
        sparse_ok=True, bigtiff=True,
    ).close()  # fmt: skip


def plain(folder, stack, **options):
    """With the directory first, so that the tail is pixels."""
    staged = write(folder.parent / "staged.tif", stack, **options)
    rasterio.shutil.copy(staged, folder / NAME, driver="GTiff")
    return folder / NAME


REFUSALS = {
    "ends in zeros": lambda f: zero_tail(plain(f, CLEAN)),
    "ends in zeros,": lambda f: zero_tail(
        plain(f, packed(-32768, "i2", CELSIUS), nodata=-32768, scales=SCALES, offsets=CELSIUS)
    ),
    "all nodata": lambda f: write(f / NAME, CLEAN * np.nan, nodata=np.nan),
    "Set `scale`": lambda f: write(f / NAME, packed(65535)),
    "enhance=False": lambda f: write(f / NAME, np.full((5, *scenes.SHAPE), 90, np.uint8)),
    "uncalibrated": lambda f: write(f / NAME, CLEAN, units=["W m-2 sr-1 um-1"] * 5),
    "does not fit celsius": lambda f: write(f / NAME, CLEAN, units=["1", "1", "degC", "K", "K"]),
    "another order": lambda f: write(f / NAME, CLEAN[[0, 1, 3, 2, 4]]),
    "[input.channels.T3]": lambda f: write(f / NAME, CLEAN[:4]),
    "both": lambda f: write(f / NAME, CLEAN, descriptions=("R1", "R2", "T3", "T3", "T4")),
    "not a night scene": lambda f: write(
        f / "m_20190601T2030.tif", CLEAN * np.float32([0, 0, 1, 1, 1]).reshape(COLUMN)
    ),
    "has no date": lambda f: write(f / "mosaic.tif", CLEAN),
    "its metadata says": lambda f: write(
        f / NAME, CLEAN, tags={"start_time": "2019-07-09 20:00:00"}
    ),
    "is truncated, at": lambda f: os.truncate(
        write(f / "m_20190601.img", CLEAN, driver="ENVI"), 30_000
    ),
    "[input.headerless]": headerless,
    "is not a GeoTIFF": disguised_vrt,
    "points to another file": linked_netcdf,
    "too large": enormous,
    "than any real day": lambda f: write(
        f / NAME,
        scenes.bands((np.s_[:, :], scenes.FLAME), shape=(710, 710)),
        boreal_grid((710, 710)),
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_cannot_be_read_surely_is_refused_and_makes_no_day(station, message):
    make(station, REFUSALS[message])
    for command in (["detect", "--out", station.products], ["process"]):
        said = station.command(*command, station.drop, code=1).err
        assert message in said
        assert str(station.drop) in said
    assert not station.products.exists()
    assert not station.query("SELECT * FROM meta WHERE key = 'grid'")


def test_where_3_7_micrometres_is_missing_nothing_is_observed(station):
    stack = CLEAN.copy()
    stack[2, :20] = np.nan
    station.process(write(station.inbox / NAME, stack))
    assert (read(station.daily(0) / "hotspots.tif")[:20] == 255).all()
    assert "not observed" in station.summary(0)["statement"]


@pytest.mark.parametrize("reflectance", [np.nan, 0, 0.05], ids=["missing", "zero", "percent noise"])
def test_a_night_scene_finds_fire_and_adds_no_ndvi(station, reflectance):
    stack = CLEAN.copy()
    stack[:2] = reflectance
    station.process(write(station.inbox / "m_20190602T0700.tif", stack))
    assert (station.summary(0)["night"], station.summary(0)["hotspots"]) == (True, 9)
    assert {row["daynight"] for row in station.rows(0)} == {"N"}
    assert not station.query("SELECT * FROM layers WHERE name LIKE '%ndvi'")


def test_a_missing_12_micrometre_channel_is_noted(station):
    make(station, FORMS["viirs i set"])
    station.process(station.drop)
    assert "thin-cloud test was skipped" in station.summary(0)["notes"][0]


@pytest.mark.parametrize(("metres", "pixels"), [(250, 1), (2000, 8)])
def test_a_scene_on_another_grid_loses_no_fire(station, metres, pixels):
    side = 32_000 // metres
    other = Grid(GRID.crs, (metres, 0, WEST, 0, -metres, NORTH), side, side)
    stack = scenes.bands((np.s_[4, 4:6], scenes.FLAME), shape=other.shape)
    station.configure(GRID_SETTINGS)
    station.process(write(station.inbox / NAME, stack, other))
    classes = read(station.daily(0) / "hotspots.tif")
    assert (station.summary(0)["hotspots"], (classes == 1).sum()) == (2, pixels)
    assert (classes[32:] == 255).all()
    assert (classes[16:32, :32] == 0).all()


def test_a_scene_that_misses_the_grid_is_refused(station):
    station.configure(GRID_SETTINGS)
    far = Grid(GRID.crs, (1000, 0, 0, 0, -1000, 0), 48, 40)
    assert (
        "outside the station's grid"
        in station.process(write(station.inbox / NAME, CLEAN, far), code=1).err
    )


def test_land_cover_may_have_any_grid_and_legend(station):
    lon, lat = scenes.lonlat(11, 21)
    degrees = Grid(
        rasterio.CRS.from_epsg(4326).to_wkt(), (0.002, 0, lon - 1, 0, -0.002, lat + 1), 1000, 1000
    )
    legend = np.full(degrees.shape, 311, np.uint16)
    legend[480:520, 470:530] = 211
    write(station.folder / "corine.tif", legend, degrees)
    scene = write(station.inbox / NAME, CLEAN)
    station.configure(landcover="corine.tif")
    assert "`burnable`" in station.process(scene, code=1).err
    for burnable, expected in (([311], 0), ([211, 311], 9)):
        station.configure(landcover="corine.tif", burnable=burnable)
        station.command("detect", scene, "--out", station.folder / "out")
        summary = json.loads((station.folder / "out/summary.json").read_text())
        assert summary["funnel"][1:3] == [9, expected]
    assert {row["class"]: row["hotspots"] for row in summary["landcover"]} == {211: 9, 311: 0}


def test_the_station_can_detect_with_igbp(new_station):
    station = new_station(settings='[detection]\nalgorithm = "igbp"')
    station.process(scenes.mosaic(station.inbox, 0, scenes.bands((np.s_[5, 5], scenes.FLAME))))
    assert [row["source"] for row in station.rows(0)] == ["IGBP"]


def test_inspect_says_what_was_recognised_and_why(cli, station):
    make(station, FORMS["percent"])
    said = cli("inspect", station.drop).out
    assert "in percent (judged by its values)" in said
    assert f"T3  {np.nanmin(CLEAN[2]):.4g} to {np.nanmax(CLEAN[2]):.4g} K" in said
    assert "48 x 40 pixels of 1 km" in said


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mosaic_20190530.tif", "2019-05-30"),
        ("x_2019-05-30.tif", "2019-05-30"),
        ("x_2019150.tif", "2019-05-30"),
        ("MOD021KM.A2019150.1845.061.2019151071520.tif", "2019-05-30T18:45:00Z"),
        ("NOAA-19-avhrr-3-20230715203105-20230715203112.nc", "2023-07-15T20:31:05Z"),
        ("OR_ABI_G17_s20191102000275_e20191102000332.nc", "2019-04-20T20:00:27Z"),
        ("AFIMG_j01_d20210414_t1126439_e1128084.txt", "2021-04-14T11:26:43Z"),
        ("x_20190230.tif", "None"),
        ("x_2019366.tif", "None"),
    ],
)
def test_dates_in_names(name, expected):
    assert str(stamp_in_name(name)) == expected


def test_the_suns_height_at_a_solstice():
    noon = datetime(2019, 6, 21, 12, 2, tzinfo=UTC).timestamp()
    assert np.degrees(np.arccos(cos_zenith(noon, 0, 51.48))) == pytest.approx(
        51.48 - 23.44, abs=0.3
    )


def test_a_reader_that_crashes_or_hangs_is_an_error_about_that_file_alone():
    reader = ReaderProcess()
    try:
        with pytest.raises(InputError, match=r"bad\.tif: crashed the reader"):
            reader.call("bad.tif", 60, os._exit, 139)
        with pytest.raises(InputError, match=r"slow\.tif: reading took more than 0\.2 s"):
            reader.call("slow.tif", 0.2, time.sleep, 600)
        with pytest.raises(InputError, match=r"odd\.tif: cannot be read \(ValueError"):
            reader.call("odd.tif", 60, int, "x")
        assert reader.call("good.tif", 60, abs, -1) == 1
    finally:
        reader.stop()
