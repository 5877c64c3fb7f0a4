"""Join a day's passes into one view. Each pass is added once, so that it costs what it covers."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ...algorithms.arrays import Bytes, Shape
from ...algorithms.look import Look, clearest
from ...algorithms.sky import MISSING
from ...state.blobs import Blobs
from ...state.codec import decode_json, encode_array, encode_json
from ..records.passes import PassFacts

_LOOK = ("ndvi", "brightness", "sky", "tests")
_MEMBERS = "passes"  # the other layers of a stored view are its tiles, named like "512,1024"
_TILE = 512
_NO_TESTS = np.zeros((0, 0), np.uint8)
Part = tuple[slice, slice]


@dataclass(frozen=True)
class StoredPass:
    facts: PassFacts
    layers: Mapping[str, str]
    acquired: float = 0

    @cached_property
    def identity(self) -> str:
        """Changes whenever its pixels or their place do."""
        blobs = (self.layers.get(name, "")[:16] for name in _LOOK)
        return " ".join([*blobs, *(f"{side.start}:{side.stop}" for side in self.facts.slices)])


@dataclass(eq=False)
class Joined:
    """The best view of the sky by day or night, and the clearest daylight `look`. Both are maxima
    under a total order, so the order of the passes does not matter."""

    sky: Bytes
    look: Look | None

    def add(self, scene: StoredPass, blobs: Blobs) -> None:
        where = scene.facts.slices
        if self.look and "ndvi" in scene.layers:
            look = Look(*blobs.arrays(scene.layers, *_LOOK))
            sky, planes = look.sky, vars(self.look).values()
            under = [np.ascontiguousarray(plane[where]) for plane in planes]
            clearest([Look(*under), look])
            for plane, better in zip(planes, under, strict=True):
                plane[where] = better
        else:
            sky = blobs.array(scene.layers["sky"])
        np.minimum(self.sky[where], sky, out=self.sky[where])

    def tile(self, name: str) -> Bytes:
        """The planes side by side, as bytes."""
        sky = self.sky[part := _part(name)]
        look = self.look or Look.unseen((sky.shape[0], sky.shape[1]))
        planes = [plane[part] if self.look else plane for plane in vars(look).values()]
        return np.hstack([sky, *(plane.view(np.uint8) for plane in planes)])

    def restore(self, name: str, tile: Bytes) -> None:
        left = 0
        for plane in (self.sky, *(vars(self.look).values() if self.look else ())):
            target = plane[_part(name)].view(np.uint8)
            target[:] = tile[:, left : left + target.shape[1]]
            left += target.shape[1]


def join(
    passes: Sequence[StoredPass],
    shape: Shape,
    blobs: Blobs,
    stored: Mapping[str, str] | None = None,
    *,
    tests: bool = False,
) -> tuple[Joined | None, dict[str, str]]:
    """The view, and its layers for the next pass to add to. `stored` are the last ones, of no use
    once a pass in them has changed; without them, or with a single pass, nothing is written.

    Only with `tests` does the look keep those, which one method alone needs.
    """
    if not passes:
        return None, {}
    if len(passes) == 1 and passes[0].facts.window is None:  # a mosaic needs no copy
        return _of_mosaic(passes[0].layers, blobs, tests=tests), {}

    lit, tiles, layers = any("ndvi" in scene.layers for scene in passes), {}, {}
    joined = Joined(np.full(shape, MISSING), Look.unseen(shape) if lit else None)
    by_identity = {scene.identity: scene for scene in passes}
    members = set(decode_json(blobs.get(stored[_MEMBERS]))) if stored else set()
    if stored and members <= by_identity.keys():
        tiles = {name: blob for name, blob in stored.items() if name != _MEMBERS}
    new = [scene for identity, scene in by_identity.items() if not tiles or identity not in members]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: joined.restore(name, blobs.array(tiles[name])), tiles))
        for scene in new:
            joined.add(scene, blobs)
        if stored is not None and len(passes) > 1:
            touched = sorted({name for scene in new for name in _tiles(scene.facts.slices, shape)})
            encoded = pool.map(lambda name: encode_array(joined.tile(name), noisy=True), touched)
            listing = {_MEMBERS: encode_json(sorted(by_identity))}
            layers = tiles | blobs.put_all(dict(zip(touched, encoded, strict=True)) | listing)
    if joined.look and not tests:
        joined.look = replace(joined.look, tests=_NO_TESTS)
    return joined, layers


def _of_mosaic(layers: Mapping[str, str], blobs: Blobs, *, tests: bool) -> Joined:
    if "ndvi" not in layers:
        return Joined(blobs.array(layers["sky"]), None)
    ndvi, brightness, sky, *more = blobs.arrays(layers, *(_LOOK if tests else _LOOK[:-1]))
    return Joined(sky, Look(ndvi, brightness, sky, more[0] if tests else _NO_TESTS))


def _tiles(window: Part, shape: Shape) -> Iterable[str]:
    spans = (range(size)[side] for side, size in zip(window, shape, strict=True))
    corners = product(*(range(span.start - span.start % _TILE, span.stop, _TILE) for span in spans))
    return (f"{top},{left}" for top, left in corners)


def _part(name: str) -> Part:
    top, left = map(int, name.split(","))
    return slice(top, top + _TILE), slice(left, left + _TILE)
