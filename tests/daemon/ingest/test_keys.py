"""Which files are versions of one pass, and which are passes of their own."""

from dataclasses import replace

import numpy as np

from scarwatch.daemon.ingest.keys import stored_key
from scarwatch.daemon.standalone.inputs import read_inputs
from scarwatch.state import inputs, ledger
from support import scenes

BURNING = scenes.bands((np.s_[2:5, 2:5], scenes.FLAME))


def keys(station):
    return [key for (key,) in station.query("SELECT key FROM passes ORDER BY key")]


def tile(station, name, left):
    grid = scenes.GRID.window(slice(0, 10), slice(left, left + 10))
    return scenes.write(station.inbox / name, BURNING[:, :10, :10], grid)


def test_tiles_of_one_minute_and_scenes_of_one_place_are_all_kept(station):
    station.feed(0)
    assert keys(station) == ["2019-06-01///{:.0f},{:.0f}".format(*scenes.GRID.centre)]
    names = {"a_20190601T203000": 0, "b_20190601T203000": 10, "a_20190601T203030": 0}
    station.process(*(tile(station, f"g18_{name}.tif", left) for name, left in names.items()))
    station.process(tile(station, "g18_b_20190601T203000_v2.tif", 10))
    assert (len(keys(station)), station.summary(0)["hotspots"]) == (4, 27)


def test_a_pass_that_format_1_stored_keeps_its_key(station):
    station.feed(0)
    paths = [tile(station, f"himawari9_20190601T2030{second}.tif", 0) for second in (15, 45)]
    station.process(paths[0])
    config = station.settings()
    (first, second), _, _ = read_inputs(paths, config)
    former = f"2019-06-01/2030//{first.rough_place}"  # with no seconds, and no such satellite
    with ledger.writing(station.state) as state:
        stored = inputs.find_pass(state, stored_key(state, first, config, scenes.GRID))
        with state.transaction():
            state.put("passes", replace(stored, key=former, satellite="", facts={}))
        assert stored_key(state, first, config, scenes.GRID) == former != stored.key
        assert stored_key(state, second, config, scenes.GRID) != former
