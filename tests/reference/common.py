import numpy as np
from scipy import ndimage

f32 = np.float32
SQUARE = np.ones((3, 3), bool)
RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)


def neighbours(mask):
    return ndimage.convolve(mask.astype(np.uint8), RING, mode="constant")


def complete(*bands):
    return np.logical_and.reduce([np.isfinite(band) for band in bands])


def limit(values, sds):
    """mean + sds * sd, as a float32 threshold; NaN for no values."""
    values = values.astype(np.float64)
    return f32(values.mean() + sds * values.std()) if values.size else f32(np.nan)


def confirm(potential, hotspots, support):
    confirmed = potential & (neighbours(hotspots) >= 1)
    number = 2
    while True:
        new = potential & ~confirmed & (neighbours(support | confirmed) >= min(number - 1, 4))
        confirmed |= new
        if number >= 5 and not new.any():
            return confirmed
        number += 1
