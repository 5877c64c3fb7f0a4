"""A scene's channels as its reader hands them on."""

from dataclasses import dataclass, field

import numpy as np

from ....algorithms.arrays import Band, Mask, Shape
from ...geo.swath import Geometry
from ...sensors import Mir
from .angles import Angles
from .channels import Match
from .units import Conversion


@dataclass(frozen=True, eq=False)
class Loaded:
    """Calibrated `bands` by role, all on `geometry`. Where a channel `may_be_blank`, as in a part
    cut from a pass, its having no values is no sign of damage."""

    bands: dict[str, Band]
    geometry: Geometry
    channels: dict[str, tuple[Match, Conversion]]
    mir: Mir | None
    angles: Angles
    water: Mask | None
    sun_corrected: bool | None
    may_be_blank: bool
    notes: list[str] = field(default_factory=list)


def resized(band: Band, shape: Shape) -> Band:
    """A channel of the same view on other pixels: the mean of finer ones, or the nearest."""
    if band.shape == shape:
        return band
    down, across = (have / want for have, want in zip(band.shape, shape, strict=True))
    if down.is_integer() and across.is_integer():
        blocks = band.reshape(shape[0], int(down), shape[1], int(across))
        return np.asarray(blocks.mean(axis=(1, 3), dtype=np.float32))
    rows, columns = (
        ((np.arange(n) + 0.5) * k).astype(int) for n, k in zip(shape, (down, across), strict=True)
    )
    return np.asarray(band[np.ix_(rows, columns)])
