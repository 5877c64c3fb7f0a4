"""Daily scars that hold under cloud: a lasting loss of NDVI, joined to a fire of the same days."""

import math
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bytes, Days, Mask, Pixels, Scene, Shape, as_classes, as_mask, check_day
from .growth import enclose, grow
from .jit import serial, thresholds
from .look import greenness_and_brightness
from .memory import LOSS_STEP, UNCHANGED, Memory, broad_change, compare, discount_fading
from .pixels import around, distinct, from_level
from .registration import move_back, packed_shift
from .rules import RobustScarRules, SkyRules
from .sky import MISSING, sky_mask
from .vegetation import NO_NDVI, PackedNdvi

# One record for each pixel that has burned, is a hotspot or has lost NDVI, sorted by pixel.
MARK = np.dtype(
    [
        ("pixel", np.int64),
        ("loss", np.float32),  # running mean over the low looks
        ("looks", np.int16),  # low looks in a row
        ("last_green", np.int16),
        ("first_low", np.int16),
        ("last_low", np.int16),
        ("first_hot", np.int16),
        ("last_hot", np.int16),
        ("scar", np.int16),  # the day first seen burning or burned, once confirmed
    ]
)
Marks = NDArray[np.void]


@dataclass(frozen=True, eq=False)
class RobustState:
    """The robust method after `day`. `shift` is that day's slip in rows and columns, if known."""

    day: int
    memory: Memory
    marks: Marks
    shift: tuple[float, float] | None = None

    @classmethod
    def empty(cls, shape: Shape) -> Self:
        return cls(0, Memory.empty(shape), np.zeros(0, MARK))

    @cached_property
    def scars(self) -> Days:
        """The day on which each scar was first seen burning or burned, else 0."""
        scars = np.zeros(self.memory.ndvi.shape, np.uint16)
        scars.ravel()[self.marks["pixel"]] = self.marks["scar"]
        return scars


def robust_step(
    state: RobustState | None,
    scene: Scene,
    hotspots: ArrayLike,
    day: int,
    wildland: ArrayLike | None = None,
    classes: ArrayLike | None = None,
    rules: RobustScarRules | None = None,
    sky_rules: SkyRules | None = None,
) -> RobustState:
    """Advance from `state` (None on a season's first day) with a scene and its hotspot mask.

    `day` counts from 1 and must rise from step to step; days may be skipped. `wildland`
    marks the land that can burn, and `classes` is the land cover.
    """
    check_day(day)
    state = state or RobustState.empty(scene.shape)
    if (shape := state.memory.ndvi.shape) != scene.shape:
        raise ValueError(f"the scene has shape {scene.shape}; the state has {shape}")
    if day <= state.day:
        raise ValueError(f"day is {day}; it must come after the state's day, {state.day}")
    return advance(
        replace(state, memory=deepcopy(state.memory)),
        *greenness_and_brightness(scene.r1, scene.r2),
        sky_mask(scene, sky_rules),
        np.flatnonzero(as_mask("hotspots", hotspots, shape)),
        day,
        as_mask("wildland", wildland, shape),
        as_classes(classes, shape),
        rules or RobustScarRules(),
    )


def advance(
    d1: RobustState,
    ndvi: PackedNdvi,
    brightness: Bytes,
    sky: Bytes,
    hotspots: Pixels,
    day: int,
    wildland: Mask,
    classes: Bytes,
    rules: RobustScarRules,
) -> RobustState:
    """A step from the layers of a `Look`. It takes over `d1`'s memory."""
    shift = packed_shift(d1.memory.ndvi, ndvi, sky)
    if shift and math.hypot(*shift) > 1:
        ndvi, brightness = move_back(ndvi, shift, NO_NDVI), move_back(brightness, shift, 0)
        sky = move_back(sky, shift, MISSING)
    memory, near_fire = d1.memory, _near_fire(d1.marks, hotspots, sky.shape, day, rules)
    change = broad_change(memory, ndvi, sky, rules)
    verdict = compare(memory, ndvi, brightness, sky, wildland, near_fire, day - d1.day, rules)

    low = from_level(verdict, UNCHANGED + 1)
    low = low[wildland.ravel()[low]]
    discount_fading(verdict, low, change, classes, rules)
    marks = _with_records_for(d1.marks, np.append(low, hotspots))
    pixels = marks["pixel"].copy()
    burning = np.searchsorted(pixels, hotspots)
    _record_look(marks, verdict.ravel(), memory.age.ravel(), burning, day, rules.link_days)
    grow(marks, pixels, wildland.ravel(), memory.ndvi, thresholds(rules))
    active = np.maximum(marks["last_low"], marks["last_hot"]) >= day - rules.link_days
    marks = _with_records_for(marks, around(pixels[active & (marks["scar"] > 0)], sky.shape))
    enclose(marks, marks["pixel"].copy(), wildland.ravel(), sky.shape[1], thresholds(rules))
    kept = _forget(marks, memory.ndvi.ravel(), memory.age.ravel(), day, thresholds(rules))
    return RobustState(day, memory, marks[:kept], shift)


def _near_fire(
    marks: Marks, hotspots: Pixels, shape: tuple[int, ...], day: int, rules: RobustScarRules
) -> Mask:
    recent = marks["pixel"][marks["last_hot"] >= max(day - rules.forget_days, 1)]
    near = np.zeros(shape, bool)
    _paint_squares(np.append(recent, hotspots), rules.near_pixels, near)
    return near


@serial
def _paint_squares(pixels: Pixels, reach: int, mask: Mask) -> None:
    for pixel in pixels:
        y, x = divmod(pixel, mask.shape[1])
        mask[max(y - reach, 0) : y + reach + 1, max(x - reach, 0) : x + reach + 1] = True


def _with_records_for(marks: Marks, pixels: Pixels) -> Marks:
    merged = np.zeros(marks.size + pixels.size, MARK)
    return merged[: _merge(marks, distinct(pixels), merged)]


@serial
def _merge(marks: Any, pixels: Pixels, merged: Any) -> int:
    i = j = total = 0
    while i < marks.size or j < pixels.size:
        if j == pixels.size or (i < marks.size and marks[i].pixel <= pixels[j]):
            j += j < pixels.size and marks[i].pixel == pixels[j]
            merged[total] = marks[i]
            i += 1
        else:
            merged[total].pixel = pixels[j]
            j += 1
        total += 1
    return total


@serial
def _forget(marks: Any, green: PackedNdvi, age: Bytes, day: int, rules: Any) -> int:
    """Move the records that still matter to the front, and return their count."""
    kept, rule = 0, rules[0]
    for i in range(marks.size):
        mark = marks[i]
        idle = not mark.scar and (not mark.last_hot or day - mark.last_hot > rule.forget_days)
        # A loss that no fire explains (a clear-cut, a flood, autumn) becomes the unburned level.
        stale = idle and mark.looks >= rule.looks and day - mark.first_low > rule.forget_days
        if stale or mark.scar:
            green[mark.pixel] = NO_NDVI
        # A hotspot is kept until the ground has been seen again, however long the cloud stays.
        cleared = idle and not mark.looks and day - np.int64(age[mark.pixel]) > mark.last_hot
        if not stale and not cleared:
            marks[kept] = mark
            kept += 1
    return kept


@serial
def _record_look(
    marks: Any, verdicts: Bytes, ages: Bytes, burning: Pixels, day: int, link_days: int
) -> None:
    for i in burning:
        if marks[i].first_hot == 0 or day - marks[i].last_hot > link_days:
            marks[i].first_hot = day
        marks[i].last_hot = day
    for i in range(marks.size):
        mark = marks[i]
        verdict = verdicts[mark.pixel]
        if mark.scar:
            continue
        if verdict == UNCHANGED:
            mark.looks, mark.loss, mark.first_low = 0, 0, 0
        elif verdict > UNCHANGED:
            if mark.looks == 0:
                mark.first_low, mark.last_green = day, day - ages[mark.pixel]
            mark.looks, mark.last_low = mark.looks + 1, day
            mark.loss += (verdict * LOSS_STEP - mark.loss) / min(mark.looks, 3)
