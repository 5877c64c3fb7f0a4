"""Files that come together give one revision, and no stream or slow copy holds the map back."""

import time

import numpy as np
import pytest

from scarwatch.daemon.ingest import burst
from support import scenes
from support.outside import eventually


def test_a_burst_of_granules_gives_one_revision(new_station):
    station = new_station(settings=f"{scenes.GRID_SECTION}[watch]\nsettle_seconds = 1")
    windows = [np.s_[0:40, left : left + 8] for left in range(0, 48, 8)]
    files = [
        scenes.granule(station.inbox, f"190{n}", w, scenes.bands()) for n, w in enumerate(windows)
    ]
    with station.serving():
        for file in files:
            file.replace(station.drop / file.name)
            time.sleep(0.1)
        eventually(lambda: len(station.published(0)["passes"]) == 6)
    assert (station.summary(0)["revision"], station.summary(0)["observed_fraction"]) == (1, 1)


@pytest.fixture
def now(monkeypatch):
    moment = [100.0]
    monkeypatch.setattr(burst, "monotonic", lambda: moment[0])
    return moment


def test_a_slow_copy_puts_the_map_off_only_briefly(now):
    current = burst.Burst()
    current.took_files(100)
    assert current.seconds_left(2, took=False, arriving=True) == 3
    now[0] = 103
    assert current.seconds_left(2, took=False, arriving=True) is None


def test_a_steady_stream_is_mapped_each_minute(now):
    current, mapped = burst.Burst(), []
    for now[0] in range(100, 230):
        current.took_files(now[0])
        if current.seconds_left(2, took=True, arriving=True) is None:
            mapped.append(now[0])
    assert mapped == [160, 221]
