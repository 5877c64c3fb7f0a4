"""NDVI from the numbers in which products store it."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from ...algorithms.arrays import Band, sample
from ..errors import InputError
from ..geo.rasters import SingleBand

_COUNTS = 10_000  # to an NDVI of 1, in MODIS's, VIIRS's and Landsat's products
_FILL = -3000  # MODIS's, which scales to a possible NDVI
_LEAST_VALID = -2000
_OTHER_FILLS = (-999, -9999, -13000, -15000, -32767, -32768, 32767, 65535)


def as_ndvi(path: Path, band: SingleBand) -> Band:
    """NaN where there is none."""
    with np.errstate(over="ignore"):
        values = np.ma.filled(band.stored.astype(np.float32), np.nan)
    for name, text in band.tags.items():
        if name.lower().rpartition("#")[2] in ("_fillvalue", "missing_value"):
            with suppress(ValueError):
                values[values == np.float32(text)] = np.nan
    values[np.isin(values, (_FILL, *_OTHER_FILLS)) | (np.abs(values) > 1e9)] = np.nan

    scale, offset = band.scale, band.offset
    if (scale, offset) == (1, 0):
        with suppress(ValueError):
            said = band.tags.get("scale_factor", 1), band.tags.get("add_offset", 0)
            scale, offset = map(float, said)
    # MOD13's own `scale_factor` is a divisor, and converters pass it on as a factor.
    if scale == _COUNTS or ((scale, offset) == (1, 0) and _looks_like_counts(values)):
        scale = 1 / _COUNTS
    values *= np.float32(scale)
    values += np.float32(offset)
    seen = sample(values)
    if (seen := seen[seen > -990]).size and np.abs(np.percentile(seen, (5, 95))).max() > 1.01:
        raise InputError(
            f"{path}: runs from {seen.min():g} to {seen.max():g}, but NDVI runs from -1 to 1, or "
            "is stored times 10,000. Give it its product's own scale and offset, as with "
            "`rio edit-info FILE --tag scale_factor=0.004 --tag add_offset=-0.08`"
        )
    values[np.abs(values) > 1] = np.nan
    _mask_scaled_fill(values)
    return values


def _looks_like_counts(values: Band) -> bool:
    """Counts to 100, 255 or 1,000 could have any of several scales, and are not guessed at."""
    seen = sample(values)
    if not (seen := seen[np.isfinite(seen)]).size:
        return False
    low, high = np.percentile(seen, (5, 95))
    return bool(low >= -_COUNTS and high <= _COUNTS and np.percentile(seen, 99) > _COUNTS / 10)


def _mask_scaled_fill(values: Band) -> None:
    """A tool that scaled the file made -0.3 of the fill: it stands alone below the valid range."""
    low = values < np.float32(_LEAST_VALID / _COUNTS - 1e-4)
    if (below := values[low]).size:
        known = np.isclose(below[:, None], np.array([_FILL, -9999]) / _COUNTS, atol=1e-6)
        if known.any(axis=1).all():
            values[low] = np.nan
