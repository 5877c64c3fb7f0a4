"""The season's fires, as they are stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import msgspec
import numpy as np

from ...algorithms.arrays import Mask, Pixels
from ...state.blobs import Blobs
from ...state.codec import decode_json, encode_array, encode_json
from ..geo.grid import Grid
from ..records.fires import OUT, TrackedFire
from ..records.plain import plain
from . import rating
from .places import PLACE, from_cells
from .sightings import Rows, groups
from .sources import SOURCE


@dataclass(eq=False)
class Ground:
    """Who holds which cells: `owners` has a position in the list of fires for each sorted pixel."""

    pixels: Pixels = field(default_factory=lambda: np.zeros(0, np.int64))
    owners: Pixels = field(default_factory=lambda: np.zeros(0, np.int64))

    @classmethod
    def load(cls, blobs: Blobs, blob: str | None) -> Self:
        if blob is None:
            return cls()
        steps, owners = blobs.array(blob)
        return cls(np.cumsum(steps), owners.copy())

    def encode(self) -> bytes:
        steps = np.diff(self.pixels, prepend=0)  # small numbers, which compress well
        return encode_array(np.stack([steps, self.owners]))

    def owners_of(self, pixels: Pixels) -> Pixels:
        return self.owners[np.searchsorted(self.pixels, pixels)]

    def keep(self, kept: Mask) -> None:
        self.pixels, self.owners = self.pixels[kept], self.owners[kept]

    def add(self, pixels: Pixels, owners: Pixels) -> None:
        """A pixel that is held already changes hands."""
        self.pixels, first = np.unique(np.append(pixels, self.pixels), return_index=True)
        self.owners = np.append(owners, self.owners)[first]


@dataclass(eq=False)
class FireState:
    """Static sources hold a ground of their own, so that a wildfire never joins one."""

    fires: list[TrackedFire] = field(default_factory=list)
    wild: Ground = field(default_factory=Ground)
    static: Ground = field(default_factory=Ground)
    places: Rows = field(default_factory=lambda: np.zeros(0, PLACE))
    sources: Rows = field(default_factory=lambda: np.zeros(0, SOURCE))

    @classmethod
    def load(cls, blobs: Blobs, layers: Mapping[str, str], grid: Grid) -> Self:
        if "fires" not in layers:
            return cls()
        fires = load_fires(blobs.get(layers["fires"]))
        wild, static = (Ground.load(blobs, layers.get(n)) for n in ("fire_owners", "static_owners"))
        if "fire_places" not in layers:  # format 1 knew only cells
            return cls(fires, wild, places=from_cells(wild.pixels, wild.owners, grid))
        return cls(fires, wild, static, *(blobs.array(layers[n]) for n in ("fire_places", "heat")))

    def encode(self) -> dict[str, bytes]:
        return {
            "fires": encode_json(plain(self.fires)),
            "fire_owners": self.wild.encode(),
            "static_owners": self.static.encode(),
            "fire_places": encode_array(self.places),
            "heat": encode_array(self.sources),
        }

    def renamed_from(self, earlier: "FireState") -> dict[str, str]:
        """The ids of an earlier revision of this day that a late file has changed, old to new."""
        named, renamed = {fire.id: fire for fire in self.fires}, {}
        for now, then in ((self.static, earlier.static), (self.wild, earlier.wild)):
            _, ours, theirs = np.intersect1d(now.pixels, then.pixels, True, return_indices=True)
            for was, at in groups(then.owners[theirs]).items():
                old = earlier.fires[was].id
                holders = [self.fires[i].id for i in dict.fromkeys(now.owners[ours[at]].tolist())]
                namesake = named.get(old)  # another new fire in its cell may have taken its id
                if old not in holders and (namesake is None or _stands(namesake)):
                    renamed[old] = holders[0]
        return renamed


def _stands(fire: TrackedFire) -> bool:
    return not fire.absorbed and fire.status != OUT


def load_fires(content: bytes) -> list[TrackedFire]:
    fires = msgspec.convert(decode_json(content), list[TrackedFire])
    for fire in fires:
        if not fire.first_time:
            rating.from_format_1(fire)
    return fires
