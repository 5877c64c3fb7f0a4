"""Join a day's passes into one view. Each pass is added once, so that it costs what it covers."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ...algorithms.arrays import Bytes, Shape
from ...algorithms.look import Look, clearest
from ...algorithms.sky import MISSING
from ...state.blobs import Blobs
from ...state.codec import decode_json, encode_json, encode_layer
from ..records.passes import PassFacts

_LOOK = ("ndvi", "brightness", "sky", "tests")


@dataclass(frozen=True)
class StoredPass:
    facts: PassFacts
    layers: Mapping[str, str]

    @property
    def identity(self) -> str:
        """Changes whenever its pixels or their place do."""
        blobs = (self.layers.get(name, "")[:16] for name in _LOOK)
        return " ".join([*blobs, *(f"{side.start}:{side.stop}" for side in self.facts.slices)])


@dataclass(eq=False)
class Joined:
    """The best view of the sky by day or night, and the clearest daylight `look`, on the whole
    grid. Both are maxima under a total order, so the order of the passes does not matter."""

    sky: Bytes | None = None
    look: Look | None = None

    def add(self, scene: StoredPass, shape: Shape, blobs: Blobs) -> None:
        where, whole = scene.facts.slices, scene.facts.window is None
        if self.look and self.sky is self.look.sky:  # a day's only mosaic needed no copy
            self.sky = self.look.sky.copy()
        if "ndvi" in scene.layers:
            look = Look(*blobs.arrays(scene.layers, *_LOOK))
            sky = look.sky
            if self.look is None and whole:
                self.look = look
            else:
                self.look = self.look or Look.unseen(shape)
                under = [np.ascontiguousarray(layer[where]) for layer in vars(self.look).values()]
                clearest([Look(*under), look])
                for layer, better in zip(vars(self.look).values(), under, strict=True):
                    layer[where] = better
        else:
            sky = blobs.array(scene.layers["sky"])
        if self.sky is None and whole:
            self.sky = sky
        else:
            self.sky = np.full(shape, MISSING) if self.sky is None else self.sky
            np.minimum(self.sky[where], sky, out=self.sky[where])


def join(
    passes: Sequence[StoredPass], stored: Mapping[str, str], shape: Shape, blobs: Blobs
) -> Joined:
    """`stored` is an earlier view of the day. It is of no use once a pass in it has changed."""
    waiting, joined = {scene.identity: scene for scene in passes}, Joined()
    members = set(decode_json(blobs.get(stored["passes"]))) if stored else set()
    if members and members <= waiting.keys():
        waiting = {name: scene for name, scene in waiting.items() if name not in members}
        look = Look(*blobs.arrays(stored, *_LOOK)) if "ndvi" in stored else None
        joined = Joined(blobs.array(stored["any_sky"]), look)
    for scene in waiting.values():
        joined.add(scene, shape, blobs)
    return joined


def members_of(passes: Sequence[StoredPass]) -> bytes:
    return encode_json(sorted({scene.identity for scene in passes}))


def save(joined: Joined, passes: Sequence[StoredPass], blobs: Blobs) -> dict[str, str]:
    assert joined.sky is not None
    arrays = {"any_sky": joined.sky} | (vars(joined.look) if joined.look else {})
    with ThreadPoolExecutor(2) as pool:
        encoded = dict(zip(arrays, pool.map(encode_layer, arrays, arrays.values()), strict=True))
    return blobs.put_all(encoded | {"passes": members_of(passes)})
