"""The operator's own word on where there are static sources, and where there are none."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely

from ...algorithms.arrays import Mask
from ..config.fires import FireSettings
from ..errors import ConfigError, InputError
from ..geo.grid import Floats
from ..geo.vectors import read_features
from .landmarks import public_notes
from .site import Site

_RADIUS_DEGREES = 1.5 / 111.2  # of latitude, around a point or a line


@dataclass(frozen=True, eq=False)
class Areas:
    tree: shapely.STRtree
    notes: list[str]

    def hold(self, longitude: Floats, latitude: Floats) -> Mask:
        inside = np.zeros(longitude.size, bool)
        if len(self.tree):
            inside[self.tree.query(shapely.points(longitude, latitude), "intersects")[0]] = True
        return inside


@dataclass(frozen=True, eq=False)
class Overrule:
    """Where the two overlap, `never` holds: a needless announcement is the lesser harm."""

    always: Areas
    never: Areas

    def applied(self, static: Mask, longitude: Floats, latitude: Floats) -> Mask:
        static = static | self.always.hold(longitude, latitude)
        return static & ~self.never.hold(longitude, latitude)


def read_overrule(settings: FireSettings) -> Overrule:
    return Overrule(
        _areas(settings.always_static, "always_static"),
        _areas(settings.never_static, "never_static"),
    )


@lru_cache(maxsize=2)
def overrule_of(_site: Site, settings: FireSettings) -> Overrule:
    """Read once for a configuration, so that a file being edited cannot fail a day."""
    return read_overrule(settings)


def _areas(path: Path | None, key: str) -> Areas:
    if path is None:
        return Areas(shapely.STRtree([]), [])
    try:
        found = read_features(path)
    except InputError as error:
        raise ConfigError(f"`fires.{key}`: {error}") from error
    areas = [s if shapely.get_dimensions(s) == 2 else _around(s) for s in found.shapes]
    return Areas(shapely.STRtree(areas), public_notes(found, path))


def _around(shape: shapely.Geometry) -> shapely.Geometry:
    scale = np.array([np.cos(np.radians(shape.centroid.y)), 1])
    flat = shapely.transform(shape, lambda xy: xy * scale)
    return shapely.transform(flat.buffer(_RADIUS_DEGREES), lambda xy: xy / scale)
