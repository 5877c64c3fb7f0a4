"""Night, the terminator, and the solar zenith correction."""

import numpy as np

from ....algorithms.arrays import Band, sample
from ...config.reading import Input
from ...errors import InputError
from ...geo.grid import Floats, Grid
from ...geo.sun import cos_zenith
from .channels import Layer
from .sources import Source

LOW_SUN = float(np.cos(np.radians(85)))
_DARK = 0.02  # reflectance


def sun_on(source: Source, grid: Grid) -> Floats | None:
    """The cosine of the solar zenith on the grid's lattice, where the time is known."""
    stamp = source.headers[0].stamp
    if stamp is None or stamp.moment is None:
        return None
    return np.nan_to_num(cos_zenith(stamp.moment.timestamp(), *grid.lattice()))


def is_dark(r1: Band, r2: Band) -> bool:
    return all(not (seen := sample(b)).size or np.percentile(seen, 99) < _DARK for b in (r1, r2))


def mark_unlit(r1: Band, r2: Band, sun: Floats, grid: Grid) -> None:
    """Beyond the terminator, missing or dark reflectance is night, not a gap in the data."""
    if (sun < LOW_SUN).any():
        unlit = (grid.from_lattice(sun) < LOW_SUN) & ~(r1 >= _DARK) & ~(r2 >= _DARK)
        r1[unlit] = r2[unlit] = 0


def says_corrected(layer: Layer) -> bool | None:
    """Whether reflectance was divided by cos(solar zenith); None where the file is silent."""
    if "sunz_corrected" in layer.tags.get("modifiers", ""):
        return True
    return False if "reader" in layer.tags else None  # satpy lists every modifier it applied


def correct(
    r1: Band, r2: Band, corrected: bool | None, source: Source, grid: Grid, settings: Input
) -> str:
    """Apply or undo the correction as configured, and return which was done."""
    wanted = settings.sun_correction
    if wanted == "as-delivered" or corrected == (wanted == "apply"):
        return "none"
    if (sun := sun_on(source, grid)) is None:
        raise InputError(
            f"{source}: `input.sun_correction` needs the time of the pass, and the file gives only "
            "a date. Put the UTC time in its name, as in mosaic_20190530T2030.tif"
        )
    cosine = grid.from_lattice(np.maximum(sun, LOW_SUN))
    for band in (r1, r2):
        (np.divide if wanted == "apply" else np.multiply)(band, cosine, out=band)
    return "applied" if wanted == "apply" else "undone"
