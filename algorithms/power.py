"""The confidence and fire radiative power of any detector's hotspots."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bytes, Mask, Pixels, Scene, Sums
from .evidence import Evidence
from .fixed_threshold import Detection
from .pixels import neighbours
from .radiometry import Radiometer, View, radiance
from .robust_detection import survey_of
from .rules import RobustDetectionRules
from .survey import Survey

_STEFAN_BOLTZMANN = 5.670374e-8
_FLAMES = np.linspace(650, 1350, 29)  # kelvin


class Confidence(IntEnum):
    """How surely a hotspot is a fire."""

    LOW = 0
    NOMINAL = 1
    HIGH = 2


@dataclass(frozen=True, eq=False)
class Measures:
    """For each of a detection's `pixels`: its `Confidence`, its fire radiative `power` in MW,
    and whether a saturated or folded T3 makes that power a `lower_bound`."""

    confidence: Bytes
    power: Sums
    lower_bound: Mask


def measure_hotspots(
    scene: Scene,
    found: Detection,
    area_km2: ArrayLike,
    water: ArrayLike | None = None,
    rules: RobustDetectionRules | None = None,
    *,
    radiometer: Radiometer | None = None,
    view: View | None = None,
) -> Measures:
    """Weigh hotspots against their surroundings, whichever detector found them.

    `area_km2` is a pixel's area on the ground: one number, or one for each of `found.pixels`.
    The other arguments are those of `robust_detect`.
    """
    if found.shape != scene.shape:
        raise ValueError(f"the detection has shape {found.shape}; the scene has {scene.shape}")
    area = np.asarray(area_km2, float)
    if area.shape not in ((), found.pixels.shape) or not ((area > 0) & (area < 10_000)).all():
        raise ValueError("area_km2 must be in km², as one number or one for each hotspot")
    survey = survey_of(scene, water, rules, radiometer, view, found.pixels)
    return measure(found.pixels, area, survey)


def measure(pixels: Pixels, area_km2: Sums, survey: Survey) -> Measures:
    seen = Evidence(pixels, survey)
    power = area_km2 * np.maximum(seen.excess, 0) * _watts_per_radiance(survey.radiometer)
    return Measures(_confidence(seen, survey), power, seen.saturated | seen.folded)


def _watts_per_radiance(radiometer: Radiometer) -> float:
    """Near 4 µm a flame's radiance grows as T⁴, as its power does, so their ratio is fixed."""
    return float(_STEFAN_BOLTZMANN / np.mean(radiance(radiometer.wavelength, _FLAMES) / _FLAMES**4))


def _confidence(seen: Evidence, survey: Survey) -> Bytes:
    rule = survey.rules
    # A saturated pixel's strength is capped, so the gap between its channels speaks for it.
    pegged = seen.saturated & ((seen.t3 - seen.t4 > rule.flame_t34) | seen.glowing)
    sure = (seen.strength >= np.where(pegged, 1, rule.sure_strength)) & ~seen.doubtful
    near = neighbours(seen.pixels, survey.scene.shape)
    beside_sure = np.isin(near, seen.pixels[sure]).any(axis=1)
    nominal = sure | (beside_sure & seen.joins)
    strong = (seen.strength >= rule.high_strength) | (pegged & beside_sure)
    return np.asarray(nominal.astype(np.uint8) + (sure & strong & ~seen.blind), np.uint8)
