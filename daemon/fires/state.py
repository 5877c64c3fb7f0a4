"""The season's fires, as they are stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import msgspec
import numpy as np
import shapely

from ...algorithms.arrays import Pixels
from ...state.blobs import Blobs
from ...state.codec import decode_json, encode_array, encode_json
from ..geo.grid import Grid
from ..geo.polygons import to_lonlat
from ..records.fires import STATUSES, Feature, Fire, TrackedFire
from ..records.plain import plain


@dataclass(eq=False)
class FireState:
    """`owners` gives the position in `fires` of each of the sorted `pixels`."""

    fires: list[TrackedFire]
    pixels: Pixels
    owners: Pixels

    @classmethod
    def load(cls, blobs: Blobs, layers: Mapping[str, str]) -> Self:
        if "fires" not in layers:
            return cls([], *np.zeros((2, 0), np.int64))
        steps, owners = blobs.array(layers["fire_owners"])
        return cls(load_fires(blobs.get(layers["fires"])), np.cumsum(steps), owners.copy())

    def encode(self) -> dict[str, bytes]:
        steps = np.diff(self.pixels, prepend=0)  # small numbers, which compress well
        return {
            "fires": encode_json(plain(self.fires)),
            "fire_owners": encode_array(np.stack([steps, self.owners])),
        }

    def features(self, grid: Grid) -> list[Feature[Fire]]:
        """The fires that stand, new ones first and then by growth and size."""
        fires = sorted((fire for fire in self.fires if not fire.absorbed), key=_urgency)
        shapes = to_lonlat(shapely.from_wkb(np.array([f.outline for f in fires], object)), grid)
        return list(map(Feature, msgspec.convert(plain(fires), list[Fire]), shapes))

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


def _urgency(fire: Fire) -> tuple[int, bool, float, float, str]:
    return STATUSES.index(fire.status), not fire.rekindled, -fire.growth_ha, -fire.area_ha, fire.id


def load_fires(content: bytes) -> list[TrackedFire]:
    return msgspec.convert(decode_json(content), list[TrackedFire])
