"""A fire, and the season's fires as they are stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import shapely

from ...algorithms.arrays import Pixels
from ...state.blobs import Blobs
from ...state.codec import decode_array, decode_json, encode_array, encode_json
from ..geo.grid import Grid
from ..geo.polygons import to_lonlat
from ..products.views import Feature

NEW, GROWING, HIDDEN, QUIET, OUT = STATUSES = ("new", "growing", "hidden by cloud", "quiet", "out")
_PRIVATE = ("outline", "history", "empty_looks", "absorbed")


@dataclass
class Fire:
    """`view` says how the day saw it. `outline` is hexadecimal WKB in pixel coordinates."""

    id: str
    first_seen: str
    last_seen: str
    status: str = NEW
    view: str = "clear"
    last_look: str = ""
    area_ha: float = 0
    growth_ha: float = 0
    hotspots: int = 0
    direction: str = ""
    region: str = ""
    latitude: float = 0
    longitude: float = 0
    rekindled: bool = False
    has_scar: bool = False
    merged: list[dict[str, str]] = field(default_factory=list)
    absorbed: bool = False
    empty_looks: float = 0
    outline: str = ""
    history: list[list[Any]] = field(default_factory=list)  # day, area in ha, hotspots


@dataclass(eq=False)
class FireState:
    """`owners` gives the position in `fires` of each of the sorted `pixels`."""

    fires: list[Fire]
    pixels: Pixels
    owners: Pixels

    @classmethod
    def load(cls, blobs: Blobs, layers: Mapping[str, str]) -> Self:
        if "fires" not in layers:
            return cls([], *np.zeros((2, 0), np.int64))
        steps, owners = decode_array(blobs.get(layers["fire_owners"]))
        return cls(load_fires(blobs.get(layers["fires"])), np.cumsum(steps), owners.copy())

    def encode(self) -> dict[str, bytes]:
        steps = np.diff(self.pixels, prepend=0)  # small numbers, which compress well
        return {
            "fires": encode_json([vars(fire) for fire in self.fires]),
            "fire_owners": encode_array(np.stack([steps, self.owners])),
        }

    def features(self, grid: Grid) -> list[Feature]:
        """The fires that stand, new ones first and then by growth and size."""
        fires = sorted(
            (fire for fire in self.fires if not fire.absorbed),
            key=lambda f: (
                STATUSES.index(f.status),
                not f.rekindled,
                -f.growth_ha,
                -f.area_ha,
                f.id,
            ),
        )
        shapes = to_lonlat(shapely.from_wkb(np.array([f.outline for f in fires], object)), grid)
        return [
            Feature({k: v for k, v in vars(fire).items() if k not in _PRIVATE}, shape)
            for fire, shape in zip(fires, shapes, strict=True)
        ]

    def renamed_from(self, earlier: "FireState") -> dict[str, str]:
        """The ids of an earlier revision of this day that a late file has changed, old to new."""
        ids = {fire.id for fire in self.fires}
        _, ours, theirs = np.intersect1d(self.pixels, earlier.pixels, True, return_indices=True)
        old, first = np.unique(earlier.owners[theirs], return_index=True)
        return {
            earlier.fires[was].id: self.fires[now].id
            for was, now in zip(old, self.owners[ours[first]], strict=True)
            if earlier.fires[was].id not in ids
        }


def load_fires(content: bytes) -> list[Fire]:
    return [Fire(**fields) for fields in decode_json(content)]
