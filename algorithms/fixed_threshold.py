"""CFDA, the Canadian fire detection algorithm (Li, Nadon and Cihlar 2000)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Band, Mask, Pixels, Scene, Shape, as_mask
from .jit import parallel, prange, serial, thresholds
from .pixels import count_neighbours, paint
from .rules import CfdaRules

CFDA_TESTS = (
    "hot at 3.7 µm",
    "not warm background",
    "burnable land",
    "not bright",
    "not thin cloud",
    "not cold cloud",
    "not a single pixel",
)
_RUN = 128  # pixels skipped at once where none is hot


@dataclass(frozen=True, eq=False)
class Detection:
    """Hotspots, as sorted flat `pixels` or as a `mask`, and the count left after each test."""

    pixels: Pixels
    shape: Shape
    funnel: tuple[int, ...]

    @cached_property
    def mask(self) -> Mask:
        return paint(self.pixels, self.shape)


def cfda(
    scene: Scene, forest: ArrayLike | None = None, rules: CfdaRules | None = None
) -> Detection:
    """Find hotspots with the seven tests of the paper's Table 1.

    `forest` marks the land that can burn; without it, all of it can.
    """
    height, width = scene.shape
    # A mask of one row stands for every row, which saves filling a whole raster.
    land = np.ones((1, width), bool) if forest is None else as_mask("forest", forest, scene.shape)
    left = np.zeros(scene.shape, bool)
    counts = np.zeros((height, 6), np.int64)
    _spectral_tests(*scene.bands, land, thresholds(rules or CfdaRules()), left, counts)
    candidates = np.flatnonzero(left)
    fires = candidates[count_neighbours(left, candidates) > 0]  # test 7
    return Detection(fires, scene.shape, (*counts.sum(axis=0).tolist(), fires.size))


@serial
def _tests_passed(
    r1: float, r2: float, t3: float, t4: float, t5: float, forest: bool, rule: Any
) -> int:
    if not (t3 > rule.hot_t3 and np.isfinite(r1 + r2 + t3 + t4 + t5)):
        return 0
    if t3 - t4 < rule.warm_background_t34:
        return 1
    if not forest:
        return 2
    if r2 > rule.bright_r2:
        return 3
    if t4 - t5 >= rule.thin_cloud_t45 and t3 - t4 < rule.thin_cloud_t34:
        return 4
    if t4 < rule.cold_cloud_t4:
        return 5
    return 6


@serial
def _count_above(values: Band, limit: float) -> int:
    count = np.int32(0)
    for x in range(values.size):
        count = np.int32(count + (values[x] > limit))
    return int(count)


@parallel
def _spectral_tests(
    r1: Band, r2: Band, t3: Band, t4: Band, t5: Band,
    forest: Mask, rules: Any, left: Mask, counts: Pixels,
) -> None:  # fmt: skip
    height, width = t3.shape
    for y in prange(height):
        rule = rules[0]
        land = forest[np.int64(y) % forest.shape[0]]
        for start in range(0, width, _RUN):
            if _count_above(t3[y, start : start + _RUN], rule.hot_t3) == 0:
                continue
            for x in range(start, min(start + _RUN, width)):
                if not t3[y, x] > rule.hot_t3:
                    continue
                passed = _tests_passed(
                    r1[y, x], r2[y, x], t3[y, x], t4[y, x], t5[y, x], land[x], rule
                )
                for test in range(passed):
                    counts[y, test] += 1
                if passed == 6:
                    left[y, x] = True
