import os

import numpy as np
import pytest

from scarwatch.daemon.config.reading import Input
from scarwatch.daemon.errors import InputError
from scarwatch.daemon.readers.tables.providers import MOST_TABLE_BYTES, read_table
from support import scenes
from support.scenes import firms

TABLE = (
    "latitude,longitude,brightness,acq_date,acq_time,satellite,frp\n"
    "55.98,-122.74,339.4,2019-01-13,0541,Terra,53.3\n"
    "55.25,-111.77,336.5,2019-01-02,1910,A,1069.5\n"
)
EXPECTED = [
    ("2019-01-02T19:10:00Z", 55.25, -111.77, "Aqua", 1069.5),
    ("2019-01-13T05:41:00Z", 55.98, -122.74, "Terra", 53.3),
]
EUROPEAN = TABLE.replace(",", ";").replace(".", ",")


def dated(first, second):
    return TABLE.replace("2019-01-13", first).replace("2019-01-02", second)


def parse(tmp_path, content, **settings):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    rows = read_table(path, Input(**settings)).hotspots
    return [(r.time, r.latitude, r.longitude, r.satellite, r.frp) for r in rows]


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TABLE.replace("\n", "\r"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1069,5", "1.069,5"),
        ("Feux détectés,,,\n,,,\n" + TABLE + ",,,,,,\n").encode("cp1252"),
        TABLE.upper().replace(",", " , "),
        TABLE.replace("55.98", '"55,98"').replace("1069.5", '"1,069.5"'),
        TABLE.replace("0541", "541"),
        TABLE.replace("0541", "05:41").replace("1910", "7:10:00 PM"),
        TABLE + TABLE,
        dated("13/01/2019", "02/01/2019"),
        dated("1/13/19", "1/2/19"),
        dated("13 January 2019", "2-Jan-19"),
        dated("43478", "43467"),
        "lat,lon,rep_date,source,sensor,satellite,frp\n"
        "55.98,-122.74,2019-01-13 05:41:00,NASA,MODIS,Terra,53.3\n"
        "55.25,-111.77,2019/01/02T19:10:00Z,NASA,MODIS,Aqua,1069.5\n",
        "lat,lon,datetime,satellite,frp\n"
        "55.98,-122.74,43478.2368055556,Terra,53.3\n"
        "55.25,-111.77,1546456200000,Aqua,1069.5\n",
    ],
    ids=range(18),
)
def test_a_table_is_read_however_it_was_saved(tmp_path, content):
    assert parse(tmp_path, content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (dated("03/01/2019", "02/01/2019"), "line 2: .*input.date_order"),
        (TABLE[:-20], "line 3: it has 4 values for 7 columns"),
        (TABLE.replace("55.25", "155.25"), "line 3: .*no latitude"),
        (TABLE.replace("55.25", "#DIV/0!"), "line 3: .*not a number"),
        (dated("9999-12-31", "0001-01-01"), "line 2: .*age of satellites"),
        (TABLE.replace("1910", "2575"), "line 3: .*no time"),
        (TABLE.replace("55.98", "55,98"), "line 2: it has 8 values"),
        (TABLE.replace("acq_date", "when"), "no column acq_date"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        parse(tmp_path, content)


def test_the_order_of_day_and_month_can_be_configured(tmp_path):
    rows = parse(tmp_path, dated("03/01/2019", "02/01/2019"), date_order="day-first")
    assert rows[0] == EXPECTED[0]


def test_an_oversized_table_is_refused_unread(tmp_path):
    (tmp_path / "big.csv").write_text(TABLE)
    os.truncate(tmp_path / "big.csv", MOST_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="too large"):
        read_table(tmp_path / "big.csv", Input())


def test_tables_join_the_day_once_less_static_and_excluded_rows(new_station, tmp_path):
    station = new_station(
        exclusions=scenes.polygons(tmp_path / "mill.geojson", {"m": (0, 0, 3, 3)})
    )
    first = firms(station.inbox / "a.csv", (2, 30, 30), (2, 1, 1), (2, 35, 35))
    second = firms(station.inbox / "b.csv", (2, 30, 30), (2, 31, 31), (2, 35, 35, 2), (2, 99, 99))
    station.process(first, second, scenes.mosaic(station.inbox, 2))
    assert sorted(row["source"] for row in station.rows(2)) == ["CFDA"] * 8 + ["FIRMS"] * 2
    assert station.summary(2)["left_out"] == {"static_sources": 1, "exclusion_areas": 1}
    assert scenes.read(station.daily(2) / "hotspots.tif")[[30, 1, 35], [30, 1, 35]].tolist() == [
        1,
        0,
        0,
    ]


def test_a_rolling_download_keeps_old_rows_and_corrects_its_own(station):
    station.feed(0)
    station.process(firms(station.inbox / "7d.csv", (1, 5, 5), (2, 6, 6), (3, 7, 7), (3, 8, 8)))
    station.process(firms(station.inbox / "7d.csv", (2, 6, 6), (3, 7, 7), (4, 9, 9)))
    assert [station.summary(n)["hotspots"] for n in (1, 2, 3, 4)] == [1, 1, 1, 1]
    assert [station.summary(n)["revision"] for n in (1, 2, 3)] == [1, 1, 2]


def test_a_table_alone_never_claims_that_the_ground_was_seen(station):
    table = firms(station.inbox / "f.csv", (0, 5, 5), (1, 99, 99))
    assert "needs a grid" in station.process(table, code=1).err
    station.process(table, scenes.mosaic(station.inbox, 5))
    assert np.unique(scenes.read(station.daily(0) / "hotspots.tif")).tolist() == [1, 255]
    assert "do not say where the ground was seen" in station.summary(1)["statement"]
    assert station.summary(1)["scar_area_ha"] is None
