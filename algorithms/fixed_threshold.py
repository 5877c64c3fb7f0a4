"""CFDA, the Canadian fire detection algorithm (Li, Nadon and Cihlar 2000)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Band, Bytes, Mask, Pixels, Scene, Shape, as_mask
from .jit import Part, parallel, serial, share, thresholds
from .pixels import has_neighbour, paint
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
    inputs = *scene.bands, land, thresholds(rules or CfdaRules())
    counts, runs_left = np.zeros((height, 6), np.int64), np.zeros((height, -(-width // _RUN)), bool)
    _count_survivors(*inputs, runs_left, counts)
    left = np.empty(counts[:, 5].sum(), np.int64)
    _collect(*inputs, np.flatnonzero(runs_left), left)
    fires = left[has_neighbour(left, width)]  # test 7
    return Detection(fires, scene.shape, (*counts.sum(axis=0).tolist(), fires.size))


@serial
def _spectral_tests(
    r1: Band, r2: Band, t3: Band, t4: Band, t5: Band, forest: Mask, rule: Any, passed: Bytes
) -> None:
    """How many of tests 1 to 6 each pixel of a run passes, with no branch so that it vectorises."""
    for x in range(t3.size):
        t34 = t3[x] - t4[x]
        one = (t3[x] > rule.hot_t3) & np.isfinite(r1[x] + r2[x] + t34 + t5[x])
        two = one & (t34 >= rule.warm_background_t34)
        three = two & forest[x]
        four = three & (r2[x] <= rule.bright_r2)
        five = four & ~((t4[x] - t5[x] >= rule.thin_cloud_t45) & (t34 < rule.thin_cloud_t34))
        six = five & (t4[x] >= rule.cold_cloud_t4)
        passed[x] = np.uint8(one) + two + three + four + five + six


@serial
def _count_above(values: Any, limit: Any) -> int:
    count = np.int32(0)
    for x in range(values.size):
        count = np.int32(count + (values[x] > limit))
    return int(count)


@parallel
def _count_survivors(
    part: Part, r1: Band, r2: Band, t3: Band, t4: Band, t5: Band,
    forest: Mask, rules: Any, runs_left: Mask, counts: Pixels,
) -> None:  # fmt: skip
    for y in share(part, t3.shape[0]):
        rule, land = rules[0], forest[y % forest.shape[0]]
        passed = np.empty(_RUN, np.uint8)
        for run in range(runs_left.shape[1]):
            a, b = run * _RUN, min((run + 1) * _RUN, t3.shape[1])
            if _count_above(t3[y, a:b], rule.hot_t3):
                _spectral_tests(
                    r1[y, a:b], r2[y, a:b], t3[y, a:b], t4[y, a:b], t5[y, a:b],
                    land[a:b], rule, passed,
                )  # fmt: skip
                for test in range(6):
                    survivors = _count_above(passed[: b - a], np.uint8(test))
                    if survivors == 0:
                        break
                    counts[y, test] += survivors
                runs_left[y, run] = survivors > 0


@serial
def _collect(
    r1: Band, r2: Band, t3: Band, t4: Band, t5: Band,
    forest: Mask, rules: Any, runs: Pixels, pixels: Pixels,
) -> None:  # fmt: skip
    """Testing the few runs with a survivor again costs less than a raster to remember them in."""
    total, width, passed = 0, t3.shape[1], np.empty(_RUN, np.uint8)
    for index in runs:
        y, run = divmod(index, -(-width // _RUN))
        a, b = run * _RUN, min((run + 1) * _RUN, width)
        _spectral_tests(
            r1[y, a:b], r2[y, a:b], t3[y, a:b], t4[y, a:b], t5[y, a:b],
            forest[y % forest.shape[0], a:b], rules[0], passed,
        )  # fmt: skip
        for x in range(a, b):
            if passed[x - a] == 6:
                pixels[total] = y * width + x
                total += 1
