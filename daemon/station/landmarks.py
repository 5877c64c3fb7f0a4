"""The towns, and the operator's assets, that fires are measured against."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import shapely
from scipy import spatial

from ..errors import ConfigError, InputError
from ..geo.grid import earth_centred_km
from ..geo.polygons import Shapes
from ..geo.rasters import file_hash
from ..geo.towns import Towns, towns
from ..geo.vectors import Features, read_features
from ..records.plain import digest
from ..text import printable
from .site import Site

_NAME_FIELDS = ("name", "title", "label", "asset", "site", "id")
_LONGEST_NAME = 120


@dataclass(frozen=True, eq=False)
class Assets:
    """`notes` name whatever in the file was not used as it stood."""

    names: list[str]
    shapes: Shapes
    notes: list[str]
    sha256: str


def public_notes(found: Features | Towns, path: Path) -> list[str]:
    """Products are public, so they name a file without its folder."""
    return [note.replace(str(path), path.name) for note in found.notes]


def read_assets(path: Path | None) -> Assets:
    if path is None:
        return Assets([], np.array([], object), [], "")
    try:
        found = read_features(path)
    except InputError as error:
        raise ConfigError(f"`station.assets`: {error}") from error
    like_a_name = [field for field in found.fields if "name" in field.lower()]
    given, notes = (
        found.field(*_NAME_FIELDS[:1], *like_a_name, *_NAME_FIELDS[1:]),
        public_notes(found, path),
    )
    names = [
        "" if name is None or name != name else printable(str(name))[:_LONGEST_NAME]
        for name in ([None] * len(found.shapes) if given is None else given.tolist())
    ]
    if unnamed := names.count(""):
        notes.append(f"{path.name}: assets with no `name` ({unnamed:,}) go by their number.")
    names = [name or f"asset {number}" for number, name in enumerate(names, 1)]
    return Assets(names, found.shapes, notes, file_hash(path))


@dataclass(frozen=True, eq=False)
class Landmarks:
    """`names` and `tree` hold the towns and then the assets. Towns are read when first needed."""

    site: Site
    assets: Assets

    @cached_property
    def digest(self) -> str:
        own_towns = self.site.settings.places
        return digest([self.assets.sha256, own_towns and file_hash(own_towns)])[:8]

    @cached_property
    def towns(self) -> Towns:
        return towns(self.site.grid, self.site.settings.places)

    @property
    def notes(self) -> list[str]:
        path = self.site.settings.places
        return self.assets.notes + (public_notes(self.towns, path) if path else [])

    @cached_property
    def town_tree(self) -> spatial.KDTree:
        return spatial.KDTree(earth_centred_km(self.towns.longitude, self.towns.latitude))

    @cached_property
    def names(self) -> list[str]:
        return [*self.towns.names, *self.assets.names]

    @cached_property
    def tree(self) -> shapely.STRtree:
        centres = shapely.points(np.column_stack([self.towns.longitude, self.towns.latitude]))
        return shapely.STRtree(np.append(centres, self.assets.shapes))


@lru_cache(maxsize=2)
def landmarks_of(site: Site) -> Landmarks:
    """Read once for a configuration, so that a file being edited cannot fail a day."""
    landmarks = Landmarks(site, read_assets(site.settings.assets))
    if site.settings.places:
        _ = landmarks.towns, landmarks.digest
    return landmarks
