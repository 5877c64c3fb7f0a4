"""HANDS's idea, with each burn's threshold set between its burned and its unburned level."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, spatial

from .arrays import Band, Mask, Pixels, as_mask, pixel_sides
from .jit import Part, parallel, share
from .outlining import redraw
from .pixels import around, clusters, contrasts, count_neighbours, distinct, paint
from .regional import Regions, field_row
from .rules import RobustHandsRules
from .synergy import BurnMap, season_inputs


def robust_hands(
    pre: ArrayLike,
    post: ArrayLike,
    hotspots: ArrayLike,
    forest: ArrayLike | None = None,
    *,
    pixel_km: float | tuple[float, float] = 1.0,
    rules: RobustHandsRules | None = None,
    scars: ArrayLike | None = None,
) -> BurnMap:
    """Map a season's burns. The arguments are those of `hands`.

    `scars` is a mask of the season's daily scars, which helps where burns are faint.
    """
    rules = rules or RobustHandsRules()
    pre, post, hotspots, forest = season_inputs(pre, post, hotspots, forest)
    sides = pixel_sides(pixel_km)
    fires = np.flatnonzero(hotspots)
    change, lowered = _change_from_unburned(pre, post, fires, forest, max(sides), rules)
    confirmed = _beyond_slip(fires[lowered.ravel()[fires]], pre, change, lowered, rules)
    candidates, labels = clusters(lowered, confirmed)
    deep = _below_local_threshold(candidates, labels, confirmed, change, hotspots, sides, rules)
    solid = _solid_patches(deep, pre.shape)
    burned = _with_enclosed(solid, np.intersect1d(fires, candidates), change, max(sides), rules)
    daily = np.flatnonzero(as_mask("scars", scars, pre.shape, fill=False))
    burned = redraw(burned, fires, daily, change, rules)
    steps = {
        "hotspots": fires,
        "confirmed_hotspots": confirmed,
        "regional_threshold": candidates,
        "local_threshold": deep,
        "filtered": solid,
        "burned": burned,
    }
    masks = {name: paint(pixels, pre.shape) for name, pixels in steps.items()}
    return BurnMap(masks["burned"], change, masks)


def _beyond_slip(
    fires: Pixels, pre: Band, change: Band, lowered: Mask, rules: RobustHandsRules
) -> Pixels:
    """Hotspots whose loss misregistration cannot explain: it is too deep, or lies all around."""
    deep = -change.ravel()[fires] > rules.least_loss + rules.slip_share * contrasts(pre, fires)
    return np.asarray(fires[deep | (count_neighbours(lowered, fires) >= 7)])


def _below_local_threshold(
    pixels: Pixels,
    labels: Pixels,
    confirmed: Pixels,
    change: Band,
    hotspots: Mask,
    sides: tuple[float, float],
    rules: RobustHandsRules,
) -> Pixels:
    """Keep what is nearer to its cluster's hotspots in loss than to the land just around it."""
    if not pixels.size:
        return pixels
    shape, values, count = change.shape, change.ravel()[pixels], int(labels[-1]) + 1
    trains = paint(confirmed, shape).ravel()[pixels]
    burned = _medians(values[trains], labels[trains], count, fewest=1)
    # The further from a seen flame, the more a pixel's own loss has to prove.
    distance = nearest(np.flatnonzero(hotspots), pixels, shape[1], sides)[0]
    share = np.interp(
        distance,
        [0, rules.hotspot_margin_km, rules.reach_km / 2],
        [rules.hotspot_share, rules.burned_share, rules.distant_share],
    )

    # The fewer hotspots vouch for a cluster, the deeper it must be.
    least_depth = rules.least_loss * (1.5 + 10 / np.bincount(labels[trains]))[labels]

    def below(unburned: Band) -> Pixels:
        depth = (unburned - burned)[labels]
        deep = (values < unburned[labels] - share * depth) & (depth > least_depth)
        return clusters(paint(pixels[deep & (distance <= rules.reach_km)], shape), confirmed)[0]

    core = below(np.zeros(count, np.float32))
    if not core.size:
        return core
    fringe = around(core, shape)
    ring = np.setdiff1d(_dilate(fringe, shape, 2), fringe, assume_unique=True)
    ring = ring[np.isfinite(change.ravel()[ring]) & ~hotspots.ravel()[ring]]
    order = np.argsort(pixels)
    core_labels = labels[order[np.searchsorted(pixels, core, sorter=order)]]
    ring_labels = core_labels[nearest(core, ring, shape[1], sides)[1]]
    return below(_medians(change.ravel()[ring], ring_labels, count, fewest=8))


def _medians(values: Band, labels: Pixels, count: int, fewest: int) -> Band:
    """Each label's median; 0 where it has too few values."""
    sizes = np.bincount(labels, minlength=count)
    ordered = np.append(values[np.lexsort((values, labels))], np.float32(0))
    middle = np.cumsum(sizes) - sizes + sizes // 2
    return np.where(sizes >= fewest, ordered[middle], np.float32(0))


def _solid_patches(pixels: Pixels, shape: tuple[int, ...]) -> Pixels:
    """Drop the patches that are nowhere two pixels thick: those are shores and cloud edges."""
    mask = paint(pixels, shape)
    return clusters(mask, pixels[count_neighbours(mask, pixels) >= 3])[0]


def _with_enclosed(
    burned: Pixels, fires: Pixels, change: Band, pixel_km: float, rules: RobustHandsRules
) -> Pixels:
    """Add the light burn inside a fire: pixels that burn or hotspots enclose, with any loss."""
    shape, steps = change.shape, max(1, round(rules.gap_km / pixel_km))
    inside = _dilate(np.append(burned, fires), shape, steps)
    for _ in range(steps + 1):
        inside = inside[count_neighbours(paint(inside, shape), inside) == 8]
    grown = np.append(burned, inside[change.ravel()[inside] < 0])
    return distinct(clusters(paint(grown, shape), burned)[0])


def _dilate(pixels: Pixels, shape: tuple[int, ...], steps: int) -> Pixels:
    for _ in range(steps):
        pixels = around(pixels, shape)
    return pixels


def nearest(
    sources: Pixels, pixels: Pixels, width: int, sides: tuple[float, float]
) -> tuple[Band, Pixels]:
    """For each pixel, the distance in km to the nearest source, and that source's position."""
    tree = spatial.KDTree(np.column_stack(np.divmod(sources, width)) * sides)
    distance, position = tree.query(np.column_stack(np.divmod(pixels, width)) * sides)
    return distance, position


def _change_from_unburned(
    pre: Band, post: Band, fires: Pixels, forest: Mask, pixel_km: float, rules: RobustHandsRules
) -> tuple[Band, Mask]:
    """NDVI change less that of the unburned land nearby, and where it is lower than noise."""
    regions = Regions(pre.shape, max(16, round(rules.region_km / pixel_km)))
    samples = np.where(regions.sample(forest), regions.sample(post) - regions.sample(pre), np.nan)
    near_fire = np.zeros(samples.shape, bool)
    rows, columns = np.divmod(fires, pre.shape[1])
    near_fire[rows // regions.stride, columns // regions.stride] = True
    margin = int(rules.hotspot_margin_km / pixel_km / regions.stride)
    away = ~ndimage.maximum_filter(near_fire, 2 * margin + 1)
    if np.isfinite(samples[away]).sum() < 0.05 * np.isfinite(samples).sum():
        away = ~near_fire  # the scene is cropped close around its fire
    median, upper = regions.quantiles(np.where(away, samples, np.nan), 0.5, 0.84)
    noise = np.maximum(rules.noise_sd * (upper - median), rules.least_loss)
    change, lowered = np.empty_like(pre), np.empty(pre.shape, bool)
    offset, limit = regions.spread(median, 0), regions.spread(noise, rules.least_loss)
    _subtract(pre, post, forest, offset, limit, regions.side, change, lowered)
    return change, lowered


@parallel
def _subtract(
    part: Part, pre: Band, post: Band, forest: Mask, offset: Band, limit: Band, side: int,
    change: Band, lowered: Mask,
) -> None:  # fmt: skip
    for y in share(part, pre.shape[0]):
        offsets, limits = field_row(offset, side, y), field_row(limit, side, y)
        for x in range(pre.shape[1]):
            value = post[y, x] - pre[y, x] - offsets[x]
            change[y, x] = value if forest[y, x] & np.isfinite(value) else np.float32(np.nan)
            lowered[y, x] = change[y, x] < -limits[x]
