"""Everything fixed about the ground that a station watches."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio import features

from ...algorithms.arrays import Pixels
from ..clock import station_zone
from ..config.station import StationSettings
from ..errors import ConfigError, InputError
from ..geo.grid import Grid
from ..geo.landcover import LandCover, land_cover
from ..geo.polygons import Polygons, Shapes, on_grid, read_polygons
from ..records.hotspots import Hotspot, positions
from ..text import printable

OUTSIDE = "Outside the regions"


@dataclass(frozen=True, eq=False)
class Regions:
    """Named areas in pixel coordinates. `labels` holds 1 + a position in `names`, or 0."""

    names: tuple[str, ...]
    shapes: Shapes
    labels: NDArray[np.unsignedinteger[Any]]

    def name_at(self, pixels: Pixels) -> list[str]:
        names = ("", *self.names)
        return [names[label] for label in self.labels.ravel()[pixels].tolist()]

    def commonest(self, pixels: Pixels) -> str:
        counts = np.bincount(self.labels.ravel()[pixels], minlength=2)[1:]
        return self.names[counts.argmax()] if counts.any() else ""


@dataclass(frozen=True, eq=False)
class Site:
    settings: StationSettings
    grid: Grid

    @property
    def zone(self) -> tzinfo:
        return station_zone(self.settings.timezone, self.grid.centre[0])

    @cached_property
    def cover(self) -> LandCover:
        return land_cover(self.settings, self.grid)

    @cached_property
    def regions(self) -> Regions:
        named = read_regions(self.settings)
        shapes = on_grid(np.array(list(named.values()), dtype=object), self.grid)
        here = shapely.intersects(shapes, shapely.box(0, 0, self.grid.width, self.grid.height))
        labels = np.zeros(self.grid.shape, np.min_scalar_type(int(here.sum())))
        if here.any():
            features.rasterize(zip(shapes[here], range(1, here.sum() + 1), strict=True), out=labels)
        return Regions(tuple(np.array(list(named), dtype=object)[here]), shapes[here], labels)

    @cached_property
    def borders(self) -> list[NDArray[np.float64]]:
        """The regions' outlines in pixel coordinates, for drawing."""
        rings = shapely.get_rings(shapely.get_parts(shapely.simplify(self.regions.shapes, 0.3)))
        return [shapely.get_coordinates(ring) for ring in rings]

    @cached_property
    def exclusions(self) -> shapely.Geometry:
        """The excluded areas as one shape in longitude and latitude."""
        path = self.settings.exclusions
        area = shapely.union_all(_configured(path).shapes) if path else shapely.Polygon()
        shapely.prepare(area)
        return area

    def not_excluded(self, hotspots: list[Hotspot]) -> list[Hotspot]:
        inside = shapely.contains_xy(self.exclusions, *positions(hotspots))
        return [spot for spot, excluded in zip(hotspots, inside, strict=True) if not excluded]


def _configured(path: Path) -> Polygons:
    try:
        return read_polygons(path)
    except InputError as error:
        raise ConfigError(str(error)) from error


def read_regions(settings: StationSettings) -> dict[str, shapely.Geometry]:
    """Each region's shape by name. Features that share a name are one region."""
    if settings.regions is None:
        return {}
    polygons = _configured(settings.regions)
    names = polygons.field(settings.region_field or "name")
    if names is None:
        raise ConfigError(
            f"{settings.regions}: has no attribute {settings.region_field or 'name'!r}. Set "
            f"`station.region_field` to one of: {', '.join(polygons.fields)}"
        )
    names = np.array([printable(str(name or "")) or "Unnamed" for name in names])
    return {str(n): shapely.union_all(polygons.shapes[names == n]) for n in np.unique(names)}
