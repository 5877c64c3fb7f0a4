"""Each kernel equals its plain version, with NaN, on edges, and exactly on every threshold."""

from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from reference import daily, detection, season
from scarwatch import algorithms as alg
from scarwatch.algorithms import bits, jit
from scarwatch.algorithms.patches import Patches, connected

seeds = st.integers(0, 2**32 - 1)
shapes = st.sampled_from(
    [(1, 1), (1, 9), (7, 1), (3, 3), (12, 17), (24, 31), (5, 300), (50, 16), (9, 128)]
)


def near(rng, shape, *thresholds):
    """Values on a threshold, or one float32 step to either side of it."""
    values = rng.choice(np.float32(thresholds), shape)
    side = rng.choice(np.float32([-np.inf, np.inf]), shape)
    return np.where(rng.random(shape) < 0.6, values, np.nextafter(values, side))


def patchy(rng, shape, share):
    field = ndimage.uniform_filter(rng.random(shape), 3)
    return field <= np.quantile(field, share)


def with_gaps(rng, *bands):
    for band in bands:
        gaps = rng.random(band.shape) < 0.02
        gaps.flat[0] = False
        band[gaps] = np.nan
    return bands


def awkward_scene(rng, shape):
    t3 = near(rng, shape, 259, 260, 300, 311, 315, 321, 321)
    t4 = np.where(
        rng.random(shape) < 0.1, near(rng, shape, 260), t3 - near(rng, shape, 8, 14, 19, 25)
    )
    t5 = np.where(
        rng.random(shape) < 0.1, near(rng, shape, 265, 285), t4 - near(rng, shape, 1, 4, 4.1)
    )
    r2 = near(rng, shape, 0.1, 0.1, 0.2, 0.22, 0.3, 0.4)
    r1 = np.where(
        rng.random(shape) < 0.2,
        near(rng, shape, 0.45, 0.4, 0.8),
        r2 - near(rng, shape, 0.01, 0.02, 0.06),
    )
    unlit = rng.random(shape) < 0.03
    r1[unlit] = r2[unlit] = 0
    return with_gaps(rng, r1, r2, t3, t4, t5)


@given(seeds, shapes)
def test_cfda(seed, shape):
    rng = np.random.default_rng(seed)
    bands, forest = awkward_scene(rng, shape), rng.random(shape) < 0.9
    mask, funnel = detection.cfda(*bands, forest)
    found = alg.cfda(alg.Scene(*bands), forest)
    assert found.funnel == funnel
    assert np.array_equal(found.mask, mask)


@given(seeds, shapes, st.sampled_from([0.05, 0.4, 0.9]))
def test_igbp(seed, shape, awkward_share):
    rng = np.random.default_rng(seed)
    awkward = patchy(rng, shape, awkward_share)
    calm = [
        value + rng.choice(np.float32([0, 1]), shape) * (value > 1)
        for value in (0.05, 0.15, 307, 300, 299)
    ]
    bands = [
        np.where(awkward, a, b).astype("f4")
        for a, b in zip(awkward_scene(rng, shape), calm, strict=True)
    ]
    water = rng.random(shape) < 0.05
    assert np.array_equal(alg.igbp(alg.Scene(*bands), water).mask, detection.igbp(*bands, water))


def test_dynamic_algorithm():
    scars = hotspots = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        shape = [(1, 1), (2, 40), (40, 50), (64, 45)][seed % 4]
        wildland, classes = rng.random(shape) < 0.95, rng.integers(0, 2, shape, np.uint8) * 7
        ours = theirs = None
        least = 2 * (seed % 3 == 0)
        rules = alg.DynamicRules(least_hotspots=least)
        for day in range(1, 7):
            odd, dark = patchy(rng, shape, 0.04), patchy(rng, shape, 0.03)
            r2 = np.where(dark, 0.05, rng.normal(0.2, 0.004, shape))
            calm = (0.04, r2, near(rng, shape, 300, 300, 300, 307, 315), 293, 292)
            pairs = zip(awkward_scene(rng, shape), calm, strict=True)
            bands = [np.where(odd, a, b).astype("f4") for a, b in pairs]
            bands[0][odd & (rng.random(shape) < 0.9)] = 0.08
            ours = alg.dynamic_step(ours, alg.Scene(*bands), day, wildland, classes, rules)
            theirs = daily.dynamic_step(theirs, *bands, day, wildland, classes, least)
            for mine, expected in zip(vars(ours).values(), theirs, strict=True):
                np.testing.assert_array_equal(mine, expected)
        scars += ((ours.scars > 0) & (ours.first_hot == 0)).sum()
        hotspots += (ours.first_hot > 0).sum()
    assert min(scars, hotspots) > 20, "the scenes must reach the confirmation rounds"


def season_case(seed, shape):
    """NDVI in 64ths, so that sums are exact and differences fall on their thresholds."""
    rng = np.random.default_rng(seed)
    burn = patchy(rng, shape, 0.3)
    pre = (rng.integers(36, 40, shape) / 64).astype("f4")
    post = (pre + (rng.integers(-1, 2, shape) - burn * rng.integers(8, 12, shape)) / 64).astype(
        "f4"
    )
    hotspots = rng.random(shape) < np.where(burn, rng.choice([0.05, 0.12, 0.5]), 0.01)
    return (*with_gaps(rng, pre, post), hotspots, rng.random(shape) < 0.95), rng


@given(seeds, shapes, st.sampled_from([4, 10, 200]))
def test_hands_step_by_step(seed, shape, side):
    inputs, _ = season_case(seed, shape)
    ours = alg.hands(*inputs, pixel_km=200 / side if side > 4 else (50, 50))
    for mine, expected in zip(
        list(ours.steps.values())[1:], season.hands(*inputs, side), strict=True
    ):
        assert np.array_equal(mine, expected)


@given(seeds, shapes)
def test_mhands(seed, shape):
    inputs, rng = season_case(seed, shape)
    classes = rng.integers(1, 3, shape)
    ours = alg.mhands(*inputs, classes, pixel_km=10)
    assert np.array_equal(ours.burned, season.mhands(*inputs, classes, 20))


@given(seeds, shapes)
def test_composite(seed, shape):
    rng = np.random.default_rng(seed)
    looks = np.where(rng.random((4, *shape)) < 0.6, np.nan, rng.uniform(-1, 1, (4, *shape)))
    looks = looks.astype("f4")
    np.testing.assert_array_equal(alg.composite(looks), season.composite(looks))


@given(seeds, shapes, st.floats(0, 1))
def test_patches_are_scipys_labels(seed, shape, share):
    mask = np.random.default_rng(seed).random(shape) < share
    labels, count = ndimage.label(mask, np.ones((3, 3)))
    ours = Patches(bits.pack(mask), np.arange(mask.size), shape[1]).labels.reshape(shape)
    assert np.array_equal(ours, np.where(mask, labels - 1, count))


@given(seeds, shapes, st.floats(0, 1), st.integers(1, 9))
def test_squares_are_counted_across_the_edges_of_words(seed, shape, share, count):
    mask = np.random.default_rng(seed).random(shape) < share
    counts = ndimage.convolve(mask.view(np.uint8), np.ones((3, 3)), mode="constant")
    ours = bits.unpack(bits.at_least(bits.pack(mask), count), shape[1])
    assert np.array_equal(ours, counts >= count)


@given(seeds, st.sampled_from([(60, 200), (200, 70), (1, 130)]), st.floats(0.3, 0.7))
def test_seeded_patches_are_found_once_by_any_number_of_threads(seed, shape, share):
    """Near two fifths, patches wind too much for the sweeps, and cross from thread to thread."""
    rng = np.random.default_rng(seed)
    mask, seeded = rng.random(shape) < share, rng.random(shape) < 0.002
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    expected = mask & np.isin(labels, labels[seeded])
    reached = connected(bits.pack(mask), bits.pack(seeded))
    assert np.array_equal(bits.unpack(reached, shape[1]), expected)

    values = rng.random(shape, np.float32)
    with patch.object(jit, "_LEAST_EACH", 1), patch("numba.config.NUMBA_NUM_THREADS", 3):
        patches = Patches(bits.pack(mask), np.flatnonzero(seeded), shape[1])
        low = patches.below(values, np.full(patches.count + 1, 0.5, np.float32))
    sizes = np.bincount(labels[mask], minlength=1)
    assert np.array_equal(patches.sizes()[patches.labels], sizes[labels[seeded]])
    assert np.array_equal(bits.unpack(low, shape[1]), expected & (values < 0.5))
