"""Each pixel's unburned NDVI and brightness, and how today's look compares with them."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .arrays import Band, Bytes, Mask, Pixels, Shape
from .jit import Part, parallel, serial, share, thresholds
from .regional import Regions, field_row
from .rules import RobustScarRules
from .sky import CLEAR
from .vegetation import NDVI_STEP, NO_NDVI, PackedNdvi

# A verdict is one of these two, or else a loss of NDVI in steps of LOSS_STEP.
UNSEEN, UNCHANGED = 0, 1
LOSS_STEP = np.float32(0.005)
_SAME, _GREENER, _FIRST, _HIDDEN, _VEILED, _LOW = (np.uint8(kind) for kind in range(6))
_ZERO, _ONE, _TOP, _MOST_NDVI = (np.float32(value) for value in (0, 1, 255, 10_000))


@dataclass(frozen=True, eq=False)
class Memory:
    """Unburned packed NDVI and brightness, and the days since each pixel last looked so."""

    ndvi: PackedNdvi
    brightness: Bytes
    age: Bytes

    @classmethod
    def empty(cls, shape: Shape) -> Self:
        return cls(np.full(shape, NO_NDVI, np.int16), *np.zeros((2, *shape), np.uint8))


def compare(
    memory: Memory,
    ndvi: PackedNdvi,
    brightness: Bytes,
    sky: Bytes,
    wildland: Mask,
    near_fire: Mask,
    days_passed: int,
    rules: RobustScarRules,
) -> Bytes:
    """Each pixel's verdict, which overwrites `near_fire`. Today's look is added to the memory.

    Sun, view angle, haze and season move whole regions together, so each pixel is measured
    against its region's median change. A burn lowers NDVI and darkens the ground. Smoke, thin
    cloud and bare soil lower NDVI but brighten it, and such a look is no evidence either way.
    """
    regions = Regions(sky.shape, rules.region_pixels)
    change = _sampled_change(regions, memory, ndvi, sky)
    change[~regions.sample(wildland)] = np.nan
    # Burns and residual cloud only lower NDVI, so the noise is read from the upper side.
    median, upper = regions.quantiles(change, 0.5, 0.84)
    ratio = regions.sample(brightness) / np.fmax(regions.sample(memory.brightness), np.float32(1))
    ratio[np.isnan(change)] = np.nan
    (gain,) = regions.quantiles(ratio, 0.5)
    limit = np.maximum(rules.noise_sd * (upper - median), rules.least_loss / NDVI_STEP)

    verdict = near_fire.view(np.uint8)
    _compare(
        ndvi, brightness, sky, near_fire, memory.ndvi, memory.brightness, memory.age,
        regions.spread(median, 0), regions.spread(gain, 1),
        regions.spread(limit, rules.least_loss / float(NDVI_STEP)), regions.side,
        days_passed, thresholds(rules), verdict,
    )  # fmt: skip
    return verdict


def broad_change(memory: Memory, ndvi: PackedNdvi, sky: Bytes, rules: RobustScarRules) -> Band:
    """What `discount_fading` needs of the memory, before `compare` changes it."""
    return _sampled_change(Regions(sky.shape, 2 * rules.region_pixels), memory, ndvi, sky)


def discount_fading(
    verdict: Bytes, low: Pixels, change: Band, classes: Bytes, rules: RobustScarRules
) -> None:
    """Take from each loss what the pixel's whole land-cover class lost beyond its region.

    Broadleaf stands fade in autumn while the conifers around them stay green.
    """
    regions = Regions(verdict.shape, 2 * rules.region_pixels)
    cover = regions.sample(classes)
    (everyone,) = regions.quantiles(change, 0.5)
    counts = np.bincount(classes.ravel()[low])
    fading = np.zeros((counts.size, *everyone.shape), np.float32)
    for kind in np.flatnonzero(counts):
        (own,) = regions.quantiles(np.where(cover == kind, change, np.float32(np.nan)), 0.5)
        fading[kind] = np.clip(np.nan_to_num(everyone - own) * NDVI_STEP, 0, rules.most_fading)
    least = np.maximum(np.float32(rules.least_loss * rules.faint_share) / LOSS_STEP, np.float32(2))
    _discount(verdict, low, classes, np.rint(fading / LOSS_STEP), regions.side, least)


@serial
def _discount(
    verdict: Bytes, low: Pixels, classes: Bytes, steps: Band, side: int, least: np.float32
) -> None:
    for pixel in low:
        y, x = divmod(pixel, verdict.shape[1])
        loss = np.float32(verdict[y, x]) - steps[classes[y, x], y // side, x // side]
        verdict[y, x] = np.int32(loss) if loss >= least else UNCHANGED


def _sampled_change(regions: Regions, memory: Memory, ndvi: PackedNdvi, sky: Bytes) -> Band:
    now, before = regions.sample(ndvi), regions.sample(memory.ndvi)
    usable = (regions.sample(sky) == CLEAR) & (now != NO_NDVI) & (before != NO_NDVI)
    return np.where(usable, now.astype(np.float32) - before, np.float32(np.nan))


# Each row function has one output, since only then does the compiler vectorise it.


@serial
def _classify_row(
    ndvi: PackedNdvi, brightness: Bytes, sky: Bytes, near_fire: Mask, green: PackedNdvi,
    light: Bytes, offset: Band, gain: Band, limit: Band, rules: Any, kinds: Bytes,
) -> None:  # fmt: skip
    rule = rules[0]
    veil_ratio, faint_share, char_ratio = rule.veil_ratio, rule.faint_share, rule.char_ratio
    for x in range(kinds.size):
        fall = np.float32(green[x]) - np.float32(ndvi[x])
        loss, noise = fall + offset[x], limit[x]
        # Failing to green up with the region is no loss: NDVI must really have fallen.
        low = (loss > noise) & (fall + fall > noise)
        brighter = np.float32(brightness[x]) > np.float32(light[x]) * gain[x] * veil_ratio
        # R2 is the brightness times (1 + NDVI) / 2. Char absorbs it, even where ash brightens R1.
        nir = np.float32(brightness[x]) * (_MOST_NDVI + np.float32(ndvi[x]))
        old_nir = np.float32(light[x]) * gain[x] * (_MOST_NDVI + np.float32(green[x]))
        brighter &= nir * veil_ratio * veil_ratio > old_nir
        # Near a fire a smaller loss will do, if R2 has darkened too, as it does under no haze.
        low |= near_fire[x] & (loss > noise * faint_share) & (nir < old_nir * char_ratio)
        kind = _GREENER if loss < -noise else _SAME
        kind = _LOW if low else kind
        kind = _VEILED if low & brighter else kind
        kind = _FIRST if green[x] == NO_NDVI else kind
        kinds[x] = kind if (sky[x] == CLEAR) & (ndvi[x] != NO_NDVI) else _HIDDEN


@serial
def _weigh_row(kinds: Bytes, pace: np.float32, weights: Band) -> None:
    """A much greener look means that the memory was of haze; a lasting veil is bare ground."""
    for x in range(kinds.size):
        kind = kinds[x]
        weight = pace if kind == _SAME else _ZERO
        weight = min(pace + pace, _ONE) if kind == _GREENER else weight
        weight = pace * np.float32(0.2) if kind == _VEILED else weight
        weights[x] = _ONE if kind == _FIRST else weight


@serial
def _remember_ndvi(
    kinds: Bytes, weights: Band, ndvi: PackedNdvi, old: PackedNdvi, offset: Band, pace: np.float32,
    new: PackedNdvi,
) -> None:  # fmt: skip
    for x in range(new.size):
        kind, green, today, shift = kinds[x], np.float32(old[x]), np.float32(ndvi[x]), offset[x]
        # A hidden pixel is taken to fade with its region, but to green only when seen to.
        drift = shift if (kind == _SAME) | (kind == _GREENER) | (shift < _ZERO) else _ZERO
        value = green + pace * drift + weights[x] * (today - shift - green)
        value = min(max(np.rint(value), -_MOST_NDVI), _MOST_NDVI)
        value = green if old[x] == NO_NDVI else value
        new[x] = np.int32(today if kind == _FIRST else value)


@serial
def _remember_brightness(
    weights: Band, brightness: Bytes, old: Bytes, gain: Band, pace: np.float32, new: Bytes
) -> None:
    for x in range(new.size):
        light, ratio = np.float32(old[x]), max(gain[x], np.float32(0.1))
        light += weights[x] * (np.float32(brightness[x]) / ratio - light)
        new[x] = np.int32(min(np.rint(light * (_ONE + pace * (ratio - _ONE))), _TOP))


@serial
def _age_row(kinds: Bytes, old: Bytes, days: int, new: Bytes) -> None:
    elapsed = np.float32(days)
    for x in range(new.size):
        older = min(np.float32(old[x]) + elapsed, _TOP)
        new[x] = np.int32(older if kinds[x] >= _HIDDEN else _ZERO)


@serial
def _verdict_row(
    kinds: Bytes, ndvi: PackedNdvi, green: PackedNdvi, offset: Band, verdict: Bytes
) -> None:
    for x in range(verdict.size):
        loss = np.float32(green[x]) - np.float32(ndvi[x]) + offset[x]
        steps = min(max(np.rint(loss * (NDVI_STEP / LOSS_STEP)), _ONE + _ONE), _TOP)
        said = np.float32(UNCHANGED) if kinds[x] <= _GREENER else np.float32(UNSEEN)
        verdict[x] = np.int32(steps if kinds[x] == _LOW else said)


@parallel
def _compare(
    part: Part, ndvi: PackedNdvi, brightness: Bytes, sky: Bytes, near_fire: Mask,
    greens: PackedNdvi, lights: Bytes, ages: Bytes,
    offsets: Band, gains: Band, limits: Band, side: int, days: int, rules: Any,
    verdict: Bytes,
) -> None:  # fmt: skip
    pace = rules[0].memory_weight
    for y in share(part, sky.shape[0]):
        offset, gain = field_row(offsets, side, y), field_row(gains, side, y)
        kinds, weights = np.empty(sky.shape[1], np.uint8), np.empty(sky.shape[1], np.float32)
        green, light, age = greens[y].copy(), lights[y].copy(), ages[y].copy()
        _classify_row(
            ndvi[y], brightness[y], sky[y], near_fire[y], green, light,
            offset, gain, field_row(limits, side, y), rules, kinds,
        )  # fmt: skip
        _weigh_row(kinds, pace, weights)
        _remember_ndvi(kinds, weights, ndvi[y], green, offset, pace, greens[y])
        _remember_brightness(weights, brightness[y], light, gain, pace, lights[y])
        _age_row(kinds, age, days, ages[y])
        _verdict_row(kinds, ndvi[y], green, offset, verdict[y])
