"""One pass over a scene, to find the few pixels that may be fire."""

from typing import Any

import numpy as np

from .arrays import Band, Bytes, Mask, Pixels, Scene, Shape
from .jit import Part, parallel, serial, share, thresholds
from .pixels import from_level, row_maxima
from .radiometry import C2, Lighting, Radiometer, radiance
from .regional import Regions, field_row
from .rules import RobustDetectionRules

# A pixel's kind, in order of its fitness to be a background. CANDIDATE is a flag beside it.
GROUND, WATER, CLOUD, FLAME, FOLDED, ABSENT = (np.uint8(kind) for kind in range(6))
CANDIDATE, KIND, _WARM = np.uint8(8), np.uint8(7), np.uint8(16)
_PROBE = 3  # pixels from a candidate to those that it is first compared with
_REGION, _BLOCK = 128, 32
_ZERO = np.float32(0)


class Survey:
    """Each pixel's kind, and the `candidates` that deserve a closer look. Given some
    pixels to be `near`, it holds only as far as their surroundings reach."""

    def __init__(
        self,
        scene: Scene,
        light: Lighting,
        water: Mask,
        radiometer: Radiometer,
        rules: RobustDetectionRules,
        near: Pixels | None = None,
    ) -> None:
        self.scene, self.light, self.radiometer, self.rules = scene, light, radiometer, rules
        self._water = water.ravel()  # a single row stands for every row
        self.bands = light.r1, light.r2, scene.t3, scene.t4
        self.kinds = np.zeros(scene.shape, np.uint8)
        counts = np.zeros(scene.shape[0], np.int64)
        cloud = rules.cloud_ratio * radiometer.sunlight / radiance(radiometer.wavelength, 300)
        channel = np.float32(C2 / radiometer.wavelength), np.float32(cloud)
        wanted = _blocks_near(near, scene.shape, int(rules.largest_window) // 2 + 1)
        usual, limits = self._usual_t34(), thresholds(rules)
        _classify(*self.bands, water, wanted, *usual, *channel, limits, self.kinds, counts)
        ends = np.cumsum(counts)
        self.candidates = np.empty(ends[-1], np.int64)
        _collect(self.kinds, ends - counts, ends, self.candidates)

        tops = row_maxima(scene.t3)
        self.saturated_from = radiometer.saturated_from(
            scene.t3[np.flatnonzero(tops == tops.max())[:8]]
        )

    def _usual_t34(self) -> tuple[Band, int]:
        """Each region's T3 - T4 over open land. In dry country it is that of a flame elsewhere."""
        regions = Regions(self.scene.shape, _REGION)
        r1, r2, t3, t4 = (regions.sample(band) for band in self.bands)
        land = (t4 > self.rules.scorched_t4) & ~(r1 + r2 > self.rules.cloud_r12)
        (median,) = regions.quantiles(np.where(land, t3 - t4, np.float32(np.nan)), 0.5)
        return regions.spread(median, 0), regions.side

    def saturated(self) -> Pixels:
        return from_level(self.scene.t3, self.saturated_from)

    def wet(self, pixels: Pixels) -> Mask:
        """By its reflectance or by the mask, which still holds where glint looks like flame."""
        masked = self._water.take(pixels % self._water.size)
        return np.asarray(masked | (self.kind(pixels) == WATER))

    def kind(self, pixels: Pixels) -> Bytes:
        return np.asarray(self.kinds.ravel()[pixels] & KIND)


def _blocks_near(pixels: Pixels | None, shape: Shape, reach: int) -> Mask:
    wanted = np.full([-(-side // _BLOCK) for side in shape], pixels is None)
    if pixels is not None:
        steps = np.append(np.arange(-reach, reach, _BLOCK), reach)
        rows, columns = (
            (places[:, None] + steps).clip(0, side - 1) // _BLOCK
            for places, side in zip(np.divmod(pixels, shape[1]), shape, strict=True)
        )
        wanted[rows[:, :, None], columns[:, None]] = True
    return wanted


@serial
def _relative_radiance(kelvin: np.float32, rate: np.float32) -> np.float32:
    """Wien's law, relative to 300 K. A power of a cubic vectorises, where `exp` would not."""
    u = rate * (np.float32(1 / 300) - np.float32(1) / kelvin) * np.float32(1 / 8)
    value = np.float32(1) + u * (np.float32(1) + u * (np.float32(1 / 2) + u * np.float32(1 / 6)))
    value *= value
    value *= value
    return value * value


@serial
def _classify_row(
    r1: Band,
    r2: Band,
    t3: Band,
    t4: Band,
    water: Mask,
    usual: Band,
    rate: np.float32,
    sunlit: np.float32,
    rules: Any,
    kinds: Bytes,
) -> None:
    """With no branch, so that it vectorises."""
    rule = rules[0]
    for x in range(kinds.size):
        bright, t34 = r1[x] + r2[x], t3[x] - t4[x]
        cloud = (t4[x] < rule.cloud_t4) | ((bright > rule.cloud_r12) & (t4[x] < rule.warm_cloud_t4))
        wet = water[x] | ((r2[x] < r1[x]) & (r2[x] < rule.water_r2) & (r2[x] > rule.water_r2 / 10))
        flame = (t3[x] > rule.intense_t3) | ((t3[x] > rule.flame_t3) & ~(r2[x] > rule.flame_r2))
        flame &= (t34 > rule.flame_t34) & (t34 > min(usual[x], rule.driest_t34) + rule.flame_margin)
        folded = (t4[x] > rule.folded_t4) & (t34 < -rule.folded_t43)
        kind = WATER if wet else GROUND
        kind = CLOUD if cloud else kind
        kind = FLAME if flame else kind
        kind = FOLDED if folded else kind
        warm = (t3[x] > rule.least_t3) & (t34 > rule.least_t34)
        warm &= ~(cloud & (r2[x] > rule.bright_r2))
        excess = _relative_radiance(t3[x], rate) - _relative_radiance(t4[x], rate)
        warm &= ~(excess <= sunlit * r1[x])
        glowing = (t4[x] > rule.glowing_t4) & (t34 < 0)
        kind = np.uint8(kind | _WARM) if warm | folded | glowing else kind
        kinds[x] = kind if np.isfinite(t34) else ABSENT


@serial
def _screen_row(
    r1: Band, t3: Band, t4: Band, y: int, start: int, stop: int, rules: Any, kinds: Bytes
) -> int:
    """Flag the row's candidates among its warm pixels, and return their count.

    Two of eight pixels some way off must be missing, or lower in T3 and in T3 - T4, and the more
    so the redder this one is. Where T3 is below T4, and so is no guide, they must be lower in T4.
    """
    rule, total = rules[0], 0
    rows = max(y - _PROBE, 0), y, min(y + _PROBE, t3.shape[0] - 1)
    for x in range(start, stop):
        if kinds[np.uint64(x)] < _WARM:
            continue
        kind, own3, own4, lower = kinds[x] & KIND, t3[y, x], t4[y, x], 0
        for row in rows:
            for column in (max(x - _PROBE, 0), x, min(x + _PROBE, kinds.size - 1)):
                rise3, rise4 = own3 - t3[row, column], own4 - t4[row, column]
                redder = r1[y, x] - r1[row, column]
                least = rule.least_rise + (rule.red_kelvin * redder if redder > 0 else _ZERO)
                hotter = ~((rise3 <= least) | (rise3 - rise4 <= least))
                lower += rise4 > rule.glowing_rise if own3 < own4 else hotter
        wanted = (lower >= 2) | (kind == FOLDED) | ((kind == FLAME) & (own3 > rule.intense_t3))
        kinds[x] = kind | CANDIDATE * wanted
        total += wanted
    return total


@parallel
def _classify(
    part: Part,
    r1: Band,
    r2: Band,
    t3: Band,
    t4: Band,
    water: Mask,
    wanted: Mask,
    usual: Band,
    side: int,
    rate: np.float32,
    sunlit: np.float32,
    rules: Any,
    kinds: Bytes,
    counts: Pixels,
) -> None:
    for y in share(part, t3.shape[0]):
        wet, level = water[y % water.shape[0]], field_row(usual, side, y)
        blocks, a = wanted[y // _BLOCK], 0
        for end in range(blocks.size + 1):
            if end < blocks.size and blocks[end]:
                continue
            b = min(end * _BLOCK, kinds.shape[1])
            if b > a:
                _classify_row(
                    r1[y, a:b], r2[y, a:b], t3[y, a:b], t4[y, a:b], wet[a:b], level[a:b],
                    rate, sunlit, rules, kinds[y, a:b],
                )  # fmt: skip
                counts[y] += _screen_row(r1, t3, t4, y, a, b, rules, kinds[y])
            a = b + _BLOCK


@parallel
def _collect(part: Part, kinds: Bytes, starts: Pixels, ends: Pixels, pixels: Pixels) -> None:
    for y in share(part, kinds.shape[0]):
        at, x = starts[y], 0
        while at < ends[y]:
            if kinds[y, x] & CANDIDATE:
                pixels[at] = y * kinds.shape[1] + x
                at += 1
            x += 1
