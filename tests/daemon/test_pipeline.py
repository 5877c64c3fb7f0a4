"""Arrival order, rewinds, seasons and the care of the state."""

import json
import os
import random
import shutil
from datetime import date
from unittest.mock import Mock

import numpy as np
import pytest

from scarwatch import algorithms as alg
from scarwatch.daemon.daily.retention import forget_old_seasons
from scarwatch.daemon.station import open_station
from support import scenes
from support.scenes import FLAME, SPOT, bands, mosaic, read, spreading
from support.stations import hashes

EXTRA = (np.s_[30:32, 30:33], FLAME)
SHORT_WINDOW = "[retention]\nrewind_days = 2\n"


@pytest.mark.parametrize("method", ["robust", "published"])
def test_a_shuffled_season_with_copies_and_a_correction_equals_the_ordered_one(new_station, method):
    settings = f'[scars]\nmethod = "{method}"\n[retention]\nrewind_days = 5'
    ordered, shuffled = new_station("ordered", settings), new_station("shuffled", settings)
    table = scenes.firms(ordered.folder.parent / "firms.csv", (4, 25, 5), (7, 25, 6))
    ordered.process(table, *(mosaic(ordered.inbox, n) for n in range(12)))

    rng = random.Random(4)
    for block in (range(6), range(6, 12)):
        numbers = rng.sample(block, 6)
        shuffled.process(mosaic(shuffled.inbox, numbers[0], spreading(numbers[0], EXTRA)))
        for number in numbers[1:]:
            shuffled.feed(number)
            shuffled.process(shutil.copy(mosaic(shuffled.inbox, number), shuffled.drop))
        shuffled.feed(numbers[0])
        if block.start == 0:
            shuffled.process(table)
    assert shuffled.meaning() == ordered.meaning()
    assert ordered.summary(11)["scar_area_ha"] > 0
    assert max(shuffled.summary(n)["revision"] for n in range(12)) > 1


def test_the_station_gives_what_the_published_library_function_gives(new_station):
    station, state = new_station(settings='[scars]\nmethod = "published"'), None
    station.feed(*range(7))
    for number in range(7):
        state = alg.dynamic_step(state, alg.Scene(*spreading(number)), 152 + number)
    assert np.array_equal(read(station.daily(6) / "scars.tif"), state.first_hot * (state.scars > 0))
    assert state.scars.any()


def test_only_the_days_that_changed_get_a_new_revision(station):
    station.feed(0, 1, 2, 3)
    before = hashes(station.products)
    assert "1 duplicate" in station.feed(1).out
    assert hashes(station.products) == before
    station.process(mosaic(station.inbox, 1, bands(seed=99)))
    assert [station.summary(n)["revision"] for n in range(4)] == [1, 2, 1, 1]


def test_a_rewind_needs_none_of_the_stations_files(new_station):
    whole, rewound = new_station("whole"), new_station("rewound")
    whole.feed(*range(11))
    rewound.feed(*range(1, 11))
    shutil.rmtree(rewound.inbox)
    rewound.feed(0)
    assert rewound.meaning() == whole.meaning()


@pytest.mark.parametrize("order", [("", "_v2"), ("_v2", "")])
def test_a_marked_version_wins_whichever_comes_first(station, order):
    for suffix in order:
        station.process(mosaic(station.inbox, 0, bands(*[EXTRA] * bool(suffix)), suffix))
    assert station.summary(0)["hotspots"] == 6


def test_a_copy_of_a_replaced_version_does_not_come_back(station):
    first = mosaic(station.inbox, 0, bands())
    os.utime(first, (1e9, 1e9))
    station.process(first)
    station.process(mosaic(station.inbox, 0, bands(EXTRA), "_again"))
    assert "superseded" in station.process(shutil.copy(first, station.drop)).out
    assert station.summary(0)["hotspots"] == 6


def test_a_file_beyond_the_window_counts_for_the_season_and_asks_for_a_rebuild(new_station):
    late, whole = new_station("late", SHORT_WINDOW), new_station("whole", SHORT_WINDOW)
    whole.feed(*range(12))
    late.feed(*(n for n in range(12) if n != 3))
    assert "need a rebuild" in late.feed(3).out
    assert late.summary(3)["hotspots"] == 8
    assert late.summary(3)["scars_need_rebuild"]
    assert late.status()["seasons"][0]["needs_rebuild"]
    composites = "SELECT * FROM layers WHERE owner LIKE 'composites/%'"
    assert late.query(composites) == whole.query(composites)
    late.command("season", 2019)
    assert json.loads((late.products / "season/2019/summary.json").read_text())["hotspots"] == 64

    refusal = late.command("rebuild", 2019, mosaic(late.inbox, 3), code=1)
    assert "lacks 8 of season 2019's scenes" in refusal.err
    late.command("rebuild", 2019, late.inbox)
    assert late.meaning() == whole.meaning()
    assert not late.status()["problems"]


def test_an_interrupted_rebuild_must_be_finished_first(new_station, monkeypatch):
    station = new_station(settings=SHORT_WINDOW)
    station.feed(*range(6))
    before = station.meaning()
    with monkeypatch.context() as patch:
        patch.setattr(
            "scarwatch.daemon.service.rebuilding.process", Mock(side_effect=OSError("cut"))
        )
        station.command("rebuild", 2019, station.inbox, code=1)
    assert "was interrupted" in station.process(station.inbox, code=1).err
    station.command("rebuild", 2019, station.inbox)
    assert station.meaning() == before


def test_a_table_for_a_sealed_day_keeps_that_days_picture_and_scars(new_station):
    station = new_station(settings=SHORT_WINDOW)
    station.feed(*range(10))
    scars = read(station.daily(5) / "scars.tif")
    station.process(scenes.firms(station.inbox / "late.csv", (5, 30, 30)))
    assert station.summary(5)["hotspots"] == 9
    assert (station.daily(5) / "image.tif").exists()
    assert np.array_equal(read(station.daily(5) / "scars.tif"), scars)
    station.feed(10)
    assert station.summary(10)["scar_area_ha"] > station.summary(5)["scar_area_ha"] > 0


def test_a_new_season_starts_with_no_scars_and_may_cross_new_year(new_station):
    station = new_station(settings='[season]\nstart = "12-28"\nend = "03-31"')
    first = (date(2019, 12, 28) - scenes.START).days
    station.feed(*range(6))
    station.process(*(mosaic(station.inbox, first + n, spreading(n)) for n in range(8)))
    assert (station.summary(5)["season"], station.summary(first + 7)["season"]) == (2018, 2019)
    assert station.summary(first)["scar_area_ha"] == 0 < station.summary(5)["scar_area_ha"]
    assert {364, 365, 1, 2} <= set(read(station.daily(first + 7) / "scars.tif").ravel())


def test_a_change_of_method_keeps_the_scars_so_far(station):
    station.feed(*range(6))
    station.configure('[scars]\nmethod = "published"')
    station.feed(6)
    assert station.summary(6)["scar_area_ha"] == station.summary(5)["scar_area_ha"] > 0


def test_several_passes_make_one_day(station):
    cloudy = (np.s_[:, :24], scenes.CLOUD)
    station.process(
        scenes.write(station.inbox / "noaa19_20190601T1900.tif", bands(EXTRA, cloudy)),
        scenes.write(station.inbox / "noaa18_20190602T0100.tif", bands((SPOT, FLAME))),
    )
    seen = {(row["acq_date"], row["acq_time"], row["satellite"]) for row in station.rows(0)}
    assert seen == {("2019-06-01", "1900", "NOAA-19"), ("2019-06-02", "0100", "NOAA-18")}
    assert (station.summary(0)["hotspots"], station.summary(0)["observed_fraction"]) == (15, 1)
    station.process(scenes.write(station.inbox / "resent/noaa18_20190602T0100.tif", bands()))
    assert station.summary(0)["hotspots"] == 6


def test_the_day_follows_the_configured_zone(new_station):
    station = new_station(timezone="UTC")
    station.process(scenes.write(station.inbox / "noaa18_20190602T0100.tif", bands()))
    assert [path.name for path in (station.products / "daily").iterdir()] == ["2019-06-02"]


def test_a_file_from_the_future_moves_nothing(station):
    future = scenes.write(station.inbox / "mosaic_20990601.tif", bands())
    assert "quarantined" in station.process(future, mosaic(station.inbox, 0), code=1).err
    assert station.status()["latest_day"]["date"] == "2019-06-01"
    assert station.query("SELECT count(*) FROM days") == [(1,)]


def test_a_slipped_image_is_reported(station):
    texture = np.random.default_rng(0).uniform(0.7, 1.3, (10, 12)).repeat(4, 0).repeat(4, 1)
    for number, slip in enumerate((0, 0, 2)):
        stack = bands(seed=number)
        stack[1] *= np.roll(texture, slip, axis=1)
        station.process(mosaic(station.inbox, number, stack))
    assert station.summary(1)["shift"]["pixels"] < 0.2
    assert station.summary(2)["shift"]["columns"] == pytest.approx(2, abs=0.2)
    assert "2.0 pixels off" in " ".join(station.summary(2)["notes"])


def test_a_changed_grid_is_refused(station):
    station.feed(0)
    station.configure('[grid]\ncrs = "EPSG:3978"\nbounds = [0, 0, 9000, 9000]\nresolution = 1000')
    assert "differs from the grid" in station.process(mosaic(station.inbox, 1), code=2).err


def test_the_state_keeps_a_bounded_number_of_heavy_layers(new_station):
    station = new_station(settings=SHORT_WINDOW)
    station.feed(*range(9))
    counts = dict(station.query("SELECT name, count(*) FROM layers GROUP BY name"))
    assert (counts["ndvi"], counts["memory/robust/ndvi"]) == (3, 4)
    used = {blob for (blob,) in station.query("SELECT blob FROM layers")}
    assert {path.name for path in (station.state / "blobs").iterdir()} == used


def test_old_seasons_go_but_never_while_an_agency_is_owed(new_station):
    station = new_station(settings='[retention]\nseasons = 2\n[[agency]]\nname = "a"\nurl = "a"')
    (station.folder / "a").write_text("a file, so that delivery fails")
    station.process(mosaic(station.inbox, 0), "--deliver", code=1)
    station.feed(366, 731)

    def forget():
        with open_station(station.settings()) as opened:
            forget_old_seasons(opened)
        return [season for (season,) in station.query("SELECT DISTINCT season FROM days")]

    assert forget() == [2019, 2020, 2021]
    station.command("deliveries", "cancel", "--agency", "a")
    assert forget() == [2020, 2021]
    assert not station.daily(0).exists()
    assert not station.query("SELECT * FROM layers WHERE owner LIKE '%2019%'")
    assert "retention has removed" in station.process(mosaic(station.inbox, 1), code=1).err


def test_a_restored_station_carries_on_as_if_nothing_had_happened(new_station, tmp_path):
    station, whole = new_station(), new_station("whole")
    whole.feed(*range(6))
    station.feed(0, 1, 2, 3)
    with station.serving():
        station.command("backup", tmp_path / "backup")
        assert "sound" in station.command("verify").out
    blob = station.query("SELECT blob FROM layers WHERE name = 'memory/robust/ndvi'")[-1][0]
    (station.state / "blobs" / blob).write_bytes(b"rot")
    assert "memory/robust/ndvi" in station.command("verify", code=1).err
    assert "not empty" in station.command("restore", tmp_path / "backup", code=1).err

    shutil.rmtree(station.state)
    shutil.rmtree(station.products)
    station.command("restore", tmp_path / "backup")
    station.feed(4, 5)
    assert station.meaning() == whole.meaning()
