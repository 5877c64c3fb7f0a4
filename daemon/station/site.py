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
from ..geo.files.layers import as_text
from ..geo.grid import Grid
from ..geo.landcover import LandCover, land_cover
from ..geo.polygons import Polygons, Shapes, on_grid, read_polygons
from ..records.hotspots import Hotspot, positions
from ..text import listed, printable

OUTSIDE = "Outside the regions"
_NO_REGION = "no region lies on the grid. Check its CRS, and that longitude comes first. Left out"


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
    def _region_file(self) -> Polygons | None:
        return _configured(self.settings.regions) if self.settings.regions else None

    @cached_property
    def _exclusion_file(self) -> Polygons | None:
        return _configured(self.settings.exclusions) if self.settings.exclusions else None

    @cached_property
    def notes(self) -> list[str]:
        """Whatever in the station's own files is left out, or was taken on trust."""
        files = filter(None, (self._region_file, self._exclusion_file))
        notes = [*self.cover.notes, *(note for file in files for note in file.notes)]
        named = _by_name(self.settings, self._region_file)
        if off := sorted(set(named) - set(self.regions.names)):
            said = "left out the regions that miss the grid" if self.regions.names else _NO_REGION
            notes.append(f"{self.settings.regions}: {said}: {listed(off)}.")
        if self._exclusion_file:
            shapes = on_grid(self._exclusion_file.shapes, self.grid)
            if not shapely.intersects(shapes, self._frame).any():
                notes.append(
                    f"{self.settings.exclusions}: none of its areas lies on the grid, so it "
                    "excludes nothing. Check its CRS, and that longitude comes first."
                )
        return notes

    @property
    def _frame(self) -> shapely.Geometry:
        return shapely.box(0, 0, self.grid.width, self.grid.height)

    @cached_property
    def regions(self) -> Regions:
        named = _by_name(self.settings, self._region_file)
        shapes = on_grid(np.array(list(named.values()), dtype=object), self.grid)
        here = shapely.intersects(shapes, self._frame)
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
        file = self._exclusion_file
        area = shapely.union_all(file.shapes) if file else shapely.Polygon()
        shapely.prepare(area)
        return area

    def not_excluded(self, hotspots: list[Hotspot]) -> list[Hotspot]:
        if self.exclusions.is_empty:
            return hotspots
        inside = shapely.contains_xy(self.exclusions, *positions(hotspots))
        return [spot for spot, excluded in zip(hotspots, inside, strict=True) if not excluded]


def _configured(path: Path) -> Polygons:
    try:
        return read_polygons(path)
    except InputError as error:
        raise ConfigError(str(error)) from error


def read_regions(settings: StationSettings) -> dict[str, shapely.Geometry]:
    """Each region's shape by name. Features that share a name are one region."""
    return _by_name(settings, _configured(settings.regions) if settings.regions else None)


def _by_name(settings: StationSettings, polygons: Polygons | None) -> dict[str, shapely.Geometry]:
    if polygons is None:
        return {}
    names = polygons.field(settings.region_field or "name")
    if names is None and not polygons.fields:
        cause = " ".join(polygons.notes) or f"{settings.regions}: has no attributes."
        raise ConfigError(f"{cause} Each region needs a `name`")
    if names is None:
        raise ConfigError(
            f"{settings.regions}: has no attribute {settings.region_field or 'name'!r}. Set "
            f"`station.region_field` to one of: {', '.join(polygons.fields)}"
        )
    names = np.array([printable(as_text(name)) or "Unnamed" for name in names])
    return {str(n): shapely.union_all(polygons.shapes[names == n]) for n in np.unique(names)}
