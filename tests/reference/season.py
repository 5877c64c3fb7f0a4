import numpy as np
from scipy import ndimage

from .common import SQUARE, confirm, f32, limit, neighbours


def _blocks(shape, side):
    for top in range(0, shape[0], side):
        for left in range(0, shape[1], side):
            yield np.s_[top : top + side, left : left + side]


def _difference(pre, post, hotspots, forest, side):
    part = forest & np.isfinite(pre) & np.isfinite(post)
    diff = np.full(pre.shape, np.nan, f32)
    for block in _blocks(pre.shape, side):
        quiet = part[block] & ~hotspots[block]
        gaps = pre[block][quiet].astype(np.float64) - post[block][quiet]
        shift = f32(gaps.mean() if gaps.size else 0)
        diff[block] = np.where(part[block], post[block] + shift - pre[block], f32(np.nan))
    return diff


def hands(pre, post, hotspots, forest, side):
    """The masks after steps 3, 5, 6, 9 and 10."""
    diff = _difference(pre, post, hotspots, forest, side)
    cbp = hotspots & (diff < 0)
    potential = np.zeros(pre.shape, bool)
    for block in _blocks(pre.shape, side):
        potential[block] = diff[block] < limit(diff[block][cbp[block]], 1)

    labels, count = ndimage.label(potential, SQUARE)
    is_thick = np.zeros(count + 1, bool)
    is_thick[labels[ndimage.binary_erosion(potential, SQUARE)]] = True
    thick = is_thick[labels]
    smoothed = (neighbours(thick) + thick >= 5) & np.isfinite(diff)
    filtered = smoothed | (potential & ~thick & (neighbours(potential) > 0))

    labels, count = ndimage.label(filtered, SQUARE)
    owners, values = labels[cbp], diff[cbp].astype(np.float64)
    with np.errstate(invalid="ignore"):
        sizes = np.bincount(owners, minlength=count + 1)
        mean = np.bincount(owners, values, count + 1) / sizes
        sd = np.sqrt(np.bincount(owners, (values - mean[owners]) ** 2, count + 1) / sizes)
    kept = filtered & (diff < (mean + sd).astype(f32)[labels])

    labels, count = ndimage.label(kept, SQUARE)
    sizes = np.maximum(np.bincount(labels[kept], minlength=count + 1), 1)
    real = np.bincount(labels[cbp], minlength=count + 1) / sizes >= 0.1
    return cbp, potential, filtered, kept, (kept & real[labels]) | cbp


def mhands(pre, post, hotspots, forest, classes, side):
    diff = _difference(pre, post, hotspots, forest, side)
    cbp = hotspots & (diff < 0)
    potential = np.zeros(pre.shape, bool)
    for block in _blocks(pre.shape, side):
        for kind in np.unique(classes[block]):
            own = classes[block] == kind
            potential[block] |= own & (diff[block] < limit(diff[block][cbp[block] & own], 1))
    return cbp | confirm(potential & ~cbp, cbp, cbp)


def composite(looks):
    return np.fmax.reduce(looks)
