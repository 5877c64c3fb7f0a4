"""Redraw each burn against the land beside it, with the fire's trail to speak for faint loss."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from .arrays import Band, Mask, Pixels
from .pixels import around, clusters, paint
from .rules import RobustHandsRules

Window = tuple[slice, slice]
_SQUARE = np.ones((3, 3), bool)
_SMOOTHING = 4  # pixels over which the unburned level is taken to vary
_MOST_RIPPLE = 0.05  # a greater departure from that level is another burn, or cloud
_LEAST_DEPTH = 0.01
_ROUNDS = 3


def redraw(
    burned: Pixels, fires: Pixels, scars: Pixels, change: Band, rules: RobustHandsRules
) -> Pixels:
    """The burned pixels, after those near each trail of hotspots and daily scars are judged again.

    A trail counts only where it touches ground that is known to have burned.
    """
    shape, known = change.shape, np.append(burned, scars)
    before, trail = paint(burned, shape), paint(scars, shape)
    trail.ravel()[fires[paint(around(known, shape), shape).ravel()[fires]]] = True
    judged, kept = np.zeros((2, *shape), bool)
    for window, own in _groups(trail, rules.outline_pixels + _SMOOTHING):
        zone, found = _outline(own, trail[window], before[window], change[window], rules)
        judged[window] |= zone
        kept[window] |= found
    return np.flatnonzero(kept | (before & ~judged))


def _groups(trail: Mask, margin: int) -> Iterator[tuple[Window, Mask]]:
    """A window around each group of trail pixels that lie close together, and those pixels."""
    seeds = np.flatnonzero(trail)
    pixels, labels = clusters(paint(around(seeds, trail.shape), trail.shape), seeds)
    for group in np.split(pixels, np.flatnonzero(np.diff(labels)) + 1) if seeds.size else ():
        rows, columns = np.divmod(group, trail.shape[1])
        top, left = max(rows.min() - margin, 0), max(columns.min() - margin, 0)
        window = np.s_[top : rows.max() + margin + 1, left : columns.max() + margin + 1]
        own = np.zeros(trail[window].shape, bool)
        own[rows - top, columns - left] = True
        yield window, own & trail[window]


def _support(mask: Mask) -> Band:
    return np.asarray(ndimage.uniform_filter(mask.astype(np.float32), 3, mode="nearest"))


def _outline(
    own: Mask, trail: Mask, burned: Mask, change: Band, rules: RobustHandsRules
) -> tuple[Mask, Mask]:
    """The pixels that were judged, and those of them that burned."""
    seen, distance = np.isfinite(change), ndimage.distance_transform_edt(~own)
    unburned = seen & ~ndimage.binary_dilation(trail | burned, _SQUARE, 2)
    ring, nothing = unburned & (distance <= rules.outline_pixels + 1), np.zeros_like(own)
    if not ring.any() or (seen & own & (_support(own) > 0.4)).sum() < 2:
        return nothing, nothing
    loss = np.median(change[ring]) - change
    ripple = np.where(unburned, loss.clip(-_MOST_RIPPLE, _MOST_RIPPLE), 0)
    weight = ndimage.gaussian_filter(unburned.astype(np.float32), _SMOOTHING) + 0.1
    loss -= ndimage.gaussian_filter(ripple, _SMOOTHING) / weight
    if (depth := np.median(loss[own & seen])) < _LEAST_DEPTH:
        return nothing, nothing

    # Neighbours are worth a fixed amount of NDVI: much in a faint burn, and little in a deep one.
    zone, least = distance <= rules.outline_pixels, max(depth, rules.least_loss) / 2
    found = trail
    for _ in range(_ROUNDS):
        vouched = loss + rules.neighbour_loss * (_support(found) - rules.neutral_support)
        found = zone & (vouched > least)
    # A deep burn was well drawn already, with the light burn inside it, and can only gain.
    return zone & (depth < rules.faint_loss), ndimage.binary_propagation(
        found & trail, _SQUARE, found
    )
