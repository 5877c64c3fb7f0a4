"""Class values and colours. Classes differ in lightness too, for colour-blind readers."""

from datetime import date, timedelta
from functools import cache

import numpy as np

from ...algorithms.arrays import Bytes, Mask
from ...algorithms.colouring import colour, level_ndvi
from ...algorithms.look import BRIGHTNESS_STEP
from ...algorithms.vegetation import PackedNdvi
from ..geo.outlines import Kind
from ..records.evidence import CLOUD, NOT_OBSERVED

INK, WHITE = (25, 30, 36), (255, 255, 255)
LAND_COLOUR, WATER_COLOUR = (243, 239, 228), (178, 208, 230)
# Each layer of lines has a colour, and for each kind of line a width and a strength.
GEOGRAPHY: dict[str, tuple[tuple[int, int, int], tuple[tuple[Kind, float, float], ...]]] = {
    "shores": ((84, 140, 190), (("rivers", 1, 0.6), ("shores", 1, 0.95))),
    "borders": ((120, 100, 130), (("states", 1, 0.8), ("countries", 2, 0.9))),
}
DEEP_WATER_COLOUR = (52, 96, 140)  # over a picture, whose own water can look like a scar
FRONT_COLOUR = (214, 24, 24)
HOTSPOT_COLOUR = (255, 221, 0)
CLOUD_COLOUR = (226, 234, 244)
UNSEEN_COLOURS = ((120, 124, 130), (146, 150, 156))  # hatched
NIGHT_CLOUD_COLOUR = (200, 198, 214)  # where there is no picture, and the land is pale
FIRE_AREA_COLOUR = (130, 70, 40)
SCAR_RAMP = ((60, 20, 150), (150, 30, 160), (215, 70, 110), (250, 140, 70))  # early to late


@cache
def _false_colours() -> Bytes:
    """R2 mostly as green and R1 as red and blue, muted so that fire stands out."""
    brightness, ndvi = np.arange(256) * BRIGHTNESS_STEP, level_ndvi()[:, None]
    r1, r2 = np.clip(brightness * (1 - ndvi) / 2, 0, None), brightness * (1 + ndvi) / 2
    mixed = np.stack([0.7 * r1 + 0.3 * r2, 0.35 * r1 + 0.75 * r2, 1.1 * r1 + 0.12 * r2], axis=-1)
    return np.asarray(255 * np.clip(mixed * 1.35, 0, 1) ** 0.6, np.uint8)


def false_colour(ndvi: PackedNdvi, brightness: Bytes) -> Bytes:
    return colour(ndvi, brightness, _false_colours())


def ramp(positions: np.ndarray[tuple[int, ...], np.dtype[np.float64]]) -> Bytes:
    stops = np.linspace(0, 1, len(SCAR_RAMP))
    channels = [np.interp(positions, stops, channel) for channel in zip(*SCAR_RAMP, strict=True)]
    return np.stack(channels, axis=-1).astype(np.uint8)


@cache
def scar_colours(first: date, last: date) -> Bytes:
    """A colour for each day of the year, by its place in the season."""
    positions, length = np.ones(367), max((last - first).days, 1)
    for offset in range(length + 1):
        positions[(first + timedelta(offset)).timetuple().tm_yday] = offset / length
    return ramp(positions)


def stripes(shape: tuple[int, ...]) -> Mask:
    rows, columns = (np.arange(side).astype(np.uint8) for side in shape)
    return (rows[:, None] + columns) & 7 < 2


def hatching(unseen: Mask) -> Bytes:
    """How strongly to grey each dot, so that the geography still shows through."""
    return np.asarray(unseen * (np.uint8(70) + stripes(unseen.shape) * np.uint8(110)))


def sky_overlay(classes: Bytes) -> Bytes:
    """RGBA: a veil over cloud, and hatching where nothing was observed."""
    unseen = classes == NOT_OBSERVED
    kinds = (classes == CLOUD) + unseen * np.uint8(2) + (unseen & stripes(classes.shape))
    colours = [(0, 0, 0, 0), (*CLOUD_COLOUR, 190), *((*shade, 255) for shade in UNSEEN_COLOURS)]
    return np.asarray(np.array(colours, np.uint8).take(kinds, axis=0))
