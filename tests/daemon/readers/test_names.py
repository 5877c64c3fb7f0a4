"""Channels, satellites and times, as the usual programs write them in names."""

import numpy as np
import pytest

from scarwatch.daemon.config.reading import Input
from scarwatch.daemon.readers.headers import read_header
from scarwatch.daemon.readers.imagery.scene import read_scene
from scarwatch.daemon.readers.imagery.sources import group
from scarwatch.daemon.sensors import SENSORS
from support import scenes
from support.swaths import channels, netcdf

STACK = scenes.bands((scenes.SPOT, scenes.FLAME))
SATPY = "{}_20190601_203000.tif"
# By sensor: the names of R1 to T5, then those of channels that must not be taken for them.
CHANNELS = {
    "avhrr": "1 2 3b 4 5 3a",
    "viirs": "M05 M07 M13 M15 M16 M01 M02 M04 M12 DNB",
    "modis": "1 2 21 31 32 3 4 5 7 22",
    "abi": "C02 C03 C07 C14 C15 C01 C04 C05 C13",
    "ahi": "B03 B04 B07 B14 B15 B01 B02 B05 B13",
    "ami": "VI006 VI008 SW038 IR112 IR123 VI004 NR016 IR105",
    "seviri": "VIS006 VIS008 IR_039 IR_108 IR_120 IR_016 WV_062 IR_087 HRV",
    "fci": "vis_06 vis_08 ir_38 ir_105 ir_123 vis_04 vis_05 nir_13 nir_16 nir_22",
    "slstr": "S2 S3 F1 S8 S9 S1 S4 S5 S7 F2",
}
GRIDDERS = [
    ("noaa19_avhrr3_{}_20190601_203000_wgs84_fit.tif", "avhrr", "NOAA-19"),
    ("metopb_avhrr-3_{}_20190601_203000_lcc_1km.tif", "avhrr", "Metop-B"),
    ("noaa21_viirs_{}_20190601_203000_211e.tif", "viirs", "NOAA-21"),
    ("aqua_modis_{}_20190601_203000_zone_4.tif", "modis", "Aqua"),
    ("GOES-18_ABI_RadM1_{}_20190601_203000_GOES-West.tif", "abi", "GOES-18"),
    ("HIMAWARI-9_AHI_{}_20190601_203000_red_centre.tif", "ahi", "Himawari-9"),
    ("GEO-KOMPSAT-2A_AMI_{}_20190601_203000_FLDK.tif", "ami", "GK-2A"),
    ("METEOSAT-11_SEVIRI_{}_20190601_203000_msg_seviri_fes_3km.tif", "seviri", "Meteosat-11"),
    ("MTG-I1_FCI_{}_20190601_203000_mtg_fci_fdss_2km.tif", "fci", "Meteosat-12"),
    ("Sentinel-3B_slstr_{}_20190601_203000_t3.tif", "slstr", "Sentinel-3B"),
]
POLAR2GRID = {
    "avhrr": "band1_vis band2_vis band3b_bt band4_bt band5_bt band3a_vis",
    "viirs": CHANNELS["viirs"].lower(),
    "modis": "vis01 vis02 bt21 bt31 bt32 vis03 vis04 vis05 vis06 bt20",
}


def source_of(station, *paths):
    (source,) = group(read_header(path, station.settings()) for path in paths)
    return source


def test_every_sensor_is_tried():
    assert set(CHANNELS) == set(SENSORS) == {sensor for _, sensor, _ in GRIDDERS}


@pytest.mark.parametrize(
    ("pattern", "sensor", "satellite"), [(SATPY, sensor, "") for sensor in CHANNELS] + GRIDDERS
)
def test_channel_files_are_known_by_their_names(station, pattern, sensor, satellite):
    names = (POLAR2GRID if satellite else {}).get(sensor, CHANNELS[sensor]).split()
    bands = [*STACK, *[STACK[0] + 0.5] * (len(names) - 5)]
    paths = [
        scenes.write(station.drop / pattern.format(n), b) for n, b in zip(names, bands, strict=True)
    ]
    source = source_of(station, *paths)
    reading = read_scene(source, Input())
    assert np.array_equal(reading.scene.bands, STACK)
    assert (reading.sensor, source.satellite) == (sensor.upper(), satellite)
    assert reading.mir in SENSORS[sensor].mir.values()


def test_a_place_that_begins_like_a_sensor_is_not_one(station):
    path = scenes.write(station.drop / "abitibi_20190601.tif", STACK)
    assert source_of(station, path).sensor(Input()) is None


@pytest.mark.parametrize(
    ("name", "tags", "expected"),
    [
        ("GOES-18_ABI_20230716_000000.tif", {}, "2023-07-16T00:00:00Z"),
        ("noaa20_20230716T0000.tif", {}, "2023-07-16T00:00:00Z"),
        ("ahi_20230716_0000.tif", {}, "2023-07-16T00:00:00Z"),
        (
            "x.tif",
            {"platform_name": "Aqua", "start_time": "2023-07-16 00:00:00"},
            "2023-07-16T00:00:00Z",
        ),
        ("x.tif", {"platform_name": "Aqua", "start_time": "2023-07-16"}, "2023-07-16"),
        ("canada_20230716_000000.tif", {}, "2023-07-16"),
        ("noaa19_mosaic_20230716_000000.tif", {}, "2023-07-16"),
        ("noaa19_20230716.tif", {"start_time": "2023-07-16 00:00:00"}, "2023-07-16"),
    ],
)
def test_midnight_is_a_time_only_for_a_satellites_pass(station, name, tags, expected):
    source = source_of(station, scenes.write(station.drop / name, STACK, tags=tags))
    assert str(source.stamp) == expected


def no_grid(folder, driver, suffix):
    import rasterio

    shape = {"width": 48, "height": 40, "count": 5, "dtype": "float32"}
    with rasterio.open(folder / f"m_20190601{suffix}", "w", driver=driver, **shape) as dataset:
        dataset.write(STACK)


ADVICE = {
    "GeoTIFF": (".tif", "gdal", "satpy", "Polar2Grid"),
    "NetCDF": (".nc", "CF", "grid_mapping"),
    "ENVI": (".hdr", "ENVI"),
    "table": ("CSV", "columns"),
}
AXES = {"y": (("y",), 56 - np.arange(40) / 100, {"units": "degrees_north"})}
AXES["x"] = ("x",), np.arange(48) / 100, {"units": "degrees_east"}
BYTES = np.full(STACK.shape, 90, "u1")


@pytest.mark.parametrize(
    ("form", "make"),
    [
        ("GeoTIFF", lambda f: no_grid(f, "GTiff", ".tif")),
        ("GeoTIFF", lambda f: (f / "m_20190601.tif").write_bytes(bytes(range(256)) * 9)),
        ("ENVI", lambda f: no_grid(f, "ENVI", ".img")),
        ("ENVI", lambda f: scenes.write(f / "m_20190601.img", BYTES, driver="ENVI")),
        ("ENVI", lambda f: scenes.write(f / "m.img", STACK, driver="ENVI")),
        ("NetCDF", lambda f: netcdf(f / "m_20190601.nc", channels(STACK))),
        ("NetCDF", lambda f: netcdf(f / "m_20190601.nc", channels(BYTES) | AXES)),
        ("NetCDF", lambda f: netcdf(f / "m.nc", channels(STACK) | AXES)),
        ("table", lambda f: (f / "fires.csv").write_text("where,when\nhere,now\n")),
    ],
)
def test_a_refusal_gives_no_advice_for_another_format(station, form, make):
    make(station.drop)
    said = station.command("detect", station.drop, "--out", station.products, code=1).err
    advice = said.rpartition(str(station.drop))[2].partition(". ")[2]
    assert advice
    assert not [
        w for other, words in ADVICE.items() for w in words if other != form and w in advice
    ]
