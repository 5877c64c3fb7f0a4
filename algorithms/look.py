"""A scene reduced to what the scar methods need, small enough to keep for a rewind."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from .arrays import Band, Bytes, Shape
from .dynamic import FIRE_LIKE
from .jit import Part, parallel, serial, share
from .sky import CLEAR, MISSING
from .vegetation import NDVI_STEP, NO_NDVI, PackedNdvi, pixel_ndvi

BRIGHTNESS_STEP = np.float32(0.005)


@dataclass(frozen=True, eq=False)
class Look:
    """Packed NDVI, R1 + R2 in steps of 0.005, the sky class, and the dynamic method's tests."""

    ndvi: PackedNdvi
    brightness: Bytes
    sky: Bytes
    tests: Bytes

    @classmethod
    def unseen(cls, shape: Shape) -> Self:
        brightness, tests = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
        return cls(np.full(shape, NO_NDVI, np.int16), brightness, np.full(shape, MISSING), tests)


def greenness_and_brightness(r1: Band, r2: Band) -> tuple[PackedNdvi, Bytes]:
    ndvi, brightness = np.empty(r1.shape, np.int16), np.empty(r1.shape, np.uint8)
    _reduce(r1, r2, ndvi, brightness)
    return ndvi, brightness


def clear_ndvi(ndvi: PackedNdvi, sky: Bytes) -> PackedNdvi:
    """NDVI where the sky was clear. The fill is the lowest int16, so a maximum ignores it."""
    return np.where(sky == CLEAR, ndvi, np.int16(NO_NDVI))


def clearest(looks: Iterable[Look]) -> Look | None:
    """Each pixel from its best daylight view: the clearest, then a burning one, then the greenest.

    The first look is overwritten.
    """
    best = None
    for look in looks:
        if best is None:
            best = look
        else:
            _keep_better(*vars(best).values(), *vars(look).values())
    return best


@parallel
def _reduce(part: Part, r1: Band, r2: Band, ndvi: PackedNdvi, brightness: Bytes) -> None:
    for y in share(part, r1.shape[0]):
        red, nir = r1[y], r2[y]
        for x in range(red.size):
            steps = np.rint(pixel_ndvi(red[x], nir[x]) / NDVI_STEP)
            ndvi[y, x] = np.int32(steps if steps == steps else np.float32(NO_NDVI))
            level = np.rint((red[x] + nir[x]) / BRIGHTNESS_STEP)
            level = level if level > 0 else np.float32(0)
            brightness[y, x] = np.int32(level if level < 255 else np.float32(255))


@serial
def _rank(ndvi: int, brightness: int, sky: int, tests: int) -> tuple[bool, int, int, int, int, int]:
    return ndvi != NO_NDVI, -int(np.int64(sky)), tests & FIRE_LIKE, ndvi, brightness, tests


@parallel
def _keep_better(
    part: Part, ndvi: PackedNdvi, brightness: Bytes, sky: Bytes, tests: Bytes,
    other_ndvi: PackedNdvi, other_brightness: Bytes, other_sky: Bytes, other_tests: Bytes,
) -> None:  # fmt: skip
    for y in share(part, sky.shape[0]):
        for x in range(sky.shape[1]):
            # The order is total, so that looks can be joined in any order.
            own = _rank(ndvi[y, x], brightness[y, x], sky[y, x], tests[y, x])
            other = _rank(
                other_ndvi[y, x], other_brightness[y, x], other_sky[y, x], other_tests[y, x]
            )
            if other > own:
                ndvi[y, x], brightness[y, x] = other_ndvi[y, x], other_brightness[y, x]
                sky[y, x], tests[y, x] = other_sky[y, x], other_tests[y, x]
