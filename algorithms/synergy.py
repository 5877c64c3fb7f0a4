"""HANDS (Fraser, Li and Cihlar 2000) and its modification MHANDS (Pu and others 2004)."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import bits
from .arrays import Band, Bytes, Mask, Pixels, Sums, as_classes, as_mask, as_ndvi, pixel_sides
from .bits import Bits
from .confirmation import confirm
from .jit import Part, in_parts, parallel, serial, share, share_of
from .patches import Patches, connected
from .pixels import mean_and_sd, paint
from .rules import HandsRules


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
    change, cbp, potential = _steps_1_to_5(pre, post, hotspots, forest, None, blocks, rules)
    width = pre.shape[1]
    with ThreadPoolExecutor(1) as pool:  # each step's mask is written out beside the next step
        is_cbp = pool.submit(paint, cbp, pre.shape)
        filtered = _filter_patches(bits.pack(potential), change, rules)  # step 6
        after_filter = pool.submit(bits.unpack, filtered, width)

        clusters = Patches(filtered, cbp, width)  # step 7
        mean, sd = mean_and_sd(change.ravel()[cbp], clusters.labels, clusters.count + 1)  # step 8
        kept = clusters.below(change, (mean + rules.local_sd * sd).astype(np.float32))  # step 9
        after_threshold = pool.submit(bits.unpack, kept, width)

        clusters = Patches(kept, cbp, width)  # step 10
        confirmed = np.bincount(clusters.labels, minlength=clusters.count + 1)
        real = confirmed / np.maximum(clusters.sizes(), 1) >= rules.confirmed_share
        burned = bits.unpack(clusters.only(real) if rules.confirmed_share else kept, width)
    burned.ravel()[cbp] = True
    steps = {
        "hotspots": hotspots,
        "confirmed_hotspots": is_cbp.result(),
        "regional_threshold": potential,
        "filtered": after_filter.result(),
        "local_threshold": after_threshold.result(),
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
    cover = as_classes(classes, pre.shape)
    change, cbp, potential = _steps_1_to_5(pre, post, hotspots, forest, cover, blocks, rules)
    is_cbp = paint(cbp, pre.shape)
    grown = confirm(np.flatnonzero(potential & ~is_cbp), is_cbp, is_cbp, rules.most_neighbours)
    burned = paint(np.append(grown, cbp), pre.shape)
    steps = {
        "hotspots": hotspots,
        "confirmed_hotspots": is_cbp,
        "regional_threshold": potential,
        "burned": burned,
    }
    return BurnMap(burned, change, steps)


def _steps_1_to_5(
    pre: Band,
    post: Band,
    hotspots: Mask,
    forest: Mask,
    classes: Bytes | None,
    blocks: _Blocks,
    rules: HandsRules,
) -> tuple[Band, Pixels, Mask]:
    """The normalised change, the hotspots that it confirms, and the pixels below their limit."""
    counts, totals = np.zeros((2, blocks.down, pre.shape[1]))

    def survey(part: Part) -> tuple[Pixels, Pixels, Band, Band, Mask]:
        own = share_of(part, blocks.down)
        _sum_unburned(
            pre, post, hotspots, forest, blocks.height, own.start, own.stop, counts, totals
        )
        top, bottom = own.start * blocks.height, own.stop * blocks.height
        hot = np.flatnonzero(hotspots[top:bottom]) + top * pre.shape[1]
        return hot, blocks.of(hot), pre.ravel()[hot], post.ravel()[hot], forest.ravel()[hot]

    parts = zip(*in_parts(survey, pre.size), strict=True)
    hot, block, before, after, wooded = map(np.concatenate, parts)
    counts, totals = np.add.reduceat([counts, totals], range(0, pre.shape[1], blocks.width), axis=2)
    shift = (totals / np.maximum(counts, 1)).astype(np.float32)

    # The hotspots' change is worked out first, so that one more pass over the grid is enough.
    with np.errstate(invalid="ignore"):
        fall = after + shift.ravel()[block] - before
    confirmed = wooded & np.isfinite(fall) & (fall < 0)
    cbp, kinds = hot[confirmed], 1 if classes is None else int(classes.max()) + 1
    groups = block[confirmed] * kinds + (0 if classes is None else classes.ravel()[cbp])
    mean, sd = mean_and_sd(fall[confirmed], groups, shift.size * kinds)
    limits = (mean + rules.regional_sd * sd).astype(np.float32).reshape(*shift.shape, kinds)

    change, potential = np.empty_like(pre), np.empty(pre.shape, bool)
    columns = np.arange(pre.shape[1]) // blocks.width
    by_column = shift.take(columns, axis=1), limits[..., 0].take(columns, axis=1)
    _subtract(pre, post, forest, *by_column, blocks.height, change, potential)
    if classes is not None:
        for down, by_block in enumerate(limits):
            rows = slice(down * blocks.height, (down + 1) * blocks.height)
            np.less(change[rows], by_block[columns, classes[rows]], out=potential[rows])
    return change, cbp, potential


def _filter_patches(potential: Bits, change: Band, rules: HandsRules) -> Bits:
    thick = connected(potential, bits.at_least(potential, 9))
    thin = potential & ~thick & bits.at_least(potential, 2)
    voted = bits.at_least(thick, rules.majority)
    added = bits.below(change, np.inf, voted & ~potential)  # only where there is NDVI
    return np.asarray(thin | (voted & potential) | added)


@serial
def _sum_unburned(
    pre: Band,
    post: Band,
    hotspots: Mask,
    forest: Mask,
    height: int,
    start: int,
    stop: int,
    counts: Any,
    totals: Sums,
) -> None:
    """Summed down each column of a row of blocks, which vectorises as a sum along a row cannot."""
    for band in range(start, stop):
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
def _subtract(
    part: Part, pre: Band, post: Band, forest: Mask, shifts: Band, limits: Band, height: int,
    out: Band, lowered: Mask,
) -> None:  # fmt: skip
    for y in share(part, pre.shape[0]):
        shift, limit = shifts[y // height], limits[y // height]
        for x in range(pre.shape[1]):
            change = post[y, x] + shift[x] - pre[y, x]
            out[y, x] = change if forest[y, x] & np.isfinite(change) else np.float32(np.nan)
        for x in range(pre.shape[1]):
            lowered[y, x] = out[y, x] < limit[x]
