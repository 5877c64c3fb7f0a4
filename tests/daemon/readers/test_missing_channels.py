"""By day, a scene that lacks reflectance is read, and is never taken for "no fire"."""

import numpy as np
import pytest

from scarwatch.daemon.geo.grid import Grid
from support import scenes

STACK = scenes.bands((scenes.SPOT, scenes.FLAME))
ROLES = ["R1", "R2", "T3", "T4", "T5"]


def with_only(folder, roles, name="m_20190601T2030.tif", grid=scenes.GRID, stack=STACK):
    stack = stack[[ROLES.index(role) for role in roles]]
    return scenes.write(folder / name, stack, grid, descriptions=roles)


@pytest.mark.parametrize("algorithm", ["cfda", "igbp"])
@pytest.mark.parametrize("roles", [("T3", "T4"), ("R2", "T3", "T4", "T5"), ("R1", "T3", "T4")])
def test_the_papers_detectors_say_that_they_cannot_run(new_station, roles, algorithm):
    station = new_station(settings=f'[detection]\nalgorithm = "{algorithm}"')
    station.process(with_only(station.inbox, roles))
    summary = station.summary(0)
    assert (summary["hotspots"], summary["not_observed_fraction"], summary["night"]) == (
        0,
        1,
        False,
    )
    assert any(f"{algorithm.upper()} cannot run" in note for note in summary["notes"])


def test_the_robust_detector_runs_on_t3_and_t4(new_station):
    station = new_station(settings='[detection]\nalgorithm = "robust"')
    hotter_than_sunlit_soil = scenes.bands((scenes.SPOT, (0.05, 0.14, 332.0, 297.0, 295.5)))
    station.process(with_only(station.inbox, ("T3", "T4"), stack=hotter_than_sunlit_soil))
    assert (station.summary(0)["hotspots"], station.summary(0)["not_observed_fraction"]) == (9, 0)
    assert not station.query("SELECT * FROM layers WHERE name = 'ndvi' AND owner LIKE 'pass/%'")


def test_across_the_terminator_cfda_runs_on_the_night_side_alone(station):
    crs = "+proj=longlat +datum=WGS84"
    grid = Grid(crs, (0.5, 0, -108, 0, -0.05, 1), 48, 40)  # the sun rises at the east end
    station.process(with_only(station.inbox, ("T3", "T4"), "m_20190601T1230.tif", grid))
    classes = scenes.read(station.daily(0) / "hotspots.tif")
    assert (classes == 1).sum() == 9
    assert np.unique(classes[:, :12]).tolist() == [0]
    assert np.unique(classes[:, 40:]).tolist() == [255]
