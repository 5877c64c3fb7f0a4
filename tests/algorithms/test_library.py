from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numba
import numpy as np
import pytest

from scarwatch import algorithms as alg
from scarwatch.algorithms import jit
from scarwatch.algorithms.jit import serial
from scarwatch.daemon.simulation.world import World
from support import scenes

BANDS = scenes.bands((scenes.SPOT, scenes.FLAME))
SCENE = alg.Scene(*BANDS)
NDVI = np.full((6, 6), 0.6)


def test_every_export_exists():
    assert all(getattr(alg, name) for name in alg.__all__)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: alg.Scene(BANDS[0] * 100, *BANDS[1:]), "r1 .* not percent"),
        (lambda: alg.Scene(*BANDS[:2], BANDS[2] - 273.15, *BANDS[3:]), "t3 .* kelvin"),
        (lambda: alg.Scene(*BANDS[:4], BANDS[4, 1:]), r"t5 has shape \(39, 48\)"),
        (lambda: alg.Scene(*BANDS[:, 0]), "2-D"),
        (lambda: alg.Scene(None, *BANDS[1:]), "both r1 and r2"),
        (lambda: alg.cfda(SCENE, np.full(scenes.SHAPE, 8)), "boolean mask"),
        (lambda: alg.hands(NDVI * 10000, NDVI, NDVI > 1), "unscaled NDVI"),
        (lambda: alg.hands(NDVI, NDVI, NDVI > 1, pixel_km=1000), "not in metres"),
        (lambda: alg.mhands(NDVI, NDVI, NDVI > 1, classes=NDVI), "whole numbers"),
        (lambda: alg.dynamic_step(None, SCENE, 0), "day number from 1"),
        (lambda: alg.dynamic_step(alg.DynamicState.empty((2, 2)), SCENE, 1), "the state has"),
        (lambda: alg.composite([]), "at least one"),
        (lambda: alg.CfdaRules(bright_r2=22), "not percent"),
        (lambda: alg.Radiometer(wavelength=3740), "µm"),
        (lambda: alg.robust_detect(SCENE, view=alg.View(sun_zenith=270)), "give degrees"),
        (lambda: alg.robust_detect(SCENE, view=alg.View(sun_corrected=True)), "needs sun_zenith"),
        (lambda: alg.measure_hotspots(SCENE, alg.cfda(SCENE), 1e6), "km²"),
        (lambda: alg.RobustDetectionRules(bright_r2=45), "not percent"),
        (lambda: alg.CfdaRules(hot_t3=42), "kelvin"),
    ],
)
def test_wrong_shapes_and_units_are_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_masked_and_strided_arrays_are_taken_as_they_mean():
    t3 = np.ma.masked_array(BANDS[2].astype(float), np.zeros(scenes.SHAPE, bool))
    t3[10] = np.ma.masked
    assert alg.cfda(alg.Scene(*(b.T for b in (*BANDS[:2], t3, *BANDS[3:])))).mask.sum() == 6


def test_a_threshold_can_be_set():
    assert alg.cfda(SCENE).mask.sum() == 9
    assert alg.cfda(SCENE, rules=alg.CfdaRules(hot_t3=325)).mask.sum() == 0


def test_both_detectors_work_by_night():
    night = alg.Scene(None, None, *BANDS[2:4])
    assert alg.cfda(night).mask.sum() == alg.igbp(night).mask.sum() == 9
    assert np.isnan(alg.ndvi(night)).all()


def test_differencing_needs_more_than_nine_percent_in_both_pairs():
    before = np.full((1, 5), 0.5)
    autumn, spring = [[0.45, 0.46, 0.45, np.nan, 0.1]], [[0.45, 0.45, 0.46, 0.1, 0.1]]
    found = alg.ndvi_differencing(before, autumn, before, spring, [[1, 1, 1, 1, 0]])
    assert found.tolist() == [[True, False, False, False, False]]


def test_a_step_leaves_the_earlier_state_alone():
    first = alg.robust_step(None, alg.Scene(*scenes.bands()), np.zeros(scenes.SHAPE, bool), 1)
    kept = first.memory.ndvi.copy()
    alg.robust_step(first, SCENE, alg.cfda(SCENE).mask, 2)
    assert np.array_equal(first.memory.ndvi, kept)


def test_threads_may_call_kernels_at_once():
    stack = scenes.bands(shape=(901, 900))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(alg.ndvi, [alg.Scene(*stack)] * 60))
    assert all(np.array_equal(r, (stack[1] - stack[0]) / (stack[1] + stack[0])) for r in results)


def test_no_result_depends_on_the_number_of_cores(monkeypatch):
    world = World(3, (121, 130), missing=0, fires=6, cloud=0.1)
    days = [look.scene for look in world.days(date(2019, 7, 1), date(2019, 7, 20))]

    def results():
        robust = published = None
        found = [[alg.cfda(s).mask, alg.igbp(s).mask, alg.robust_detect(s).mask] for s in days]
        for number, scene in enumerate(days):
            robust = alg.robust_step(robust, scene, found[number][0], number + 1)
            published = alg.dynamic_step(published, scene, number + 1)
        season = alg.ndvi(days[0]), alg.ndvi(days[-1]), np.any(found, axis=(0, 1))
        maps = [method(*season).burned for method in (alg.hands, alg.mhands, alg.robust_hands)]
        return [found, robust.scars, published.scars, *maps]

    alone = results()
    monkeypatch.setattr(jit, "_LEAST_EACH", 1)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 7)
    for one, many in zip(alone, results(), strict=True):
        assert np.any(one)
        assert np.array_equal(one, many)


def test_kernels_run_where_no_cache_can_be_written():
    assert serial(eval("lambda x: x + 1"))(1) == 2  # it has no file to cache beside
