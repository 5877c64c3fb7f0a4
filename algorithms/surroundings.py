"""What the ground around a pixel looks like."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .arrays import Band, Bytes, Mask, Pixels, Sums
from .jit import Part, parallel, serial, share, thresholds
from .survey import CANDIDATE, CLOUD, GROUND, KIND, Survey

_LEAST_REACH = 5
_FEWEST = 8


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The means and standard deviations around some pixels; NaN where nothing could be seen.

    `clear` says that they are of clear ground. Where too little of it shows, they are of
    whatever is not fire, water and cloud included.
    """

    clear: Mask
    t3: Sums
    t4: Sums
    r1: Sums
    r2: Sums
    t3_sd: Sums
    t4_sd: Sums
    t34_sd: Sums

    @classmethod
    def of(cls, pixels: Pixels, dark: Mask, survey: Survey) -> Self:
        """`dark` says which of the pixels lie in the night."""
        table = np.empty((pixels.size, 8))
        _describe(*survey.bands, survey.kinds, pixels, dark, thresholds(survey.rules), table)
        return cls(table[:, 0] > 0, *table.T[1:])


@serial
def _window(
    r1: Band,
    r2: Band,
    t3: Band,
    t4: Band,
    kinds: Bytes,
    row: int,
    column: int,
    worst: np.uint8,
    flags: np.uint8,
    rule: Any,
    out: Sums,
) -> bool:
    """Describe the smallest window with enough pixels of kinds up to `worst`, if there is one."""
    height, width = t3.shape
    count = lit = 0
    sum3 = sum4 = squares3 = squares4 = squares34 = red = nir = 0.0
    widest = int(rule.largest_window) // 2
    # Ground much redder than the pixel is thin cloud or soil, and would only blur the comparison.
    reddest = r1[row, column] + rule.peer_r1 if worst == GROUND else np.inf
    # The eight nearest pixels are left out: the optics spread a fire's light into them.
    for reach in range(2, widest + 1):
        for y in range(max(row - reach, 0), min(row + reach + 1, height)):
            step = 1 if abs(y - row) == reach else 2 * reach
            for x in range(column - reach, column + reach + 1, step):
                if 0 <= x < width and kinds[y, x] & flags <= worst and not r1[y, x] > reddest:
                    mir, tir = np.float64(t3[y, x]), np.float64(t4[y, x])
                    count += 1
                    sum3, squares3 = sum3 + mir, squares3 + mir * mir
                    sum4, squares4 = sum4 + tir, squares4 + tir * tir
                    squares34 += (mir - tir) ** 2
                    if np.isfinite(r1[y, x] + r2[y, x]):
                        lit, red, nir = lit + 1, red + r1[y, x], nir + r2[y, x]
        enough = _FEWEST if reach == widest and worst != GROUND else rule.background_pixels
        if reach >= min(_LEAST_REACH, widest) and count >= enough:
            mean3, mean4 = sum3 / count, sum4 / count
            out[1], out[2], out[3], out[4] = mean3, mean4, red / lit, nir / lit
            out[5] = np.sqrt(max(squares3 / count - mean3**2, 0.0))
            out[6] = np.sqrt(max(squares4 / count - mean4**2, 0.0))
            out[7] = np.sqrt(max(squares34 / count - (mean3 - mean4) ** 2, 0.0))
            return True
    return False


@parallel
def _describe(
    part: Part,
    r1: Band,
    r2: Band,
    t3: Band,
    t4: Band,
    kinds: Bytes,
    pixels: Pixels,
    dark: Mask,
    rules: Any,
    table: Sums,
) -> None:
    for i in share(part, pixels.size):
        y, x = divmod(pixels[i], t3.shape[1])
        # By day other candidates are mostly soil, and belong in a background; by night, fire.
        flags = np.uint8(KIND | CANDIDATE) if dark[i] else KIND
        table[i, 1:] = np.nan
        table[i, 0] = _window(r1, r2, t3, t4, kinds, y, x, GROUND, flags, rules[0], table[i])
        if not table[i, 0]:
            _window(r1, r2, t3, t4, kinds, y, x, CLOUD, KIND, rules[0], table[i])
