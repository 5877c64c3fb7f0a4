"""The robust detector's targets on real scenes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from benchmarks import real_scenes as real
from reference.common import SQUARE
from scarwatch import algorithms as alg


def test_kincade_is_found_as_noaa_found_it():
    scene, noaa = real.kincade()
    found = scene.robust().mask
    assert (found & noaa).sum() >= 26
    assert (found & ~noaa).sum() <= 3
    assert not (found & ~ndimage.binary_dilation(noaa, SQUARE)).any()


def test_the_hot_points_of_belarus_are_surer_than_its_warm_soil():
    scene = real.belarus()
    found = scene.robust()
    assert real.other_clusters(found.mask) <= 6
    sure = found.pixels[scene.measures(found).confidence >= alg.Confidence.NOMINAL]
    mask = alg.Detection(sure, found.shape, ()).mask
    assert [mask[point] for point in real.BELARUS_FIRES] == [True] * 3
    assert real.other_clusters(mask) == 0


@pytest.mark.parametrize(("share", "least"), [(0.0004, 0.80), (0.001, 0.97)])
def test_planted_fires_are_found_with_their_own_power(share, least):
    scene, spots = real.planted(real.belarus(), share)
    found = scene.robust()
    assert found.mask[spots].mean() >= least
    power = scene.measures(found, 0.25).power[spots.ravel()[found.pixels]]
    assert np.median(power) == pytest.approx(5.67e-8 * 800**4 * share * 0.25, rel=0.15)


def test_shishaldin_by_night():
    verdicts = [(hot, scene.robust().pixels.size > 0) for scene, hot in real.shishaldin()]
    assert verdicts.count((True, True)) >= 20
    assert verdicts.count((False, True)) <= 1


def test_scenes_with_no_fire_give_nothing():
    assert [scene.robust().pixels.size for scene in real.fireless()] == [0, 0]


def test_a_solar_farm_is_no_fire_and_is_not_called_clear():
    scene, farm = real.glint()
    found = scene.robust()
    assert not found.mask[farm].any()
    assert real.clusters(found.mask) <= 5
    assert farm.ravel()[found.unjudged].any()


def test_by_day_with_no_reflectance_it_is_cautious():
    scene, noaa = real.kincade()
    blind = replace(scene, scene=alg.Scene(None, None, scene.scene.t3, scene.scene.t4))
    found = blind.robust()
    assert (found.mask & noaa).sum() >= 15
    assert not (found.mask & ~noaa).any()
    assert blind.measures(found).confidence.max() < alg.Confidence.HIGH
    assert real.clusters(alg.robust_detect(blind.scene).mask) == 1, "nor is it told that it is day"


def test_the_sun_correction_makes_no_difference():
    scene, _ = real.kincade()
    r1, r2, *thermal = scene.scene.bands
    zenith = [[57, 55], [47, 45]]
    cosine = np.cos(np.radians(np.add.outer(np.linspace(57, 47, 500), np.linspace(0, -2, 500))))
    corrected = alg.Scene(r1 / cosine, r2 / cosine, *thermal)
    plain = alg.robust_detect(scene.scene, view=alg.View(sun_zenith=zenith))
    same = alg.robust_detect(corrected, view=alg.View(sun_zenith=zenith, sun_corrected=True))
    assert np.array_equal(plain.pixels, same.pixels)
    assert plain.pixels.size > alg.robust_detect(corrected).pixels.size
