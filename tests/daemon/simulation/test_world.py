"""The simulator is as hard as it claims to be."""

from datetime import date

import numpy as np
import pytest

from scarwatch import algorithms as alg
from scarwatch.daemon.simulation import sensor
from scarwatch.daemon.simulation.world import World

WORLD = World(1, (120, 160))


@pytest.fixture(scope="module")
def summer():
    return list(WORLD.days(date(2019, 6, 1), date(2019, 8, 31)))


def test_a_seed_gives_the_same_day_in_any_order(summer):
    again = World(1, (120, 160)).day(summer[40].day)
    assert np.array_equal(again.scene.bands, summer[40].scene.bands)
    assert not np.array_equal(World(2, (120, 160)).day(again.day).scene.t3, again.scene.t3)


def test_cloud_covers_45_percent_and_is_both_warm_and_cold(summer):
    assert np.mean([look.cloud_opacity > 0 for look in summer]) == pytest.approx(0.45, abs=0.04)
    thick = np.concatenate([look.scene.t3[look.cloud_opacity == 1] for look in summer])
    assert (thick > 290).mean() > 0.3
    assert (thick < 275).mean() > 0.1
    assert 80 < len(summer) < 92


def test_t3_saturates_and_cfda_both_misses_and_invents_fire(summer):
    assert max(look.scene.t3.max() for look in summer) == 321
    truth = WORLD.burned(date(2019, 12, 31))
    hot = np.logical_or.reduce([alg.cfda(look.scene, WORLD.forest).mask for look in summer])
    assert 0.3 < (hot & truth).sum() / truth.sum() < 0.95
    assert (hot & ~truth).sum() > 0.1 * hot.sum()
    assert max(alg.cfda(look.scene).funnel[0] for look in summer) > 1000  # hot cropland


def test_a_flame_on_a_thousandth_of_a_pixel_shows_at_3_7_micrometres_alone():
    def seen(micrometres):
        mixed = 0.999 * sensor.radiance(micrometres, 295.0) + 0.001 * sensor.radiance(
            micrometres, 800.0
        )
        return sensor.brightness_temperature(micrometres, mixed) - 295

    assert seen(3.74) > 30
    assert 0 < seen(10.8) < 2
