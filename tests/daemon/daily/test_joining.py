"""Granules: each is kept on its own window, and joined to its day once."""

import itertools

import numpy as np
import pytest

from scarwatch.daemon.daily import joining
from scarwatch.state import ledger
from support import scenes
from support.scenes import CLOUD, FLAME, GRID, bands, granule, read

WEST, EAST, SOUTH = np.s_[0:20, 0:28], np.s_[4:24, 20:48], np.s_[18:40, 10:34]
FIRE = np.s_[10:13, 4:7]


@pytest.fixture
def on_grid(new_station, monkeypatch):
    monkeypatch.setattr(joining, "_TILE", 18)  # so that granules cross tiles, and the last is cut
    return lambda name="station", more="": new_station(name, scenes.GRID_SECTION + more)


def three_granules(folder):
    night = bands(seed=3)
    night[:2] = 0
    return [
        granule(folder, "1900", WEST, bands((FIRE, FLAME), (np.s_[:, 18:], CLOUD), seed=1)),
        granule(folder, "2040", EAST, bands(seed=2)),
        granule(folder, "0900", SOUTH, night),
    ]


def test_a_granule_is_stored_on_its_window_and_the_rest_is_not_observed(on_grid):
    station = on_grid()
    station.process(granule(station.inbox, "1900", EAST, bands((np.s_[6:9, 30:33], FLAME))))
    with ledger.visiting(station.state) as state:
        blobs = state.rows(
            "SELECT blob FROM layers WHERE owner LIKE 'pass/%' AND name != 'hotspots'"
        )
        assert [state.blobs.array(blob).shape for (blob,) in blobs] == [(20, 28)] * 4
    expected = np.full(GRID.shape, 255)
    expected[EAST], expected[6:9, 30:33] = 0, 1
    assert np.array_equal(read(station.daily(0) / "hotspots.tif"), expected)


def test_granules_give_one_result_in_any_order_and_all_at_once(on_grid):
    together = on_grid("together")
    files = three_granules(together.inbox)
    together.process(*files)
    assert together.summary(0)["revision"] == 1
    classes = read(together.daily(0) / "hotspots.tif")
    assert (classes[2, 20], classes[10, 22], classes[30, 20], classes[30, 2]) == (2, 0, 0, 255)
    for number, order in enumerate(list(itertools.permutations(files))[1::2]):
        station = on_grid(f"order{number}")
        for file in order:
            station.process(file)
        assert station.meaning() == together.meaning()


def test_equal_views_of_a_pixel_join_alike_in_either_order(on_grid):
    """Twice the reflectance has the same NDVI, so only the brightness tells the two apart."""
    dim, bright = bands(), bands()
    dim[:2], bright[:2] = np.reshape([0.03, 0.12], (2, 1, 1)), np.reshape([0.06, 0.24], (2, 1, 1))
    first, second = on_grid("first"), on_grid("second")
    files = granule(first.inbox, "1900", WEST, dim), granule(first.inbox, "2000", WEST, bright)
    for station, order in ((first, files), (second, files[::-1])):
        for file in order:
            station.process(file)
    assert first.meaning() == second.meaning()


def test_a_new_pass_is_added_alone_and_a_correction_builds_the_view_again(on_grid, monkeypatch):
    station, final, added, real = on_grid(), on_grid("final"), [], joining.Joined.add
    west, east, south = three_granules(station.inbox)
    station.process(west, east)
    monkeypatch.setattr(joining.Joined, "add", lambda *args: added.append(real(*args)))
    station.process(south)
    assert len(added) == 1

    granule(station.inbox, "2040", EAST, bands((np.s_[:, :], CLOUD)))
    station.process(east)
    assert len(added) == 1 + 3
    assert read(station.daily(0) / "hotspots.tif")[10, 22] == 2
    final.process(west, east, south)
    assert station.meaning() == final.meaning()


def test_a_sealed_day_gives_up_its_view_and_folds_its_granules_in_place(on_grid):
    station = on_grid(more="[retention]\nrewind_days = 0")
    station.process(*three_granules(station.inbox))
    assert station.query("SELECT 1 FROM layers WHERE owner LIKE 'view/%'")
    station.feed(1)
    assert not station.query("SELECT 1 FROM layers WHERE owner LIKE 'view/%'")
    with ledger.visiting(station.state) as state:
        known = state.blobs.array(state.layers("composites/2019")["2019-06-01"]) > 0
    expected = np.zeros(GRID.shape, bool)
    expected[:20, :18] = expected[EAST] = True
    assert np.array_equal(known, expected)
