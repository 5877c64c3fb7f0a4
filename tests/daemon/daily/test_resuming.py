"""What is kept in memory from a day's last revision saves work, and changes nothing."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pyogrio
import shapely
from hypothesis import given
from hypothesis import strategies as st

from scarwatch.daemon.daily import evidence
from scarwatch.daemon.fires import drawing
from scarwatch.daemon.products import geopackage, hotspot_lists
from scarwatch.daemon.records.fires import Feature
from scarwatch.daemon.records.hotspots import HotspotRow
from scarwatch.daemon.records.resuming import Recent, resumed
from support import scenes
from support.scenes import FLAME, bands, granule

WEST = np.s_[0:40, 0:30]


class Row(NamedTuple):
    time: str
    power: int


def totals(rows, factor):
    return [factor * sum(other.power for other in rows if other.time == row.time) for row in rows]


days = st.lists(st.builds(Row, st.sampled_from("abc"), st.integers(1, 2)), max_size=6).map(sorted)


@given(st.lists(st.tuples(days, st.integers(1, 2)), max_size=6))
def test_resumed_work_gives_what_fresh_work_does(calls):
    resuming = resumed(totals)
    for rows, factor in calls:
        found = resuming(rows, factor)
        assert found == totals(rows, factor)
        found.clear()  # a caller may change what it is given


def test_only_the_last_round_is_kept():
    recent, done = Recent(), []
    for keys in ("ab", "bc", "a"):
        recent.each([(key, lambda key=key: done.append(key)) for key in keys])
    assert done == list("abca")


def a_pass(folder, hour, rows=3):
    flames = (np.s_[4:7, 4:7], FLAME), (np.s_[20 : 20 + rows, hour : hour + 3], FLAME)
    return granule(folder, f"{hour}00", WEST, bands(*flames, seed=hour))


def test_a_late_pass_reads_and_lists_only_the_days_last_hotspots(new_station, monkeypatch):
    station, listed, decoded = new_station("station", scenes.GRID_SECTION), [], []
    station.process(*(a_pass(station.inbox, hour) for hour in range(15, 20)))
    for module, name, seen in (
        (hotspot_lists, "placemark", listed),
        (evidence, "decode_hotspots", decoded),
    ):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda x, f=real, to=seen: to.append(x) or f(x))
    station.process(a_pass(station.inbox, 20))
    assert (len(station.rows(0)), len(listed), len(decoded)) == (6 * 18, 2 * 18, 1)


def test_passes_early_late_and_corrected_give_a_fresh_starts_products(new_station, monkeypatch):
    station, fresh = (new_station(name, scenes.GRID_SECTION) for name in ("station", "fresh"))
    for hour, rows in ((16, 3), (17, 3), (19, 3), (20, 3), (18, 3), (21, 3), (20, 2)):
        station.process(a_pass(station.inbox, hour, rows))
    monkeypatch.setattr(drawing, "_drawn", Recent())
    monkeypatch.setattr(evidence, "_decoded", Recent())
    with ThreadPoolExecutor(1) as pool:  # a new thread remembers nothing
        pool.submit(fresh.process, *station.inbox.iterdir()).result()
    assert station.meaning() == fresh.meaning()
    assert station.rows(0) == fresh.rows(0)
    packages = (one.daily(0) / "fires.gpkg" for one in (station, fresh))
    np.testing.assert_equal(*(pyogrio.raw.read(path, layer="hotspots")[2:] for path in packages))


def test_points_are_stored_as_gdal_stores_them_whatever_came_before(tmp_path):
    names = ("acq_date", "acq_time", "satellite", "instrument", "confidence", "daynight", "source")
    rows = [
        HotspotRow(
            **dict.fromkeys(names, "0700"),
            **dict.fromkeys(("brightness", "scan", "track", "bright_t31")),
            latitude=50 + n / 7e3,
            longitude=-110 - n / 3e3,
            frp=n or None,
            region="'); DROP TABLE hotspots; -- Côte",
        )
        for n in range(3000)
    ]
    points = [spot.geopackage for spot in hotspot_lists.listed(rows, False)]

    def by_gdal(rows):
        features = [Feature(row, shapely.Point(row.longitude, row.latitude)) for row in rows]
        layer = geopackage.VectorLayer("Point", HotspotRow, features)
        return geopackage.as_geopackage({"hotspots": layer}, {})

    empty = by_gdal([])
    ours = geopackage.with_points(empty, "hotspots", points)
    for earlier in (points[:2000], points[:700] + points[900:], points + points[:5]):
        geopackage.with_points(empty, "hotspots", earlier, keep=True)
        assert geopackage.with_points(empty, "hotspots", points) == ours

    def read(content):
        (path := tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg").write_bytes(content)
        info = pyogrio.read_info(path)
        return info["features"], info["total_bounds"], pyogrio.raw.read(path, return_fids=True)

    (count, bounds, found), expected = read(ours), read(by_gdal(rows))
    np.testing.assert_equal((count, found), (expected[0], expected[2]))
    np.testing.assert_allclose(bounds, expected[1])
