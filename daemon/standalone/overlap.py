"""What a map and a survey have in common, for a raster by its pixels and for fires by shape."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
import shapely

from ...algorithms.arrays import Mask, Pixels
from ...algorithms.pixels import clusters
from ..geo.grid import Floats, Grid
from ..geo.polygons import Shapes, area_ha, covered_pixels, read_polygons
from ..geo.rasters import is_simulated, read_first_band
from ..readers.burn_inputs import fire_and_unknown
from ..records.fires import STATIC


@dataclass(frozen=True, eq=False, kw_only=True)
class Overlap:
    """Areas in hectares. `links` are rows of a perimeter and a burn that overlap."""

    mapped: float
    surveyed: float
    both: float
    unobserved: float  # of the survey
    burn_areas: Floats
    links: Pixels


class Mapped(Protocol):
    @property
    def grid(self) -> Grid | None: ...
    @property
    def simulated(self) -> bool: ...
    @property
    def empty(self) -> bool: ...
    def against(self, shapes: Shapes, placed: Shapes) -> Overlap:
        """The survey in longitude and latitude, and the same in the grid's pixel coordinates."""


def read_map(path: Path) -> Mapped:
    if path.suffix.lower() in (".geojson", ".json", ".gpkg", ".shp"):
        return _read_fires(path)
    band = read_first_band(path)
    return _Raster(band.grid, is_simulated(band.tags), *fire_and_unknown(band))


@dataclass(frozen=True, eq=False)
class _Raster:
    grid: Grid
    simulated: bool
    burned: Mask
    unknown: Mask

    @property
    def empty(self) -> bool:
        return not self.burned.any()

    def against(self, shapes: Shapes, placed: Shapes) -> Overlap:
        """Pixels count by their centres and true areas."""
        grid, burned, surveyed = self.grid, self.burned, np.zeros(self.grid.shape, bool)
        pixels, labels = clusters(burned, np.flatnonzero(burned))
        order, links = np.argsort(pixels), list[tuple[int, int]]()
        for index, shape in enumerate(placed):
            surveyed.ravel()[under := covered_pixels(shape, grid)] = True
            under = under if under.size else covered_pixels(shape, grid, touched=True)
            hits = order[np.searchsorted(pixels, under[burned.ravel()[under]], sorter=order)]
            links += [(index, label) for label in np.unique(labels[hits]).tolist()]

        def hectares(mask: Mask) -> float:
            return float(grid.areas_ha(np.flatnonzero(mask)).sum())

        return Overlap(
            mapped=hectares(burned),
            surveyed=hectares(surveyed),
            both=hectares(burned & surveyed),
            unobserved=hectares(surveyed & self.unknown),
            burn_areas=np.bincount(labels, grid.areas_ha(pixels)).astype(float),
            links=np.array(links, np.int64).reshape(-1, 2),
        )


@dataclass(frozen=True, eq=False)
class _Fires:
    grid: Grid | None
    simulated: bool
    fires: Shapes

    @property
    def empty(self) -> bool:
        return not self.fires.size

    def against(self, shapes: Shapes, placed: Shapes) -> Overlap:
        ours, theirs = shapely.union_all(self.fires), shapely.union_all(shapes)
        shared = shapely.get_parts(shapely.intersection(ours, theirs))
        return Overlap(
            mapped=area_ha(ours),
            surveyed=area_ha(theirs),
            both=sum(map(area_ha, shared[shapely.area(shared) > 0])),
            unobserved=0,
            burn_areas=np.array([area_ha(fire) for fire in self.fires]),
            links=shapely.STRtree(self.fires).query(shapes, "intersects").T,
        )


def _read_fires(path: Path) -> _Fires:
    """Our own fires.geojson says which grid it covers. Static sources are not fires."""
    try:
        said = json.loads(path.read_bytes()) if path.suffix.lower().endswith("json") else {}
        grid = Grid.from_json(said["grid"]) if "grid" in said else None
        simulated, nothing = said.get("simulated") is True, said.get("features") == []
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        grid, simulated, nothing = None, False, False  # the reader will say what is wrong
    if nothing:
        return _Fires(grid, simulated, np.array([], object))
    found = read_polygons(path)
    ratings = found.field("rating")
    return _Fires(
        grid, simulated, found.shapes if ratings is None else found.shapes[ratings != STATIC]
    )
