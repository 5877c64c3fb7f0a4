from datetime import date

import numpy as np
import pytest
from scipy import ndimage

from benchmarks.seasons import commission, dice, run_season
from scarwatch import algorithms as alg
from scarwatch.daemon.simulation.world import World
from support.scenes import CHAR, CLOUD, FLAME, SHAPE, bands

BURN, FRONT, ALL = np.s_[10:20, 10:24], np.s_[10:20, 10:12], np.s_[:, :]
FOREST_DAYS = [[]] * 3


def scars_after(days, classes=None):
    """Each day is a list of patches."""
    state = None
    for number, patches in enumerate(days, 1):
        scene = alg.Scene(*bands(*patches, seed=number))
        state = alg.robust_step(state, scene, alg.cfda(scene).mask, number, classes=classes)
    return state.scars


def only(window):
    mask = np.zeros(SHAPE, bool)
    mask[window] = True
    return mask


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (CLOUD, alg.Sky.CLOUD),
        ((0.6, 0.6, 250, 230, 229), alg.Sky.CLOUD),
        ((0.11, 0.25, 297, 286, 284), alg.Sky.CLOUD),  # thin
        ((0.05, 0.20, 294, 285, 281), alg.Sky.CLOUD),  # cirrus
        ((0.5, 0.48, 271, 269, 268), alg.Sky.SNOW),
        ((0.025, 0.10, 291, 289, 287.5), alg.Sky.SHADOW),
        ((0.12, 0.22, 298, 293, 291.5), alg.Sky.CLEAR),  # smoke
        ((0.15, 0.2, 321, 288, 286), alg.Sky.CLEAR),  # flame under smoke
        (CHAR, alg.Sky.CLEAR),
        ((0.03, 0.02, 288, 285, 284), alg.Sky.CLEAR),  # lake
        ((0.32, 0.38, 322, 315, 313), alg.Sky.CLEAR),  # desert
        ((0.04, 0.2, np.nan, 293, 291), alg.Sky.MISSING),
    ],
)
def test_the_sky_mask(values, kind):
    sky = alg.sky_mask(alg.Scene(*bands((BURN, values))))
    assert np.array_equal(sky, only(BURN) * kind)


def test_what_burned_under_cloud_is_found_when_the_sky_clears():
    days = [*FOREST_DAYS, [(FRONT, FLAME)], *[[(ALL, CLOUD)]] * 25, *[[(BURN, CHAR)]] * 2]
    scars = scars_after(days)
    assert np.array_equal(scars > 0, only(BURN))
    assert set(scars[FRONT].ravel()) == {4}
    assert set(scars[10:20, 12:24].ravel()) == {30}


@pytest.mark.parametrize(
    "days",
    [
        pytest.param([*FOREST_DAYS, [(FRONT, FLAME)], [], [], []], id="false hotspot"),
        pytest.param([*FOREST_DAYS, *[[(BURN, CHAR)]] * 8], id="loss with no fire"),
        pytest.param(
            [*FOREST_DAYS, *[[(BURN, CHAR)]] * 3, [(BURN, CHAR), (FRONT, FLAME)], [(BURN, CHAR)]],
            id="hotspot after the loss",
        ),
        pytest.param(
            [*[[(BURN, CHAR)]] * 3, [(BURN, CHAR), (FRONT, (0.055, 0.09, 321, 300, 299))]]
            + [[(BURN, CHAR)]] * 4,
            id="last year's scar",
        ),
        pytest.param(
            [*FOREST_DAYS, [(FRONT, FLAME)], *[[(BURN, (0.12, 0.22, 298, 293, 291.5))]] * 4],
            id="smoke or a clear-cut",
        ),
        pytest.param(
            [*FOREST_DAYS, [(FRONT, FLAME)]]
            + [[(ALL, (0.04 + 0.004 * n, 0.2 - 0.01 * n, 298, 293, 291.5))] for n in range(1, 9)],
            id="autumn",
        ),
    ],
)
def test_these_leave_no_scar(days):
    assert not scars_after(days).any()


def test_a_loss_beside_an_old_scar_is_not_added_to_it():
    beside = np.s_[10:20, 24:30]
    days = [*FOREST_DAYS, [(BURN, FLAME)], *[[(BURN, CHAR)]] * 30]
    scars = scars_after([*days, *[[(BURN, CHAR), (beside, CHAR)]] * 4])
    assert np.array_equal(scars > 0, only(BURN))


@pytest.mark.parametrize("shift", [(0, 0), (0.4, -0.3), (2, 0), (-1.5, 3)])
def test_the_shift_is_estimated(shift):
    land = ndimage.gaussian_filter(np.random.default_rng(1).normal(0.5, 0.4, (90, 90)), 1.5)
    assert alg.estimate_shift(land, ndimage.shift(land, shift) + 0.03) == pytest.approx(
        shift, abs=0.15
    )


def test_no_shift_is_claimed_without_texture():
    noise = np.random.default_rng(1).normal(0.5, 0.01, (2, 90, 90))
    assert alg.estimate_shift(*noise) is None


def test_the_season_map_is_not_cut_at_a_block_border():
    rng = np.random.default_rng(0)
    burn, hotspots = np.zeros((2, 60, 260), bool)
    burn[20:40, 180:208], hotspots[20:40:2, 180:199:2] = True, True
    pre = rng.normal(0.6, 0.01, burn.shape)
    post = pre - 0.05 + rng.normal(0, 0.01, burn.shape) - burn * rng.normal(0.3, 0.02, burn.shape)
    assert not alg.hands(pre, post, hotspots).burned[:, 201:].any()
    robust = alg.robust_hands(pre, post, hotspots)
    assert np.array_equal(robust.burned, burn)
    assert -robust.change[burn].mean() == pytest.approx(0.3, abs=0.01)


def test_the_season_map_of_no_hotspots_is_empty():
    pre = np.full(SHAPE, 0.6)
    assert not alg.robust_hands(pre, pre - 0.3 * only(BURN), pre > 1).burned.any()


def test_a_faint_loss_is_a_scar_only_beside_a_fire():
    singed, far = (0.042, 0.175, 300, 295, 293.5), np.s_[28:36, 34:44]
    burn = np.s_[10:20, 10:16]
    days = [*FOREST_DAYS, [(FRONT, FLAME)], *[[(burn, singed), (far, singed)]] * 3]
    assert np.array_equal(scars_after(days) > 0, only(burn))


def test_daily_scars_carry_a_faint_burn_into_the_season_map():
    rng = np.random.default_rng(0)
    pre, burn = rng.normal(0.6, 0.01, SHAPE), only(BURN)
    post = pre + rng.normal(0, 0.01, SHAPE) - 0.04 * burn
    assert not alg.robust_hands(pre, post, only(FRONT)).burned.any()
    scars = burn & (rng.random(SHAPE) < 0.8)
    assert dice(alg.robust_hands(pre, post, only(FRONT), scars=scars).burned, burn) > 0.95
    assert not alg.robust_hands(pre, pre, only(FRONT), scars=scars).burned.any()


@pytest.mark.parametrize(("cooled", "least", "scars"), [(1, 0, 1), (1, 2, 0), (2, 2, 2)])
def test_a_published_scar_can_be_made_to_hold_two_hotspots(cooled, least, scars):
    state, fire, out = None, np.s_[10:11, 10:14], np.s_[10:11, 10 : 10 + cooled]
    burning_on = [(fire, (0.055, 0.07, *FLAME[2:])), (out, (*FLAME[:2], *CHAR[2:]))]
    for day, patches in enumerate([[], [(fire, FLAME)], burning_on], 1):
        scene, rules = alg.Scene(*bands(*patches, seed=day)), alg.DynamicRules(least_hotspots=least)
        state = alg.dynamic_step(state, scene, day, rules=rules)
    assert (state.scars > 0).sum() == scars


def test_a_simulated_cloudy_season_meets_the_targets():
    world = World(7, (120, 160))
    truth, season = world.burned(date(2019, 12, 31)), run_season(world)
    assert dice(season.maps["Daily, published"], truth) < 0.88
    for detector in ("CFDA", "robust"):
        daily = season.maps[f"Daily, robust, {detector} hotspots"]
        assert dice(daily, truth) >= 0.88
        assert commission(daily, truth) <= 0.12
        assert dice(season.maps[f"Season, robust, {detector} hotspots"], truth) >= 0.93
    assert season.hotspots["robust", False] <= season.hotspots["CFDA", False] / 10
    assert season.hotspots["robust", True] >= season.hotspots["CFDA", True]
