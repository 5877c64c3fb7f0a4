import numpy as np
import pytest

from benchmarks.real_scenes import VIIRS, with_fire
from reference.robust import robust
from scarwatch import algorithms as alg
from scarwatch.algorithms.power import measure
from scarwatch.algorithms.robust_detection import survey_of
from support.scenes import CHAR, CLOUD, FLAME, FOREST, SHAPE, SPOT, bands

AVHRR = alg.Radiometer(saturation=321)
ALL, PIXEL = np.s_[:, :], np.s_[20:21, 30:31]
NIGHT = (0, 0, 281, 280, 279)
LAKE, GLINT = (0.035, 0.02, 288, 286, 285), (0.25, 0.22, 325, 286, 285)
SOIL = (0.13, 0.26, 324, 308, 306)
LOW, NOMINAL, HIGH = alg.Confidence


def alight(ground, share, flame=800.0):
    channels = zip(ground[2:], (3.74, 11, 12), strict=True)
    return (*ground[:2], *(with_fire(kelvin, share, flame, um) for kelvin, um in channels))


def scene_of(*patches):
    stack = bands(*patches)
    stack[:2, stack[1] < 0.01] = 0
    return alg.Scene(*stack)


def only(*windows):
    mask = np.zeros(SHAPE, bool)
    for window in windows:
        mask[window] = True
    return mask


def measured(scene, area=1.0, **options):
    found = alg.robust_detect(scene, **options)
    return alg.measure_hotspots(scene, found, area, **options)


@pytest.mark.parametrize(
    ("ground", "window", "fire"),
    [
        pytest.param(FOREST, PIXEL, alight(FOREST, 0.0004), id="one pixel"),
        pytest.param(FOREST, np.s_[:1, :1], alight(FOREST, 0.0004), id="in a corner"),
        pytest.param(FOREST, np.s_[10:22, 10:26], FLAME, id="wider than the first window"),
        pytest.param(FOREST, np.s_[2:38, 2:46], alight(FOREST, 0.002), id="wider than any"),
        pytest.param(SOIL, PIXEL, alight(SOIL, 0.001), id="on hot bare ground"),
        pytest.param(NIGHT, PIXEL, alight(NIGHT, 0.0001), id="faint, by night"),
        pytest.param(NIGHT, np.s_[10:15, 10:15], alight(NIGHT, 0.0001), id="faint and wide"),
        pytest.param(CLOUD, PIXEL, alight(FOREST, 0.002), id="in a gap in the cloud"),
        pytest.param(LAKE, PIXEL, alight(FOREST, 0.001), id="on an island"),
        pytest.param(
            (0, 0, 250, 249, 248), PIXEL, alight((0, 0, 250, 249, 248), 0.0004), id="winter"
        ),
        pytest.param(FOREST, PIXEL, (np.nan, np.nan, *alight(FOREST, 0.002)[2:]), id="no R1 or R2"),
    ],
)
def test_these_are_fires(ground, window, fire):
    found = alg.robust_detect(scene_of((ALL, ground), (window, fire)))
    assert np.array_equal(found.mask, only(window))


@pytest.mark.parametrize(
    "patches",
    [
        pytest.param([(SPOT, SOIL)], id="a bare field"),
        pytest.param([(SPOT, CHAR)], id="a warm scar"),
        pytest.param([(SPOT, GLINT)], id="glint on a pond"),
        pytest.param([(SPOT, (0.22, 0.32, 316, 284, 282))], id="a small cloud"),
        pytest.param([(ALL, LAKE), (np.s_[:, 20:22], SOIL)], id="a sand spit"),
        pytest.param([(ALL, NIGHT), (SPOT, (0, 0, 276, 258, 254))], id="cirrus by night"),
        pytest.param([(ALL, (0, 0, 240, 230, 229)), (SPOT, NIGHT)], id="a gap in night cloud"),
    ],
)
def test_these_are_not(patches):
    assert not alg.robust_detect(scene_of(*patches)).pixels.size


@pytest.mark.parametrize(
    "patches",
    [
        pytest.param([(PIXEL, (0.7, 0.8, 400, 300, 299))], id="a mirror"),
        pytest.param([(ALL, NIGHT), (PIXEL, (0, 0, 340, 280, 279))], id="a noise spike"),
        pytest.param([(PIXEL, (*FOREST[:2], 208, *FOREST[3:]))], id="a dead sample"),
    ],
)
def test_these_are_neither_fire_nor_clear(patches):
    found = alg.robust_detect(scene_of(*patches))
    assert not found.pixels.size
    assert found.unjudged.tolist() == np.flatnonzero(only(PIXEL)).tolist()


def test_ground_that_saturates_the_channel_is_unjudged():
    stack = bands((ALL, SOIL))
    stack[2] = 321
    found = alg.robust_detect(alg.Scene(*stack), radiometer=AVHRR)
    assert (found.pixels.size, found.unjudged.size) == (0, stack[2].size)


def test_a_sure_fire_is_followed_under_its_smoke():
    smoky, plume = (0.20, 0.25, 327, 292, 291), np.s_[10:13, 23:27]
    assert not alg.robust_detect(scene_of((plume, smoky))).pixels.size
    found = alg.robust_detect(scene_of((SPOT, alight(FOREST, 0.001)), (plume, smoky)))
    assert np.array_equal(found.mask, only(SPOT, plume))


@pytest.mark.parametrize("masked", [True, False])
def test_a_fire_is_not_followed_across_a_glinting_lake(masked):
    lake, glint = np.s_[5:18, 23:36], (0.25, 0.22, 325, 290 if masked else 286, 285)
    scene = scene_of((SPOT, alight(FOREST, 0.003)), (lake, glint))
    found = alg.robust_detect(scene, only(lake) if masked else None)
    assert np.array_equal(found.mask, only(SPOT))


def test_both_sides_of_the_terminator_are_judged_by_their_own_light():
    east, zenith = np.s_[20:21, 40:41], np.where(np.arange(SHAPE[1]) < 24, 60, 100) * only(ALL)
    faint = (0, 0, *alight(FOREST, 0.0002)[2:])
    scene = scene_of((ALL, (0, 0, *FOREST[2:])), (np.s_[20:21, 8:9], faint), (east, faint))
    assert np.array_equal(
        alg.robust_detect(scene, view=alg.View(sun_zenith=zenith)).mask, only(east)
    )


def test_a_water_mask_and_the_glint_angle_each_raise_the_bar():
    scene = scene_of((PIXEL, (0.1, 0.15, 325, 294, 292)))
    assert alg.robust_detect(scene).pixels.size == 1
    assert not alg.robust_detect(scene, view=alg.View(glint=5)).pixels.size
    reddish = (0.12, 0.22, 300, 293, 292)
    shore = scene_of((ALL, reddish), (PIXEL, alight(reddish, 0.0004)))
    assert alg.robust_detect(shore).pixels.size == 1
    assert not alg.robust_detect(shore, only(np.s_[21, 30])).pixels.size


def test_a_water_mask_does_not_veto_a_plain_fire():
    assert alg.robust_detect(scene_of((SPOT, alight(FOREST, 0.002))), only(ALL)).pixels.size == 9


@pytest.mark.parametrize("core", [(208, 340), (208, 294), (300, 318), (330, 329), (367, 375)])
def test_a_folded_or_saturated_core_is_fire_of_at_least_its_power(core):
    centre = np.s_[11:12, 21:22]
    scene = scene_of((SPOT, alight(FOREST, 0.002)), (centre, (0.05, 0.14, *core, core[1])))
    found, measures = alg.robust_detect(scene, radiometer=VIIRS), measured(scene, radiometer=VIIRS)
    assert np.array_equal(found.mask, only(SPOT))
    assert np.flatnonzero(measures.lower_bound).tolist() == [measures.power.argmax()] == [4]
    assert measures.confidence.min() >= NOMINAL


def test_a_folded_pixel_is_not_clear_sky():
    sky = alg.sky_mask(scene_of((PIXEL, (0.05, 0.14, 208, 340, 338))))
    assert np.array_equal(sky, only(PIXEL) * alg.Sky.MISSING)


@pytest.mark.parametrize("flame", [700, 800, 1000, 1200])
@pytest.mark.parametrize("wavelength", [3.74, 3.96])
def test_power_is_within_a_fifth_of_the_flames_own(flame, wavelength):
    share, stack = 2 * (800 / flame) ** 4 / 1000, bands()
    for band, um in ((2, wavelength), (3, 11)):
        stack[band][PIXEL] = with_fire(stack[band][PIXEL], share, flame, um)
    measures = measured(alg.Scene(*stack), 2.5, radiometer=alg.Radiometer(wavelength=wavelength))
    assert measures.power == pytest.approx([5.67e-8 * flame**4 * share * 2.5], rel=0.2)
    assert not measures.lower_bound.any()


def test_confidence_rises_with_the_fire_and_falls_with_the_view():
    scenes = [scene_of((PIXEL, alight(FOREST, share))) for share in (0.0003, 0.0005, 0.002)]
    assert [measured(scene).confidence[0] for scene in scenes] == [LOW, NOMINAL, HIGH]
    assert measured(scenes[2], view=alg.View(view_zenith=80)).confidence[0] == LOW


def test_any_detectors_hotspots_are_measured():
    stack = bands((SPOT, FLAME), (np.s_[30:33, 5:8], (0.24, 0.21, 321, 286, 285)))
    scene = alg.Scene(*stack)
    measures = alg.measure_hotspots(scene, alg.cfda(scene), 1.0, radiometer=AVHRR)
    assert measures.confidence.tolist() == [HIGH] * 9 + [LOW] * 9
    assert measures.lower_bound.all()


@pytest.mark.parametrize(("stated", "bounded"), [(321, True), (None, True), (367, False)])
def test_saturation_is_stated_or_seen(stated, bounded):
    stack = bands((SPOT, FLAME))
    stack[2][SPOT] = 321
    radiometer = alg.Radiometer(saturation=stated)
    assert measured(alg.Scene(*stack), radiometer=radiometer).lower_bound.tolist() == [bounded] * 9


def test_a_scene_that_exceeds_the_stated_saturation_overrules_it():
    scene = scene_of((PIXEL, alight(FOREST, 0.0007)))
    assert measured(scene, radiometer=AVHRR).lower_bound.tolist() == [False]


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (40, 48)])
def test_a_scene_of_nothing_gives_nothing(shape):
    scene = alg.Scene(None, None, np.full(shape, np.nan), np.full(shape, 290))
    assert measured(scene).power.size == 0


def jumble(rng, shape):
    """Blocks of every kind of ground, with fires, folds, spikes and gaps strewn over them."""
    stack = bands(seed=rng.integers(99), shape=shape)
    kinds = [CHAR, CLOUD, FLAME, LAKE, GLINT, SOIL, NIGHT, (0.7, 0.8, 360, 300, 299)]
    kinds += [(0.05, 0.14, 208, 330, 329), (0.05, 0.14, 316, 318, 317), (0.2, 0.22, 330, 292, 291)]
    for _ in range(14):
        y, x, tall, wide = *rng.integers(0, shape), *rng.choice([1, 1, 2, 3, 6, 20], 2)
        stack[:, y : y + tall, x : x + wide] = np.reshape(
            kinds[rng.integers(len(kinds))], (5, 1, 1)
        )
    stack[:2] *= rng.lognormal(0, 0.1, (2, *shape))
    stack[2:4] += rng.normal(0, rng.choice([0.1, 1]), (2, *shape))
    burning = rng.random(shape) < 0.03
    share = rng.lognormal(-7.5, 1, burning.sum())
    stack[2][burning] = with_fire(stack[2][burning], share, 800, 3.74)
    stack[3][burning] = with_fire(stack[3][burning], share * (share < 0.001), 800, 11)
    stack[rng.random(stack.shape) < 0.005] = np.nan
    return stack[:4]


def test_the_kernels_equal_the_plain_version():
    funnels = []
    for seed in range(24):
        rng = np.random.default_rng(seed)
        shape = [(24, 31), (30, 20), (2, 40), (5, 5)][seed % 4]
        r1, r2, t3, t4 = jumble(rng, shape)
        saturation = rng.choice([321, 367])
        t3, water = np.minimum(t3, np.float32(saturation)), rng.random(shape) < 0.02
        zenith = np.linspace(*rng.uniform(20, 120, 2), r1.size, dtype="f4").reshape(shape)
        glint = rng.uniform(0, 90, shape)
        found = alg.robust_detect(
            alg.Scene(r1, r2, t3, t4),
            water,
            radiometer=alg.Radiometer(saturation=saturation),
            view=alg.View(sun_zenith=zenith, glint=glint),
        )
        assert np.array_equal(found.mask, robust(r1, r2, t3, t4, water, zenith, glint, saturation))
        funnels.append(found.funnel)
    assert np.diff(np.sum(funnels, axis=0)).all(), "the scenes must reach every test"


@pytest.mark.parametrize("window", [11, 41, 91])
def test_hotspots_measure_the_same_from_a_survey_of_their_surroundings_alone(window):
    rng, shape = np.random.default_rng(window), (300, 330)
    stack = bands(shape=shape)
    stack[:, rng.random(shape) < 0.985] = np.reshape(CLOUD, (5, 1))  # so that windows grow wide
    pixels = np.unique([0, 329, 31 * 330 + 32, 150 * 330 + 191, 299 * 330, 300 * 330 - 1])
    stack.reshape(5, -1)[:, pixels] = np.reshape(FLAME, (5, 1))
    scene, rules = alg.Scene(*stack), alg.RobustDetectionRules(largest_window=window)
    near, whole = (survey_of(scene, None, rules, None, None, at) for at in (pixels, None))
    assert (near.kinds != whole.kinds).any()
    np.testing.assert_equal(*(vars(measure(pixels, 1.0, survey)) for survey in (near, whole)))
