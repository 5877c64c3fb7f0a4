import numpy as np
from scipy import ndimage

from .common import SQUARE, complete, confirm, f32, limit, neighbours


def dynamic_step(state, r1, r2, t3, t4, t5, day, wildland, classes, least_hotspots=0):
    """`state` is None, or the last NDVI, hotspots, scar days and first hotspot days."""
    with np.errstate(invalid="ignore", divide="ignore"):
        ndvi = (r2 - r1) / (r2 + r1)
    cloud = (t3 < f32(260)) & (r1 > f32(0.80))
    seen = complete(r1, r2, t3, t4, t5) & (np.abs(ndvi) <= 1) & ~cloud
    if state is None:
        never = np.zeros(t3.shape, np.uint16)
        return np.where(seen, ndvi, f32(np.nan)), np.zeros(t3.shape, bool), never, never
    before, was_hot, scars, first_hot = state

    both = seen & np.isfinite(before)
    with np.errstate(invalid="ignore", divide="ignore"):
        paired = both & wildland
        ratio = before[paired].sum(dtype=np.float64) / ndvi[paired].sum(dtype=np.float64)
    rc = f32(ratio if 0 < ratio < np.inf else 1)
    diff = rc * np.where(both, ndvi, f32(np.nan)) - before
    hot_limit, scar_limit = np.full((2, 256), np.nan, f32)
    falls, kinds = diff[diff < 0], classes[diff < 0]
    for kind in np.flatnonzero(np.bincount(kinds)):
        own = falls[kinds == kind]
        hot_limit[kind], scar_limit[kind] = limit(own, 1.0), limit(own, -3.5)

    t34 = t3 - t4
    hot = (t3 >= f32(315)) & (diff < hot_limit[classes])
    hot &= ~(t34 < f32(14)) & ~(t4 < f32(260))
    hot &= ~((t4 - t5 >= f32(4)) & (t34 <= f32(19)))
    hot &= ~((r1 + r2 >= f32(0.75)) & (r2 >= f32(0.30)))
    hot &= ~(np.abs(r1 - r2) <= f32(0.01)) & wildland
    hot &= neighbours(hot) > 0

    cool, flat = t3 < f32(315), t34 <= f32(14)
    burnt_out = was_hot & seen & ~hot & (cool | flat)
    potential = wildland & ~burnt_out & (scars == 0) & cool & flat & (diff < scar_limit[classes])
    potential &= neighbours(potential | hot | burnt_out) > 0
    new = burnt_out | confirm(potential, hot, (scars > 0) | burnt_out | was_hot)
    if least_hotspots:
        labels, count = ndimage.label(new | (scars > 0), SQUARE)
        held = np.bincount(labels[hot | (first_hot > 0)], minlength=count + 1)
        new &= held[labels] >= least_hotspots
    return (
        np.where(seen, ndvi, before),
        np.where(seen, hot, was_hot),
        np.where(new & (scars == 0), np.uint16(day), scars),
        np.where(hot & (first_hot == 0), np.uint16(day), first_hot),
    )
