"""HANDS (Fraser, Li and Cihlar 2000) and its modification MHANDS (Pu and others 2004)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Band, Bytes, Mask, Pixels, Sums, as_classes, as_mask, as_ndvi, pixel_sides
from .confirmation import confirm
from .jit import parallel, prange
from .pixels import around, clusters, count_neighbours, distinct, mean_and_sd, paint
from .rules import HandsRules


@dataclass(frozen=True, eq=False)
class BurnMap:
    """A season's burns.

    `change` is the normalised post-fire NDVI less the pre-fire NDVI, and NaN where a pixel took
    no part. `steps` holds the flat pixel indices left after each named step.
    """

    burned: Mask
    change: Band
    steps: dict[str, Pixels] = field(repr=False)

    @property
    def counts(self) -> dict[str, int]:
        return {name: pixels.size for name, pixels in self.steps.items()}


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
    steps = _confirmed_hotspots(change, hotspots)  # step 3
    cbp = steps["confirmed_hotspots"]
    is_cbp = paint(cbp, pre.shape).ravel()

    potential = _below_regional_limit(change, cbp, as_classes(None, pre.shape), blocks, rules)
    steps["regional_threshold"] = np.flatnonzero(potential)  # steps 4-5
    filtered = _filter_patches(potential, steps["regional_threshold"], change, rules)  # step 6
    steps["filtered"] = np.flatnonzero(filtered)

    pixels, labels = clusters(filtered, cbp)  # step 7; step 9 would drop the other clusters
    values, trains = change.ravel()[pixels], is_cbp[pixels]
    mean, sd = mean_and_sd(values[trains], labels[trains], 0)  # step 8
    kept = pixels[values < (mean + rules.local_sd * sd).astype(np.float32)[labels]]  # step 9
    steps["local_threshold"] = kept

    pixels, labels = clusters(paint(kept, pre.shape), cbp)  # step 10
    share = np.bincount(labels, is_cbp[pixels]) / np.bincount(labels)
    steps["burned"] = distinct(np.append(pixels[share[labels] >= rules.confirmed_share], cbp))
    return BurnMap(paint(steps["burned"], pre.shape), change, steps)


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
    steps = _confirmed_hotspots(change, hotspots)
    cbp = steps["confirmed_hotspots"]
    is_cbp = paint(cbp, pre.shape)

    cover = as_classes(classes, pre.shape)
    potential = np.flatnonzero(_below_regional_limit(change, cbp, cover, blocks, rules))
    steps["regional_threshold"] = potential
    grown = confirm(potential[~is_cbp.ravel()[potential]], is_cbp, is_cbp, rules.most_neighbours)
    steps["burned"] = distinct(np.append(grown, cbp))
    return BurnMap(paint(steps["burned"], pre.shape), change, steps)


def _normalised_change(
    pre: Band, post: Band, hotspots: Mask, forest: Mask, blocks: _Blocks
) -> Band:
    sums = np.zeros((pre.shape[0], blocks.across, 2))
    _sum_unburned(pre, post, hotspots, forest, blocks.width, sums)
    totals = np.add.reduceat(sums, np.arange(0, pre.shape[0], blocks.height))
    shift = (totals[..., 1] / np.maximum(totals[..., 0], 1)).astype(np.float32)
    change = np.empty_like(pre)
    _subtract(pre, post, forest, shift.repeat(blocks.width, axis=1), blocks.height, change)
    return change


def _confirmed_hotspots(change: Band, hotspots: Mask) -> dict[str, Pixels]:
    pixels = np.flatnonzero(hotspots)
    return {"hotspots": pixels, "confirmed_hotspots": pixels[change.ravel()[pixels] < 0]}


def _below_regional_limit(
    change: Band, cbp: Pixels, classes: Bytes, blocks: _Blocks, rules: HandsRules
) -> Mask:
    kinds = int(classes.max()) + 1
    groups = blocks.of(cbp) * kinds + classes.ravel()[cbp]
    mean, sd = mean_and_sd(change.ravel()[cbp], groups, blocks.down * blocks.across * kinds)
    limit = (mean + rules.regional_sd * sd).astype(np.float32).reshape(blocks.down, -1, kinds)
    potential = np.empty(change.shape, bool)
    _below(change, classes, limit, blocks.height, blocks.width, potential)
    return potential


def _filter_patches(potential: Mask, pixels: Pixels, change: Band, rules: HandsRules) -> Mask:
    neighbours = count_neighbours(potential, pixels)
    thick_pixels, _ = clusters(potential, pixels[neighbours == 8])
    thick = paint(thick_pixels, potential.shape)
    filtered = paint(pixels[(neighbours > 0) & ~thick.ravel()[pixels]], potential.shape)
    inside = count_neighbours(thick, thick_pixels) == 8
    filtered.ravel()[thick_pixels[inside]] = True
    rim = around(thick_pixels[~inside], potential.shape)
    votes = count_neighbours(thick, rim) + thick.ravel()[rim]
    filtered.ravel()[rim[(votes >= rules.majority) & np.isfinite(change.ravel()[rim])]] = True
    return filtered


@parallel
def _sum_unburned(
    pre: Band, post: Band, hotspots: Mask, forest: Mask, block_width: int, sums: Sums
) -> None:
    height, width = pre.shape
    for y in prange(height):
        for block in range(sums.shape[1]):
            count, total = 0, 0.0
            for x in range(block * block_width, min((block + 1) * block_width, width)):
                gap = np.float64(pre[y, x]) - post[y, x]
                counted = forest[y, x] & ~hotspots[y, x] & np.isfinite(gap)
                count += counted
                total += gap if counted else 0.0
            sums[y, block, 0], sums[y, block, 1] = count, total


@parallel
def _subtract(pre: Band, post: Band, forest: Mask, shift: Band, height: int, out: Band) -> None:
    for y in prange(pre.shape[0]):
        row_shift = shift[np.int64(y) // height]
        for x in range(pre.shape[1]):
            change = post[y, x] + row_shift[x] - pre[y, x]
            out[y, x] = change if forest[y, x] & np.isfinite(change) else np.float32(np.nan)


@parallel
def _below(change: Band, classes: Bytes, limit: Any, height: int, width: int, out: Mask) -> None:
    for y in prange(change.shape[0]):
        for block in range(limit.shape[1]):
            by_class = limit[np.int64(y) // height, block]
            for x in range(block * width, min((block + 1) * width, change.shape[1])):
                out[y, x] = change[y, x] < by_class[classes[y, x]]
