import json
import os
import sqlite3
import time
from contextlib import closing

import pytest

from scarwatch.daemon import pipeline
from scarwatch.daemon.ingest.register import Register
from scarwatch.daemon.monitoring.passes import check_passes
from scarwatch.daemon.station import open_station
from scarwatch.state import expected
from support import scenes
from support.scenes import firms
from support.stations import Clock

STEP, _, WEST, _, _, NORTH = scenes.GRID.coefficients
GRID = (
    f"[grid]\ncrs = {json.dumps(scenes.GRID.crs)}\nresolution = {STEP}\n"
    f"bounds = {[WEST, NORTH - 40 * STEP, WEST + 48 * STEP, NORTH]}\n"
)


@pytest.fixture
def station(new_station):
    return new_station(settings=GRID)


def counts(station):
    folders = sorted((station.products / "daily").iterdir())
    return {f.name[-2:]: json.loads((f / "summary.json").read_text())["hotspots"] for f in folders}


def take(station, moment, *files):
    with open_station(station.settings(), clock=Clock(moment)) as opened:
        pipeline.process(Register(opened), list(files))
        check_passes(opened)
        return [entry.status for entry in expected.since(opened.ledger)]


def test_a_table_is_known_by_its_path_in_any_order(new_station):
    meanings = []
    for name, order in (("one", 1), ("other", -1)):
        station = new_station(name, GRID)
        for folder, rows in (("a", [(0, 5, 5), (0, 6, 6)]), ("b", [(0, 30, 30)]))[::order]:
            said = station.process(firms(station.drop / folder / "f.csv", *rows)).out
        assert said.startswith("2019-06-01: 3 hotspots")
        meanings.append(station.meaning())
    assert meanings[0] == meanings[1]
    (station.folder / "link").symlink_to(station.drop)
    station.process(firms(station.folder / "link/a/f.csv", (0, 5, 5)))
    assert counts(station) == {"01": 2}
    assert [file["name"] for file in station.summary(0)["inputs"]] == ["f.csv"] * 2


def as_format_1_knew_them(station, origin):
    with closing(sqlite3.connect(station.state / "ledger.sqlite")) as ledger, ledger:
        ledger.execute("UPDATE table_days SET origin = 'f.csv' WHERE origin = ?", [origin])
        ledger.execute("UPDATE layers SET owner = replace(owner, ?, 'f.csv')", [origin])


def test_a_table_stored_by_its_name_is_replaced_by_its_next_download(station):
    path = station.drop / "noaa20/f.csv"
    station.process(firms(path, (0, 5, 5), (1, 6, 6), (1, 7, 7)))
    as_format_1_knew_them(station, "./noaa20/f.csv")
    station.process(firms(path, (1, 9, 9), (2, 8, 8)))
    assert counts(station) == {"01": 1, "02": 1, "03": 1}
    assert station.query("SELECT DISTINCT origin FROM table_days") == [("./noaa20/f.csv",)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_namesake_does_not_take_over_anothers_stored_rows(station, order):
    station.process(firms(station.drop / "a/f.csv", (0, 5, 5), (0, 6, 6)))
    as_format_1_knew_them(station, "./a/f.csv")
    steps = [("b", (0, 30, 30)), ("a", (0, 5, 5))][::order]
    for (folder, row), count in zip(steps, (3 if order == 1 else 1, 2), strict=True):
        station.process(firms(station.drop / folder / "f.csv", row))
        assert counts(station) == {"01": count}


def test_a_day_whose_only_rows_are_withdrawn_is_emptied(station):
    station.process(firms(station.drop / "f.csv", (0, 5, 5), (1, 6, 6), (2, 7, 7)))
    station.process(firms(station.drop / "f.csv", (0, 5, 5), (2, 7, 7)))
    assert counts(station) == {"01": 1, "02": 0, "03": 1}


def test_an_archive_read_again_from_elsewhere_calls_for_no_rebuild(station):
    for folder in ("a", "b"):
        said = station.process(firms(station.inbox / folder / "f.csv", (0, 5, 5), (20, 6, 6))).out
    assert ("1 duplicate" in said, station.status()["seasons"][0]["needs_rebuild"]) == (True, False)


def test_quiet_days_meet_the_deadline_get_products_and_let_fires_go_out(new_station):
    station = new_station(settings=f"{GRID}[fires]\nout_after_looks = 1\ntable_days_per_look = 2")
    path = station.drop / "f.csv"
    take(station, "2019-06-01T21:00", firms(path, (0, 5, 5)))
    take(station, "2019-06-02T21:00", firms(path, (0, 5, 5)))  # a rolling window still holds it
    take(station, "2019-06-03T21:00", firms(path))
    take(station, "2019-06-05T21:00", firms(station.drop / "f_20190605.csv"))
    record = take(station, "2019-06-06T12:00")
    assert record == ["received"] * 3 + ["missed", "received", "expected"]
    assert counts(station) == {"01": 1, "02": 0, "03": 0, "05": 0}
    assert [fire["status"] for fire in station.fires(4)] == ["out"]
    assert "do not say where the ground was seen" in station.summary(4)["statement"]


def test_old_tables_say_nothing_of_today(station):
    for _ in range(2):
        take(station, "2019-06-20T21:00", firms(station.drop / "old.csv", (0, 5, 5)))
    extract = firms(station.drop / "extract.csv", (17, 5, 5))
    for _ in range(2):
        take(station, "2019-06-20T21:00", extract)
    os.utime(
        archived := firms(station.inbox / "empty.csv"), (then := time.time() - 4 * 86400, then)
    )
    assert take(station, "2019-06-20T21:00", archived) == ["expected"]
    assert counts(station) == {"01": 1, "16": 0, "18": 1}


def test_rows_outside_the_grid_are_counted(station, tmp_path):
    station.process(path := firms(station.drop / "f.csv", (0, 5, 5), (0, 99, 99), (0, 99, 90)))
    assert "2 rows lie outside the grid" in station.command("status").out
    said = station.command("detect", path, "--out", tmp_path / "out").out
    assert "  f.csv: left out 2 rows outside the grid." in said


def test_the_rows_of_a_table_cut_short_are_used_while_it_raises_the_alert(station):
    path = station.drop / "AFIMG_j01_d20190601_t2030101_e2031346.txt"
    header = "# column 1: latitude of fire pixel\n# number of fire pixels: 2\n"
    rows = ["{1}, {0}, 331.5, 0.375, 0.375, 8, 4.25\n".format(*scenes.lonlat(n, n)) for n in (5, 9)]
    for given, code, count in ((1, 1, 1), (2, 0, 2), (1, 1, 2)):
        path.write_text(header + "".join(rows[:given]))
        assert ("with 1 of its 2 rows" in station.process(path, code=code).err) == bool(code)
        assert counts(station) == {"01": count}
