"""HANDS (Fraser, Li and Cihlar 2000) and its modification MHANDS (Pu and others 2004)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Band, Bytes, Mask, Pixels, Sums, as_classes, as_mask, as_ndvi, pixel_sides
from .confirmation import confirm
from .jit import parallel, prange, serial
from .patches import Patches
from .pixels import mean_and_sd, paint
from .rules import HandsRules

_THIN, _THICK = np.uint8(1), np.uint8(2)


@dataclass(frozen=True, eq=False)
class BurnMap:
    """A season's burns.

    `change` is the normalised post-fire NDVI less the pre-fire NDVI, and NaN where a pixel took
    no part. `steps` holds the mask after each named step, and `counts` its number of pixels.
    """

    burned: Mask
    change: Band
    steps: dict[str, Mask] = field(repr=False)

    @property
    def counts(self) -> dict[str, int]:
        return {name: int(np.count_nonzero(mask)) for name, mask in self.steps.items()}


class _Blocks:
    """Squares of a fixed ground size, from the upper left corner."""

    def __init__(self, shape: tuple[int, ...], pixel_km: float | tuple[float, float], km: float):
        self.height, self.width = (max(1, round(km / side)) for side in pixel_sides(pixel_km))
        self.down, self.across = -(-shape[0] // self.height), -(-shape[1] // self.width)
        self._columns = shape[1]

    def of(self, pixels: Pixels) -> Pixels:
        rows, columns = np.divmod(pixels, self._columns)
        return np.asarray(rows // self.height * self.across + columns // self.width)


def season_inputs(
    pre: ArrayLike, post: ArrayLike, hotspots: ArrayLike, forest: ArrayLike | None
) -> tuple[Band, Band, Mask, Mask]:
    before = as_ndvi("pre", pre)
    shape = before.shape
    after = as_ndvi("post", post, shape)
    return before, after, as_mask("hotspots", hotspots, shape), as_mask("forest", forest, shape)


def hands(
    pre: ArrayLike,
    post: ArrayLike,
    hotspots: ArrayLike,
    forest: ArrayLike | None = None,
    *,
    pixel_km: float | tuple[float, float] = 1.0,
    rules: HandsRules | None = None,
) -> BurnMap:
    """Map a season's burns from NDVI composites before and after it, and its hotspots.

    `pixel_km` is a pixel's side, or its height and width, and sets the size of the blocks.
    """
    rules = rules or HandsRules()
    pre, post, hotspots, forest = season_inputs(pre, post, hotspots, forest)
    blocks = _Blocks(pre.shape, pixel_km, rules.block_km)
    change = _normalised_change(pre, post, hotspots, forest, blocks)  # steps 1-2
    cbp = _confirmed_hotspots(change, hotspots)  # step 3
    potential = _below_regional_limit(change, cbp, None, blocks, rules)  # steps 4-5
    filtered = _filter_patches(potential, change, rules)  # step 6

    clusters = Patches(filtered)  # step 7
    mean, sd = mean_and_sd(change.ravel()[cbp], clusters.at(cbp), clusters.count + 1)  # step 8
    kept = clusters.below(change, (mean + rules.local_sd * sd).astype(np.float32))  # step 9

    clusters = Patches(kept)  # step 10
    confirmed = np.bincount(clusters.at(cbp), minlength=clusters.count + 1)
    real = confirmed / np.maximum(clusters.sizes(), 1) >= rules.confirmed_share
    burned = clusters.paint(real.view(np.uint8)).view(bool)
    burned.ravel()[cbp] = True
    steps = {
        "hotspots": hotspots,
        "confirmed_hotspots": paint(cbp, pre.shape),
        "regional_threshold": potential,
        "filtered": filtered,
        "local_threshold": kept,
        "burned": burned,
    }
    return BurnMap(burned, change, steps)


def mhands(
    pre: ArrayLike,
    post: ArrayLike,
    hotspots: ArrayLike,
    forest: ArrayLike | None = None,
    classes: ArrayLike | None = None,
    *,
    pixel_km: float | tuple[float, float] = 1.0,
    rules: HandsRules | None = None,
) -> BurnMap:
    """HANDS with statistics by land-cover class, and the dynamic algorithm's confirmation."""
    rules = rules or HandsRules()
    pre, post, hotspots, forest = season_inputs(pre, post, hotspots, forest)
    blocks = _Blocks(pre.shape, pixel_km, rules.block_km)
    change = _normalised_change(pre, post, hotspots, forest, blocks)
    cbp = _confirmed_hotspots(change, hotspots)
    is_cbp = paint(cbp, pre.shape)
    potential = _below_regional_limit(change, cbp, as_classes(classes, pre.shape), blocks, rules)
    grown = confirm(np.flatnonzero(potential & ~is_cbp), is_cbp, is_cbp, rules.most_neighbours)
    burned = paint(np.append(grown, cbp), pre.shape)
    steps = {
        "hotspots": hotspots,
        "confirmed_hotspots": is_cbp,
        "regional_threshold": potential,
        "burned": burned,
    }
    return BurnMap(burned, change, steps)


def _normalised_change(
    pre: Band, post: Band, hotspots: Mask, forest: Mask, blocks: _Blocks
) -> Band:
    counts, totals = np.zeros((2, blocks.down, pre.shape[1]))
    _sum_unburned(pre, post, hotspots, forest, blocks.height, counts, totals)
    counts, totals = np.add.reduceat([counts, totals], range(0, pre.shape[1], blocks.width), axis=2)
    shift = (totals / np.maximum(counts, 1)).astype(np.float32)
    change = np.empty_like(pre)
    _subtract(pre, post, forest, shift.repeat(blocks.width, axis=1), blocks.height, change)
    return change


def _confirmed_hotspots(change: Band, hotspots: Mask) -> Pixels:
    pixels = np.flatnonzero(hotspots)
    return pixels[change.ravel()[pixels] < 0]


def _below_regional_limit(
    change: Band, cbp: Pixels, classes: Bytes | None, blocks: _Blocks, rules: HandsRules
) -> Mask:
    kinds = 1 if classes is None else int(classes.max()) + 1
    groups = blocks.of(cbp) * kinds + (0 if classes is None else classes.ravel()[cbp])
    mean, sd = mean_and_sd(change.ravel()[cbp], groups, blocks.down * blocks.across * kinds)
    limits = (mean + rules.regional_sd * sd).astype(np.float32).reshape(blocks.down, -1, kinds)
    potential, columns = np.empty(change.shape, bool), np.arange(change.shape[1]) // blocks.width
    for top, by_block in zip(range(0, change.shape[0], blocks.height), limits, strict=True):
        rows = slice(top, top + blocks.height)
        limit = by_block[columns, 0 if classes is None else classes[rows]]
        np.less(change[rows], limit, out=potential[rows])
    return potential


def _filter_patches(potential: Mask, change: Band, rules: HandsRules) -> Mask:
    patches = Patches(potential)
    kinds = np.maximum(patches.holding_square() * _THICK, (patches.sizes() > 1) * _THIN)
    filtered = np.empty(potential.shape, bool)
    _majority(patches.paint(kinds), change, rules.majority, filtered)
    return filtered


@parallel
def _sum_unburned(
    pre: Band, post: Band, hotspots: Mask, forest: Mask, height: int, counts: Any, totals: Sums
) -> None:
    """Summed down each column of a row of blocks, which vectorises as a sum along a row cannot."""
    for band in prange(totals.shape[0]):
        for y in range(band * height, min((band + 1) * height, pre.shape[0])):
            _add_row(pre[y], post[y], hotspots[y], forest[y], counts[band], totals[band])


@serial
def _add_row(
    pre: Band, post: Band, hotspots: Mask, forest: Mask, counts: Any, totals: Sums
) -> None:
    for x in range(pre.size):
        gap = np.float64(pre[x]) - post[x]
        counted = forest[x] & ~hotspots[x] & np.isfinite(gap)
        counts[x] += counted
        totals[x] += gap if counted else 0.0


@parallel
def _subtract(pre: Band, post: Band, forest: Mask, shift: Band, height: int, out: Band) -> None:
    for y in prange(pre.shape[0]):
        row_shift = shift[np.int64(y) // height]
        for x in range(pre.shape[1]):
            change = post[y, x] + row_shift[x] - pre[y, x]
            out[y, x] = change if forest[y, x] & np.isfinite(change) else np.float32(np.nan)


@parallel
def _majority(kinds: Bytes, change: Band, majority: int, out: Mask) -> None:
    height, width = kinds.shape
    for row in prange(height):
        y = int(np.int64(row))
        thick = np.zeros(width + 2, np.uint8)  # in each column of the three rows
        for near in range(max(y - 1, 0), min(y + 2, height)):
            for x in range(width):
                thick[x + 1] += kinds[near, x] == _THICK
        for x in range(width):
            voted = np.uint8(thick[x] + thick[x + 1] + thick[x + 2]) >= np.uint8(majority)
            out[row, x] = (voted & np.isfinite(change[row, x])) | (kinds[row, x] == _THIN)
