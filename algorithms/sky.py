"""What stood between the satellite and the ground: a cloud, shadow and snow mask.

Cloud is both brighter and colder than the region's clear land. Smoke is brighter but not colder,
and a burn is darker but warmer, so neither is masked.
"""

from enum import IntEnum
from typing import Any

import numpy as np

from .arrays import Band, Bytes, Scene
from .jit import Part, parallel, serial, share, thresholds
from .regional import Regions, field_row
from .rules import SkyRules


class Sky(IntEnum):
    """Classes of `sky_mask`, from the best view of the ground to the worst."""

    CLEAR = 0
    SHADOW = 1
    SNOW = 2
    CLOUD = 3
    MISSING = 4


CLEAR, SHADOW, SNOW, CLOUD, MISSING = (np.uint8(kind) for kind in Sky)


def sky_mask(scene: Scene, rules: SkyRules | None = None) -> Bytes:
    """The `Sky` class of each pixel."""
    rules = rules or SkyRules()
    regions = Regions(scene.shape, rules.region_pixels)
    sky = np.empty(scene.shape, np.uint8)
    land = _clear_land(scene, regions, rules)
    _classify(*scene.bands, *land, regions.side, thresholds(rules), sky)
    return sky


def _clear_land(scene: Scene, regions: Regions, rules: SkyRules) -> tuple[Band, Band, Band, Band]:
    """R1, R2, T4 and T4 - T5 of each region's clear land, leaning away from residual cloud."""
    r1, r2, t4, t5 = (regions.sample(band) for band in (scene.r1, scene.r2, scene.t4, scene.t5))
    green = (r1 < rules.bright_r1 / 2) & (r2 > 1.5 * r1)
    land = (t4 > rules.cold_t4) & (green | ((r1 == 0) & (r2 == 0)))

    def level(values: Band, share: float, default: float) -> Band:
        (by_region,) = regions.quantiles(np.where(land, values, np.float32(np.nan)), share)
        return regions.spread(by_region, default)

    return (
        level(r1, 0.2, rules.bright_r1 / 2),
        level(r2, 0.5, 0),
        level(t4, 0.7, rules.snow_t4),
        level(t4 - t5, 0.4, 2),
    )


@serial
def _classify_row(
    r1: Band, r2: Band, t3: Band, t4: Band, t5: Band,
    land_r1: Band, land_r2: Band, land_t4: Band, land_t45: Band, rules: Any, sky: Bytes,
) -> None:  # fmt: skip
    rule = rules[0]
    for x in range(sky.size):
        red, nir, t34, colder = r1[x], r2[x], t3[x] - t4[x], land_t4[x] - t4[x]
        bright = (red > rule.bright_r1) & (t4[x] < rule.desert_t4)
        # The whiter a pixel is, the less cold it need be.
        whiter = (red - land_r1[x]) / rule.veil_r1_margin
        cooled = colder / rule.veil_t4_margin
        white_veil = (whiter > 1) & (cooled * min(whiter, np.float32(2)) > 1) & (nir + nir > red)
        cirrus = (cooled > 1) & (t4[x] - t5[x] > land_t45[x] + rule.cirrus_t45_margin)
        veiled = white_veil | cirrus
        night_cloud = (red == 0) & (nir == 0) & (colder > rule.night_t4_margin)
        flame = (t3[x] > rule.flame_t3) & (t34 >= rule.flame_t34) & (nir <= rule.flame_r2)
        cloud = (t4[x] < rule.cold_t4) | ((bright | veiled | night_cloud) & ~flame)
        snow = bright & (t34 < rule.snow_t34) & (t4[x] < rule.snow_t4) & (t4[x] >= rule.cold_t4)
        # Shade dims both channels and leaves the land green; char and open water are not green.
        shadow = (
            (nir < land_r2[x] * rule.shadow_r2_ratio)
            & (red < land_r1[x])
            & (nir > red + red)
            & (colder > 1)
        )
        kind = SHADOW if shadow else CLEAR
        kind = CLOUD if cloud else kind
        kind = SNOW if snow else kind
        # Over intense fire T3 can wrap round to a low value, which says nothing of the ground.
        folded = (t4[x] > rule.folded_t4) & (t34 < -rule.folded_t43)
        sky[x] = kind if np.isfinite(red + nir + t34 + t5[x]) & ~folded else MISSING


@parallel
def _classify(
    part: Part, r1: Band, r2: Band, t3: Band, t4: Band, t5: Band,
    land_r1: Band, land_r2: Band, land_t4: Band, land_t45: Band, side: int, rules: Any, sky: Bytes,
) -> None:  # fmt: skip
    for y in share(part, sky.shape[0]):
        _classify_row(
            r1[y], r2[y], t3[y], t4[y], t5[y],
            field_row(land_r1, side, y), field_row(land_r2, side, y),
            field_row(land_t4, side, y), field_row(land_t45, side, y),
            rules, sky[y],
        )  # fmt: skip
