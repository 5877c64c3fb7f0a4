"""The IGBP contextual fire algorithm, as Li, Nadon, Cihlar and Stocks (2000) give it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Band, Mask, Scene, as_mask
from .fixed_threshold import Detection
from .jit import Part, parallel, serial, share, thresholds
from .rules import IgbpRules

IGBP_TESTS = ("potential fire", "not bright or glint", "hotter than its background")


def igbp(scene: Scene, water: ArrayLike | None = None, rules: IgbpRules | None = None) -> Detection:
    """Find hotspots that stand out from the clear land around them."""
    rules = rules or IgbpRules()
    limits = thresholds(rules)
    potential, background = np.empty((2, *scene.shape), bool)
    lakes = as_mask("water", water, scene.shape, fill=False)
    _classify(*scene.bands, lakes, limits, potential, background)

    pixels = np.flatnonzero(potential)
    r1, r2 = scene.r1.ravel()[pixels], scene.r2.ravel()[pixels]
    no_glint = (np.abs(r1 - r2) >= np.float32(rules.glint_r12)) | ((r1 == 0) & (r2 == 0))
    dark = pixels[(r2 < np.float32(rules.bright_r2)) & no_glint]

    confirmed = np.empty(dark.size, bool)
    _confirm(scene.t3, scene.t4, background, dark, limits, confirmed)
    fires = dark[confirmed]
    return Detection(fires, scene.shape, (pixels.size, dark.size, fires.size))


@parallel
def _classify(
    part: Part, r1: Band, r2: Band, t3: Band, t4: Band, t5: Band,
    water: Mask, rules: Any, potential: Mask, background: Mask,
) -> None:  # fmt: skip
    for y in share(part, t3.shape[0]):
        rule = rules[0]
        for x in range(t3.shape[1]):
            bright = r1[y, x] + r2[y, x]
            cloud = (
                (bright > rule.cloud_r12)
                | (t5[y, x] < rule.cloud_t5)
                | ((bright > rule.warm_cloud_r12) & (t5[y, x] < rule.warm_cloud_t5))
            )
            land = np.isfinite(bright + t3[y, x] + t4[y, x] + t5[y, x]) & ~(cloud | water[y, x])
            hot = (t3[y, x] > rule.hot_t3) & (t3[y, x] - t4[y, x] > rule.hot_t34)
            potential[y, x] = land & hot
            background[y, x] = land & ~hot


@serial
def _stands_out(t3: Band, t4: Band, background: Mask, row: int, column: int, rule: Any) -> bool:
    height, width = t3.shape
    own_t3, own_t34 = t3[row, column], t3[row, column] - t4[row, column]
    count = 0
    sum3 = squares3 = sum34 = squares34 = 0.0
    for reach in range(1, int(rule.largest_window) // 2 + 1):
        for y in range(max(row - reach, 0), min(row + reach + 1, height)):
            # Each wider window adds only its outer ring.
            step = 1 if abs(y - row) == reach else 2 * reach
            for x in range(column - reach, column + reach + 1, step):
                if 0 <= x < width and background[y, x]:
                    # Summed about the pixel's own values, so that the squares stay small.
                    d3 = np.float64(t3[y, x]) - own_t3
                    d34 = np.float64(t3[y, x] - t4[y, x]) - own_t34
                    count += 1
                    sum3, squares3 = sum3 + d3, squares3 + d3 * d3
                    sum34, squares34 = sum34 + d34, squares34 + d34 * d34
        if count >= rule.background_share * np.float32((2 * reach + 1) ** 2):
            sd3 = np.sqrt(max(squares3 / count - (sum3 / count) ** 2, 0.0))
            sd34 = np.sqrt(max(squares34 / count - (sum34 / count) ** 2, 0.0))
            limit3 = own_t3 + sum3 / count + rule.contrast_sd * sd3 + rule.contrast_t3
            limit34 = own_t34 + sum34 / count + rule.contrast_sd * sd34
            return bool(own_t3 > np.float32(limit3) and own_t34 > np.float32(limit34))
    return False


@parallel
def _confirm(
    part: Part, t3: Band, t4: Band, background: Mask, pixels: Any, rules: Any, fire: Mask
) -> None:
    for i in share(part, pixels.size):
        row, column = divmod(pixels[i], t3.shape[1])
        fire[i] = _stands_out(t3, t4, background, row, column, rules[0])
