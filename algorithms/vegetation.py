"""NDVI, its composites, and the two-pair differencing method."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Band, Mask, Scene, as_mask, as_ndvi
from .jit import Part, parallel, serial, share
from .rules import DifferencingRules

PackedNdvi = NDArray[np.int16]
NDVI_STEP = np.float32(1e-4)
NO_NDVI = -32768


@serial
def pixel_ndvi(r1: np.float32, r2: np.float32) -> np.float32:
    value = (r2 - r1) / (r2 + r1)
    return value if abs(value) <= 1 else np.float32(np.nan)


def ndvi(scene: Scene) -> Band:
    """(R2 - R1) / (R2 + R1); NaN where the pixel is unlit or the ratio is outside -1 to 1."""
    out = np.empty(scene.shape, np.float32)
    _ndvi(scene.r1, scene.r2, out)
    return out


def composite(looks: Iterable[ArrayLike]) -> Band:
    """The highest NDVI of each pixel. Each look is NaN wherever it was not clear."""
    best: Band | None = None
    for look in looks:
        if best is None:
            best = as_ndvi("a look", look).copy()
        else:
            _keep_highest(best, as_ndvi("a look", look, best.shape))
    if best is None:
        raise ValueError("a composite needs at least one look")
    return best


def ndvi_differencing(
    autumn_before: ArrayLike,
    autumn_after: ArrayLike,
    spring_before: ArrayLike,
    spring_after: ArrayLike,
    forest: ArrayLike | None = None,
    rules: DifferencingRules | None = None,
) -> Mask:
    """Scars of year Y: forest whose NDVI fell by more than 9% in both pairs (Li and others 2000).

    The autumn pair is 11-20 September of Y - 1 and Y; the spring pair is 21-31 May of Y and Y + 1.
    """
    shape = as_ndvi("autumn_before", autumn_before).shape
    autumn = as_ndvi("autumn_before", autumn_before), as_ndvi("autumn_after", autumn_after, shape)
    spring = (
        as_ndvi("spring_before", spring_before, shape),
        as_ndvi("spring_after", spring_after, shape),
    )
    return fell_in_all([autumn, spring], as_mask("forest", forest, shape), rules)


def fell_in_all(
    pairs: Iterable[tuple[Band, Band]], forest: Mask, rules: DifferencingRules | None
) -> Mask:
    """The pairs are taken one at a time, so that a caller need not hold them all."""
    scar, share = forest.copy(), np.float32((rules or DifferencingRules()).relative_drop)
    for before, after in pairs:
        scar &= (before > 0) & (before - after > share * before)
    return scar


def pack_ndvi(values: Band) -> PackedNdvi:
    """NDVI in steps of 0.0001, as it is stored."""
    out = np.empty(values.shape, np.int16)
    _pack(values, out)
    return out


def unpack_ndvi(packed: PackedNdvi) -> Band:
    out = np.empty(packed.shape, np.float32)
    _unpack(packed, out)
    return out


@parallel
def _ndvi(part: Part, r1: Band, r2: Band, out: Band) -> None:
    for y in share(part, out.shape[0]):
        for x in range(out.shape[1]):
            out[y, x] = pixel_ndvi(r1[y, x], r2[y, x])


@parallel
def _keep_highest(part: Part, best: Band, look: Band) -> None:
    for y in share(part, best.shape[0]):
        for x in range(best.shape[1]):
            best[y, x] = np.fmax(best[y, x], look[y, x])


@parallel
def _pack(part: Part, values: Band, out: PackedNdvi) -> None:
    for y in share(part, out.shape[0]):
        for x in range(out.shape[1]):
            steps = np.rint(values[y, x] / NDVI_STEP)
            out[y, x] = np.int32(steps if abs(values[y, x]) <= 1 else np.float32(NO_NDVI))


@parallel
def _unpack(part: Part, packed: PackedNdvi, out: Band) -> None:
    for y in share(part, out.shape[0]):
        for x in range(out.shape[1]):
            value = np.float32(packed[y, x]) * NDVI_STEP
            out[y, x] = np.float32(np.nan) if packed[y, x] == NO_NDVI else value
