"""The land cover under a scene's own pixels."""

from dataclasses import replace

import numpy as np

from ...config.station import StationSettings
from ...geo.grid import Grid
from ...geo.landcover import LandCover, land_cover
from ...geo.placing import grid_for_swaths
from ...geo.swath import Geometry


def cover_under(geometry: Geometry, station: StationSettings, grid: Grid) -> LandCover:
    """`grid` is the station's, whose cover is at hand for a scene that shares it."""
    if isinstance(geometry, Grid):
        return land_cover(station, grid if geometry.matches(grid) else geometry, must_overlap=False)
    if station.landcover is None:  # unknown everywhere, so only the shape matters
        return land_cover(station, replace(grid, height=geometry.shape[0], width=geometry.shape[1]))
    around = grid_for_swaths([geometry.outline])
    cover = land_cover(station, around, must_overlap=False)
    columns, rows = (
        np.nan_to_num(values, copy=False).clip(0, size - 1).astype(np.int32)
        for values, size in zip(geometry.on(around), (around.width, around.height), strict=True)
    )
    cells = rows * around.width + columns
    return replace(cover, classes=cover.classes.take(cells), burnable=cover.burnable.take(cells))
