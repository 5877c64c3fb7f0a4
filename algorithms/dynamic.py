"""The dynamic algorithm for daily burn scars, as published (Pu and others 2004)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import (
    Band,
    Bytes,
    Days,
    Mask,
    Pixels,
    Scene,
    Shape,
    Sums,
    as_classes,
    as_mask,
    check_day,
)
from .confirmation import confirm
from .jit import Part, parallel, share, thresholds
from .pixels import clusters, count_neighbours, paint
from .rules import DynamicRules
from .vegetation import ndvi

# What the spectral tests say of a pixel. These bits and the NDVI are all that a step needs.
SEEN, FIRE_LIKE, COOL, FLAT = 1, 2, 4, 8


@dataclass(frozen=True, eq=False)
class DynamicState:
    """The last NDVI seen, the hotspots, and the day each scar and hotspot was first seen, or 0."""

    ndvi: Band
    hotspots: Mask
    scars: Days
    first_hot: Days

    @classmethod
    def empty(cls, shape: Shape) -> Self:
        unseen = np.full(shape, np.nan, np.float32)
        return cls(unseen, np.zeros(shape, bool), *np.zeros((2, *shape), np.uint16))


def dynamic_step(
    state: DynamicState | None,
    scene: Scene,
    day: int,
    wildland: ArrayLike | None = None,
    classes: ArrayLike | None = None,
    rules: DynamicRules | None = None,
) -> DynamicState:
    """Advance from D1 (`state`, or None on a season's first day) to D2 (`scene`).

    `day` is D2's number, from 1. `wildland` marks the land that can burn, and `classes` is the
    land cover by which the NDVI statistics are split.
    """
    check_day(day)
    rules = rules or DynamicRules()
    state = state or DynamicState.empty(scene.shape)
    if state.ndvi.shape != scene.shape:
        raise ValueError(f"the scene has shape {scene.shape}; the state has {state.ndvi.shape}")
    land, cover = as_mask("wildland", wildland, scene.shape), as_classes(classes, scene.shape)
    return advance(state, ndvi(scene), spectral_tests(scene, rules), day, land, cover, rules)


def spectral_tests(scene: Scene, rules: DynamicRules) -> Bytes:
    tests = np.empty(scene.shape, np.uint8)
    _spectral_tests(*scene.bands, thresholds(rules), tests)
    return tests


def advance(
    d1: DynamicState,
    today: Band,
    tests: Bytes,
    day: int,
    wildland: Mask,
    classes: Bytes,
    rules: DynamicRules,
) -> DynamicState:
    """A step from D2's NDVI and spectral tests."""
    shape = today.shape

    # Preparation (Figure 1a).
    latest, sums = np.empty_like(today), np.zeros((shape[0], 2))
    _carry_forward(d1.ndvi, today, tests, wildland, latest, sums)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = sums[:, 0].sum() / sums[:, 1].sum()
        rc = np.float32(ratio if 0 < ratio < np.inf else 1)
        moments = np.zeros((shape[0], int(classes.max()) + 1, 3))
        _sum_decreases(d1.ndvi, today, tests, classes, rc, moments)
        count, total, squares = moments.sum(axis=0).T
        mean = total / count
        sd = np.sqrt(np.maximum(squares / count - mean**2, 0))

    # Hotspots (Figure 1b).
    hot, dimmed = np.zeros(shape, bool), np.zeros(shape, bool)
    hot_limit = (mean + rules.hotspot_sd * sd).astype(np.float32)
    scar_limit = (mean - rules.scar_sd * sd).astype(np.float32)
    _difference_tests(
        d1.ndvi, today, tests, wildland, classes, rc, hot_limit, scar_limit, hot, dimmed
    )
    burning = np.flatnonzero(hot)
    single = count_neighbours(hot, burning) == 0
    hot.ravel()[burning[single]] = False
    burning = burning[~single]

    # Scars (Figure 1c).
    earlier = np.flatnonzero(d1.hotspots)
    said = tests.ravel()[earlier]
    seen = (said & SEEN > 0) & np.isfinite(today.ravel()[earlier])
    burnt_out = earlier[seen & ~hot.ravel()[earlier] & (said & (COOL | FLAT) > 0)]
    potential = np.flatnonzero(dimmed)
    potential = potential[(d1.scars.ravel()[potential] == 0) & ~d1.hotspots.ravel()[potential]]
    company = paint(np.concatenate([potential, burning, burnt_out]), shape)
    potential = potential[count_neighbours(company, potential) > 0]

    # Confirmation (Figure 1d).
    support = d1.scars > 0
    support.ravel()[earlier] = True
    new = np.concatenate([burnt_out, confirm(potential, hot, support, rules.most_neighbours)])

    first_hot = _dated(d1.first_hot, burning, day)
    if rules.least_hotspots:
        new = _holding_hotspots(new, d1.scars, first_hot, rules.least_hotspots)

    hot.ravel()[earlier[~seen]] = True  # a hidden pixel keeps its status
    return DynamicState(latest, hot, _dated(d1.scars, new, day), first_hot)


def _holding_hotspots(new: Pixels, scars: Days, first_hot: Days, least: int) -> Pixels:
    """Those of today's scar pixels whose whole scar has at least so many pixels that were hot."""
    burned = scars > 0
    burned.ravel()[new] = True
    pixels, labels = clusters(burned, new)
    held = np.bincount(labels, first_hot.ravel()[pixels] > 0)
    return np.intersect1d(new, pixels[held[labels] >= least])


def _dated(first_seen: Days, pixels: Any, day: int) -> Days:
    dated = first_seen.copy()
    dated.ravel()[pixels[first_seen.ravel()[pixels] == 0]] = day
    return dated


@parallel
def _spectral_tests(
    part: Part, r1: Band, r2: Band, t3: Band, t4: Band, t5: Band, rules: Any, tests: Bytes
) -> None:
    for y in share(part, t3.shape[0]):
        rule, reds, nirs, mirs, tirs, splits = rules[0], r1[y], r2[y], t3[y], t4[y], t5[y]
        for x in range(t3.shape[1]):
            red, nir, mir, tir, split = reds[x], nirs[x], mirs[x], tirs[x], splits[x]
            cloud = (mir < rule.cloud_t3) & (red > rule.cloud_r1)
            seen = np.isfinite(red + nir + mir + tir + split) & ~cloud
            false_fire = (
                (mir - tir < rule.warm_background_t34)
                | (tir < rule.cold_cloud_t4)
                | ((tir - split >= rule.thin_cloud_t45) & (mir - tir <= rule.thin_cloud_t34))
                | ((red + nir >= rule.bright_r12) & (nir >= rule.bright_r2))
                | (abs(red - nir) <= rule.glint_r12)
            )
            bits = (
                SEEN
                + FIRE_LIKE * ((mir >= rule.hot_t3) & ~false_fire)
                + COOL * (mir < rule.hot_t3)
                + FLAT * (mir - tir <= rule.warm_background_t34)
            )
            tests[y, x] = bits * seen


@parallel
def _carry_forward(
    part: Part, before: Band, today: Band, tests: Bytes, wildland: Mask, latest: Band, sums: Sums
) -> None:
    for y in share(part, today.shape[0]):
        sum_before = sum_today = np.float64(0)
        for x in range(today.shape[1]):
            seen = (tests[y, x] != 0) & np.isfinite(today[y, x])
            latest[y, x] = today[y, x] if seen else before[y, x]
            paired = seen & wildland[y, x] & np.isfinite(before[y, x])
            sum_before += before[y, x] if paired else np.float32(0)
            sum_today += today[y, x] if paired else np.float32(0)
        sums[y, 0], sums[y, 1] = sum_before, sum_today


@parallel
def _sum_decreases(
    part: Part,
    before: Band,
    today: Band,
    tests: Bytes,
    classes: Bytes,
    rc: np.float32,
    moments: Sums,
) -> None:
    for y in share(part, today.shape[0]):
        count = total = squares = 0.0
        cover = classes[y, 0]
        for x in range(today.shape[1]):
            if classes[y, x] != cover:  # sums stay in registers along a run of one class
                moments[y, cover, 0] += count
                moments[y, cover, 1] += total
                moments[y, cover, 2] += squares
                count = total = squares = 0.0
                cover = classes[y, x]
            diff = rc * today[y, x] - before[y, x]
            fall = np.float64(np.fmin(diff, np.float32(0))) * (tests[y, x] != 0)
            count += fall < 0
            total += fall
            squares += fall * fall
        moments[y, cover, 0] += count
        moments[y, cover, 1] += total
        moments[y, cover, 2] += squares


@parallel
def _difference_tests(
    part: Part, before: Band, today: Band, tests: Bytes, wildland: Mask, classes: Bytes,
    rc: np.float32, hot_limit: Band, scar_limit: Band, hot: Mask, dimmed: Mask,
) -> None:  # fmt: skip
    for y in share(part, today.shape[0]):
        for x in range(today.shape[1]):
            diff = rc * today[y, x] - before[y, x]
            if tests[y, x] & FIRE_LIKE and wildland[y, x] and diff < hot_limit[classes[y, x]]:
                hot[y, x] = True
            if diff < scar_limit[classes[y, x]] and wildland[y, x]:
                dimmed[y, x] = tests[y, x] & (COOL | FLAT) == COOL | FLAT
