"""Raw files: known by their names, gathered into scenes, and read through satpy."""

import json
import shutil
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio

from scarwatch.daemon.errors import ScarwatchError
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.readers.imagery import raw_sets, satpy_scene
from scarwatch.daemon.readers.imagery.offline import offline
from scarwatch.daemon.readers.imagery.scene import read_over, read_scene
from scarwatch.daemon.sensors import SENSORS
from scarwatch.daemon.standalone.inputs import read_inputs
from support import raw_geostationary as geostationary
from support import raw_polar as polar
from support import scenes
from support.outside import data, eventually
from support.swaths import km_from

pytest.importorskip("satpy")

WRITERS = {
    "avhrr_l1b_aapp": (polar.aapp, "NOAA-19"),
    "avhrr_l1b_eps": (polar.eps, "Metop-B"),
    "avhrr_l0_hrpt": (polar.hrpt, "NOAA-19"),
    "avhrr_l1b_gaclac": (polar.gac, "NOAA-19"),
    "viirs_sdr": (polar.viirs_sdr, "NOAA-20"),
    "viirs_l1b": (polar.viirs_l1b, "NOAA-20"),
    "modis_l1b": (polar.modis, "Aqua"),
    "slstr_l1b": (polar.slstr, "Sentinel-3A"),
    "abi_l1b": (geostationary.abi, "GOES-17"),
    "ahi_hsd": (geostationary.ahi, "Himawari-8"),
    "seviri_l1b_hrit": (geostationary.seviri_hrit, "Meteosat-11"),
    "seviri_l1b_native": (geostationary.seviri_native, "Meteosat-11"),
    "fci_l1c_nc": (geostationary.fci, "Meteosat-12"),
}
QUICK = ("avhrr_l1b_aapp", "viirs_sdr", "abi_l1b", "seviri_l1b_hrit")


def around(lon, lat, km=30):
    crs = f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84"
    return (
        f'[grid]\ncrs = "{crs}"\nbounds = {[-km * 1e3] * 2 + [km * 1e3] * 2}\nresolution = 1000\n'
    )


def read(station, *paths):
    config = station.settings()
    (source,), _, grid = read_inputs(list(paths or [station.drop]), config)
    return source, read_over(source, config.input, grid)


def raw_set(folder):
    return raw_sets.RawSet([raw_sets.raw_file(path) for path in sorted(folder.iterdir())])


def test_every_format_is_tried():
    assert set(WRITERS) == {form.reader for facts in SENSORS.values() for form in facts.level1}


@pytest.mark.parametrize(
    "reader",
    [pytest.param(name, marks=[] if name in QUICK else pytest.mark.system) for name in WRITERS],
)
def test_a_simulated_fire_is_read_where_it_burns(station, reader):
    write, satellite = WRITERS[reader]
    fire = write(station.drop)
    (station.folder / "orbits.txt").write_text(f"NOAA 19\r\n{polar.NOAA_19_ORBIT}")
    station.configure(around(*fire) + '[input]\norbits = "orbits.txt"\n' * ("hrpt" in reader))
    source, reading = read(station)
    hot = np.flatnonzero(reading.scene.t3 > 315)
    assert (source.satellite, hot.size, reading.night) == (satellite, 9, False)
    assert (
        km_from(*fire, *reading.geometry.centres(hot)).min() < 0.6 * reading.geometry.ground_km[1]
    )
    nearby = np.array(reading.scene.bands).reshape(5, -1)[:4, hot[0] - 3]
    assert (np.abs(nearby - scenes.FOREST[:4]) < (0.01, 0.06, 1.2, 0.5)).all()
    assert max(reading.scene.shape) < 350
    assert reading.divided_by_sun is (reader == "viirs_sdr")


def test_modis_takes_band_21_where_22_saturates_and_needs_no_mod03(station):
    fire = polar.modis(station.drop)
    _, reading = read(station)
    assert np.nanmax(reading.scene.t3) == pytest.approx(380, abs=0.5)
    assert (reading.mir.saturation, reading.water[0].sum()) == (500, 100)
    source, reading = read(station, *station.drop.glob("MYD021KM*"))
    assert source.awaited(station.settings().input) == ["geolocation"]
    assert (
        km_from(*fire, *reading.geometry.centres(np.flatnonzero(reading.scene.t3 > 315))).min()
        < 0.5
    )


def test_metop_sending_3a_is_not_observed(station):
    polar.eps(station.drop, channel_3a=True)
    assert "no 3.7 µm data" in read(station)[1].notes[0]


def test_viirs_prefers_its_i_bands_and_can_do_with_m(station):
    polar.viirs_sdr(station.drop, "M")
    assert raw_set(station.drop).awaited == []
    assert read(station)[1].mir.saturation == 634
    polar.viirs_sdr(station.drop)
    assert [path.name[:5] for path in raw_set(station.drop).used] == [
        "GITCO",
        "SVI01",
        "SVI02",
        "SVI04",
        "SVI05",
    ]
    next(station.drop.glob("GITCO*")).unlink()
    assert raw_set(station.drop).awaited == ["geolocation"]


def test_a_set_arrives_in_any_order_and_its_other_channels_change_nothing(station):
    geostationary.abi(station.inbox, (1, 2, 3, 4, 5, 7, 14, 15, 16))
    arriving = {int(path.name.split("-M6C")[1][:2]): path for path in station.inbox.iterdir()}

    def arrive(*channels):
        for number in channels:
            arriving[number].rename(station.drop / arriving[number].name)
        count = len(list(station.drop.iterdir()))
        eventually(lambda: len(station.query("SELECT * FROM files")) == count)
        return {status for (status,) in station.query("SELECT status FROM files")}

    with station.serving():
        assert arrive(15, 1, 7) == arrive(2, 3) == {"waiting"}
        arrive(14)
        assert station.published(0)["hotspots"] == 9
        assert arrive(4, 5, 16) == {"accepted"}
    summary = station.summary(0)
    assert (summary["revision"], len(summary["inputs"])) == (1, 5)


def damage(path, how):
    content = path.read_bytes()
    middle = len(content) // 2
    path.write_bytes(content[:middle] + bytes(len(content) - middle) * (how == "zeroed"))


@pytest.mark.parametrize(
    ("write", "part", "how", "message"),
    [
        (geostationary.abi, "*C07*", "cut", "truncated or corrupt"),
        (geostationary.abi, "*C14*", "zeroed", "truncated or corrupt"),
        (geostationary.abi, "*C07*", "lost", "lacks C07"),
        (geostationary.ahi, "*B07*S0202*", "zeroed", "ends in zeros"),
        (geostationary.ahi, "*B14*S0202*", "cut", "truncated or corrupt"),
        (geostationary.seviri_hrit, "*PRO*", "lost", "lacks prologue"),
        (polar.viirs_sdr, "GITCO*", "lost", "lacks geolocation"),
    ],
)
def test_a_damaged_or_partial_set_is_refused_and_holds_up_nothing(
    station, write, part, how, message
):
    write(station.drop)
    (path,) = station.drop.glob(part)
    path.unlink() if how == "lost" else damage(path, how)
    said = station.process(station.drop, scenes.mosaic(station.inbox, 2), code=1).err
    assert message in said
    assert [day.name for day in (station.products / "daily").iterdir()] == ["2019-06-03"]


def test_an_oversized_set_is_refused_before_it_is_read(station, monkeypatch):
    geostationary.abi(station.drop)
    monkeypatch.setattr("scarwatch.daemon.geo.rasters.MOST_PIXELS", 1000)
    with pytest.raises(ScarwatchError, match="too large at 48 x 40"):
        read(station)


def test_without_the_extra_the_refusal_names_it(station, monkeypatch):
    geostationary.abi(station.drop, [7])
    monkeypatch.setattr(satpy_scene, "find_spec", lambda _: None)
    assert "pip install 'scarwatch[satpy]'" in station.command("inspect", station.drop, code=1).err


def test_hrpt_without_an_orbit_names_the_setting(station, monkeypatch):
    polar.hrpt(station.drop)
    monkeypatch.delenv("TLES", raising=False)
    with pytest.raises(ScarwatchError, match=r"`input\.orbits`"):
        read(station)


def test_a_reader_cannot_use_the_network_while_other_threads_can():
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor(1) as pool:

        def connect():
            socket.create_connection(server.getsockname()).close()

        with offline():
            pool.submit(connect).result()
            with pytest.raises(PermissionError):
                connect()
        connect()


def test_a_raw_scene_that_misses_the_grid_is_no_error(station):
    geostationary.abi(station.drop)
    station.configure(around(20, -30))
    assert "misses the station's grid" in station.process(station.drop).out + str(
        station.query("SELECT reason FROM files")
    )


def test_raw_kincade_agrees_with_its_geotiff(station):
    (source,), _, grid = read_inputs(data("goes17-kincade-2019/original"), station.settings())
    reading = read_scene(source, station.settings().input)
    with rasterio.open(*data("goes17-kincade-2019/*5band.tif")) as dataset:
        assert grid.matches(Grid.of(dataset))
        np.testing.assert_allclose(
            [reading.scene.t3, reading.scene.t4], dataset.read([3, 4]), atol=0.1
        )
    assert (reading.has_reflectance, reading.lone_reflectance[0]) == (False, "R2")


def test_the_raw_glint_set_gives_its_shortwave_channel_and_view_angle(station):
    _, reading = read(station, *data("goes17-glint-california-2019/original"))
    farm = reading.geometry.pixels_at(-120.06, 35.38)
    view = reading.geometry.from_lattice(reading.angles.view_zenith).ravel()[farm]
    assert (reading.lone_reflectance[0], view) == ("3A", pytest.approx(44.8, abs=0.5))


def test_the_raw_night_set_dropped_into_a_running_station_becomes_a_day(station):
    summary = station.products / "daily/2019-12-01/summary.json"
    with station.serving():
        for path in data("goes17-night-nofire-2019/original/*"):
            shutil.copy(path, station.drop)
        eventually(summary.exists)
    day = json.loads(summary.read_text())
    assert (day["night"], day["hotspots"], round(day["cloud_fraction"], 2)) == (True, 0, 0.87)
