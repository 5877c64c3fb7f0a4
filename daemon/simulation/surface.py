"""What the simulated ground reflects and emits on one day."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy import ndimage

from ...algorithms.arrays import Band
from .disturbance import Ordinals
from .land import BROADLEAF, CONIFER, CROPLAND, WATER, WOODLAND, Land, coarsen

# R1 and R2 when dormant, R1 and R2 in full leaf, kelvin above the air, reflectance at 3.7 µm.
_COVERS = {
    CONIFER: (0.052, 0.155, 0.042, 0.195, 2.0, 0.02),
    BROADLEAF: (0.072, 0.160, 0.040, 0.300, 1.0, 0.025),
    WOODLAND: (0.068, 0.160, 0.052, 0.215, 4.0, 0.035),
    CROPLAND: (0.135, 0.210, 0.085, 0.300, 15.0, 0.17),
    WATER: (0.035, 0.022, 0.035, 0.022, -6.0, 0.01),
}
_TABLE = np.zeros((6, 256), np.float32)
_TABLE[:, list(_COVERS)] = np.transpose(list(_COVERS.values()))
_CHAR = (0.055, 0.085, 12.0, 0.08)
_SLASH = (0.095, 0.190, 7.0, 0.08)


@dataclass(frozen=True)
class Surface:
    """Pixel means. `flaming` and `smouldering` are shares of the pixel's area."""

    r1: Band
    r2: Band
    warmth: Band
    r3: Band
    flaming: Band
    smouldering: Band
    water: Band

    def shifted(self, down: float, right: float) -> "Surface":
        layers = vars(self).values()
        return Surface(*(ndimage.shift(x, (down, right), order=1, mode="nearest") for x in layers))


def surface_on(
    rng: np.random.Generator,
    day: date,
    land: Land,
    burned_on: Ordinals,
    cut_on: Ordinals,
    severity: Band,
    lateness: Band,
) -> Surface:
    """`lateness` is the number of days by which this year's leaves are late in each cell."""
    season_day = day.timetuple().tm_yday - lateness
    leaf = np.clip((season_day - 120) / 45, 0, 1) * np.clip((295 - season_day) / 50, 0, 1)
    bare_r1, bare_r2, leaf_r1, leaf_r2, warmth, r3 = (row[land.cover] for row in _TABLE)
    r1 = (bare_r1 + leaf * (leaf_r1 - bare_r1)) * (1 - 0.07 * land.vigour)
    r2 = (bare_r2 + leaf * (leaf_r2 - bare_r2)) * (1 + 0.08 * land.vigour)
    warmth -= 1.5 * land.relief

    today = day.toordinal()
    for changed_on, target, depth in ((cut_on, _SLASH, None), (burned_on, _CHAR, severity)):
        cells = np.nonzero(changed_on <= today)
        share = np.exp((changed_on[cells] - today) / 600) * (1 if depth is None else depth[cells])
        for layer, value in zip((r1, r2, warmth, r3), target, strict=True):
            layer[cells] += share * (value - layer[cells])

    flaming, smouldering = np.zeros((2, *r1.shape), np.float32)
    cells = np.nonzero((burned_on <= today) & (burned_on > today - 4))
    age = today - burned_on[cells]
    # One pass sees only part of a day's burning: much of it happens after the satellite has gone.
    alight = rng.random(age.size) < np.choose(age, [0.55, 0.15, 0.03, 0.0])
    flaming[cells] = alight * rng.lognormal(np.log(0.002), 1.0, age.size)
    smouldering[cells] = rng.lognormal(np.log(0.003), 0.8, age.size) * 0.45**age
    layers = (r1, r2, warmth, r3, flaming, smouldering, land.cover == WATER)
    return Surface(*(coarsen(layer) for layer in layers))
