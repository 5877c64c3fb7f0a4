"""The land cover under a scene's own pixels."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from ....algorithms.arrays import Bytes, Mask
from ...config.station import StationSettings
from ...geo.grid import Grid
from ...geo.landcover import land_cover
from ...geo.placing import grid_for_swaths
from ...geo.swath import Geometry


@dataclass(frozen=True, eq=False)
class Ground:
    """Masks at a bit a pixel, since they are kept beside a whole scene. None is no mask."""

    width: int = 0
    packed_burnable: Bytes | None = None
    packed_water: Bytes | None = None

    @classmethod
    def of(cls, burnable: Mask, water: Mask) -> Self:
        wet = np.packbits(water, axis=1) if water.any() else None
        return cls(burnable.shape[1], np.packbits(burnable, axis=1), wet)

    def burnable(self) -> Mask | None:
        return self._unpacked(self.packed_burnable)

    def water(self) -> Mask | None:
        return self._unpacked(self.packed_water)

    def _unpacked(self, bits: Bytes | None) -> Mask | None:
        return None if bits is None else np.unpackbits(bits, axis=1, count=self.width).view(bool)


def ground_under(geometry: Geometry, station: StationSettings, grid: Grid) -> Ground:
    """`grid` is the station's, whose cover is at hand for a scene that shares it."""
    if (path := station.landcover) is None:
        return Ground()
    if isinstance(geometry, Grid):
        modified = path.stat().st_mtime_ns if path.is_file() else 0
        return _on_grid(station, grid if geometry.matches(grid) else geometry, modified)
    around = grid_for_swaths([geometry.outline])
    cover = land_cover(station, around, must_overlap=False)
    columns, rows = (
        np.nan_to_num(values, copy=False).clip(0, size - 1).astype(np.int32)
        for values, size in zip(geometry.on(around), (around.width, around.height), strict=True)
    )
    cells = rows * around.width + columns
    return Ground.of(cover.burnable.take(cells), cover.water(cover.classes.take(cells)))


@lru_cache(maxsize=4)
def _on_grid(station: StationSettings, grid: Grid, _modified: int) -> Ground:
    cover = land_cover(station, grid, must_overlap=False)
    return Ground.of(cover.burnable, cover.water(cover.classes))
