"""Each pixel's unburned NDVI and brightness, and how today's look compares with them."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .arrays import Band, Bytes, Mask, Pixels, Shape
from .jit import parallel, prange, serial, thresholds
from .regional import Regions, field_row
from .rules import RobustScarRules
from .sky import CLEAR
from .vegetation import NDVI_STEP, NO_NDVI, PackedNdvi

# A verdict is one of these two, or else a loss of NDVI in steps of LOSS_STEP.
UNSEEN, UNCHANGED = 0, 1
LOSS_STEP = np.float32(0.005)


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
    days_passed: int,
    rules: RobustScarRules,
) -> tuple[Memory, Bytes]:
    """The memory after today's look, and each pixel's verdict.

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

    after = Memory(*(np.empty_like(layer) for layer in vars(memory).values()))
    verdict = np.empty(sky.shape, np.uint8)
    _compare(
        ndvi, brightness, sky, memory.ndvi, memory.brightness, memory.age,
        regions.spread(median, 0), regions.spread(gain, 1),
        regions.spread(limit, rules.least_loss / float(NDVI_STEP)), regions.side,
        days_passed, thresholds(rules), after.ndvi, after.brightness, after.age, verdict,
    )  # fmt: skip
    return after, verdict


def discount_fading(
    verdict: Bytes,
    low: Pixels,
    memory: Memory,
    ndvi: PackedNdvi,
    sky: Bytes,
    classes: Bytes,
    rules: RobustScarRules,
) -> None:
    """Take from each loss what the pixel's whole land-cover class lost beyond its region.

    Broadleaf stands fade in autumn while the conifers around them stay green.
    """
    regions = Regions(sky.shape, 2 * rules.region_pixels)
    change, cover = _sampled_change(regions, memory, ndvi, sky), regions.sample(classes)
    (everyone,) = regions.quantiles(change, 0.5)
    kinds = classes.ravel()[low]
    rows, columns = np.divmod(low, sky.shape[1])
    fading = np.zeros(low.size, np.float32)
    for kind in np.flatnonzero(np.bincount(kinds)):
        (own,) = regions.quantiles(np.where(cover == kind, change, np.float32(np.nan)), 0.5)
        extra = np.clip(np.nan_to_num(everyone - own) * NDVI_STEP, 0, rules.most_fading)
        fading[kinds == kind] = extra[rows // regions.side, columns // regions.side][kinds == kind]
    loss = verdict.ravel()[low] - np.rint(fading / LOSS_STEP)
    verdict.ravel()[low] = np.where(loss >= max(rules.least_loss / LOSS_STEP, 2), loss, UNCHANGED)


def _sampled_change(regions: Regions, memory: Memory, ndvi: PackedNdvi, sky: Bytes) -> Band:
    now, before = regions.sample(ndvi), regions.sample(memory.ndvi)
    usable = (regions.sample(sky) == CLEAR) & (now != NO_NDVI) & (before != NO_NDVI)
    return np.where(usable, now.astype(np.float32) - before, np.float32(np.nan))


@serial
def _compare_row(
    ndvi: PackedNdvi, brightness: Bytes, sky: Bytes,
    old_ndvi: PackedNdvi, old_brightness: Bytes, old_age: Bytes,
    offset: Band, gain: Band, limit: Band, days: int, rules: Any,
    new_ndvi: PackedNdvi, new_brightness: Bytes, new_age: Bytes, verdict: Bytes,
) -> None:  # fmt: skip
    zero, one, top = np.float32(0), np.float32(1), np.float32(255)
    pace, veil_ratio = rules[0].memory_weight, rules[0].veil_ratio
    elapsed, most = np.float32(days), one / NDVI_STEP
    for x in range(sky.size):
        green, light = np.float32(old_ndvi[x]), np.float32(old_brightness[x])
        seen = (sky[x] == CLEAR) & (ndvi[x] != NO_NDVI)
        known = old_ndvi[x] != NO_NDVI
        loss = green + offset[x] - np.float32(ndvi[x])
        shine = np.float32(brightness[x]) / max(gain[x], np.float32(0.1))
        # Failing to green up with the region is no loss: NDVI must really have fallen.
        fell = loss - offset[x] > limit[x] * np.float32(0.5)
        low = seen & known & (loss > limit[x]) & fell
        veiled = low & (shine > light * veil_ratio)

        # A much greener look means that the memory was of haze; a lasting veil is bare ground.
        weight = pace + pace if loss < -limit[x] else pace
        weight = zero if low | ~seen else weight
        weight = pace * np.float32(0.2) if veiled else weight
        # A hidden pixel is taken to fade with its region, but to green only when seen to.
        drift = min(offset[x], zero) if low | ~seen else offset[x]
        green = green + pace * drift - weight * loss
        light = (light + weight * (shine - light)) * (one + pace * (gain[x] - one))

        green = min(max(green if known else np.float32(ndvi[x]), -most), most)
        new_ndvi[x] = np.int32(np.rint(green) if known | seen else np.float32(NO_NDVI))
        new_brightness[x] = np.int32(min(np.rint(light if known else shine), top))
        new_age[x] = np.int32(zero if seen & ~low else min(np.float32(old_age[x]) + elapsed, top))
        steps = min(max(np.rint(loss * (NDVI_STEP / LOSS_STEP)), one + one), top)
        said = steps if low else np.float32(UNCHANGED)
        verdict[x] = np.int32(said if seen & known & ~veiled else np.float32(UNSEEN))


@parallel
def _compare(
    ndvi: PackedNdvi, brightness: Bytes, sky: Bytes,
    old_ndvi: PackedNdvi, old_brightness: Bytes, old_age: Bytes,
    offset: Band, gain: Band, limit: Band, side: int, days: int, rules: Any,
    new_ndvi: PackedNdvi, new_brightness: Bytes, new_age: Bytes, verdict: Bytes,
) -> None:  # fmt: skip
    for row in prange(sky.shape[0]):
        y = int(np.int64(row))
        _compare_row(
            ndvi[y], brightness[y], sky[y], old_ndvi[y], old_brightness[y], old_age[y],
            field_row(offset, side, y), field_row(gain, side, y), field_row(limit, side, y),
            days, rules, new_ndvi[y], new_brightness[y], new_age[y], verdict[y],
        )  # fmt: skip
