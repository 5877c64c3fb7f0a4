"""Stored numbers to physical values."""

import numpy as np

from .arrays import Band
from .jit import Part, parallel, share


@parallel
def calibrate(
    part: Part, band: Band, scale: float, offset: float, low: float, high: float, fill: Band
) -> None:
    """Scale a band in place. The three `fill` values and results beyond the range become NaN."""
    first, second, third = fill[0], fill[1], fill[2]
    for y in share(part, band.shape[0]):
        for x in range(band.shape[1]):
            raw = band[y, x]
            value = raw * scale + offset
            good = (value >= low) & (value <= high)
            good &= (raw != first) & (raw != second) & (raw != third)
            band[y, x] = np.float32(value) if good else np.float32(np.nan)
