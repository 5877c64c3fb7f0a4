"""This project's own detector: heat that neither the surroundings nor sunlight can explain."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Pixels, Scene, as_mask
from .evidence import Evidence
from .fixed_threshold import Detection
from .pixels import around, distinct
from .radiometry import Lighting, Radiometer, View
from .rules import RobustDetectionRules
from .survey import ABSENT, FLAME, Survey

ROBUST_TESTS = (
    "warm at 3.7 µm",
    "hotter than its surroundings and sunlight explain",
    "not glint",
    "not a noise spike",
    "with the neighbours of sure fires",
)
_BATCH = 100_000  # candidates weighed at once, which bounds the memory


@dataclass(frozen=True, eq=False)
class RobustDetection(Detection):
    """`unjudged` holds the pixels that are no hotspots, but where glint, noise or a saturated
    or folded T3 would have hidden one."""

    unjudged: Pixels


def robust_detect(
    scene: Scene,
    water: ArrayLike | None = None,
    rules: RobustDetectionRules | None = None,
    *,
    radiometer: Radiometer | None = None,
    view: View | None = None,
) -> RobustDetection:
    """Find hotspots by day or night, down to single pixels.

    Only T3 and T4 are needed. Reflectance, `water`, `radiometer` and `view` each help.
    """
    return find(survey_of(scene, water, rules, radiometer, view))


def survey_of(
    scene: Scene,
    water: ArrayLike | None,
    rules: RobustDetectionRules | None,
    radiometer: Radiometer | None,
    view: View | None,
    near: Pixels | None = None,
) -> Survey:
    # A mask of one row stands for every row, which saves filling a whole raster.
    dry = np.zeros((1, scene.shape[1]), bool)
    return Survey(
        scene,
        Lighting(scene, view or View()),
        dry if water is None else as_mask("water", water, scene.shape),
        radiometer or Radiometer(),
        rules or RobustDetectionRules(),
        near,
    )


def find(survey: Survey) -> RobustDetection:
    batches = np.array_split(survey.candidates, survey.candidates.size // _BATCH + 1)
    hot, unreadable = map(np.concatenate, zip(*(_sift(b, survey) for b in batches), strict=True))
    close = Evidence(hot, survey)
    matt = close.folded | ~(close.mirror | close.bright)
    real = matt & ~close.spike
    sure = real & ((close.strength >= survey.rules.sure_strength) | close.scorched)
    fires = _follow(hot[real], hot[sure], survey)

    doubted = distinct(np.concatenate([unreadable, survey.saturated(), hot[~real]]))
    funnel = (survey.candidates.size, hot.size, int(matt.sum()), int(real.sum()), fires.size)
    unjudged = np.setdiff1d(doubted, fires, assume_unique=True)
    return RobustDetection(fires, survey.scene.shape, funnel, unjudged)


def _sift(candidates: Pixels, survey: Survey) -> tuple[Pixels, Pixels]:
    """Those that are hot enough, and those that cannot be called clear even if they are not."""
    seen = Evidence(candidates, survey)
    intense = (survey.kind(candidates) == FLAME) & (seen.t3 > survey.rules.intense_t3)
    unreadable = intense | seen.folded | np.isnan(seen.around.t3)
    return candidates[seen.strength >= 1], candidates[unreadable]


def overwhelmed(survey: Survey) -> Pixels:
    """The pixels in which a fire saturated or folded T3, which no threshold on T3 can judge."""
    seen = Evidence(find(survey).pixels, survey)
    return seen.pixels[seen.folded | seen.saturated]


def _follow(fires: Pixels, front: Pixels, survey: Survey) -> Pixels:
    """The fires, and the pixels that join the sure ones, in `front`, directly or by each other."""
    tried = np.zeros(survey.scene.shape, bool).ravel()
    tried[front] = True
    found = [fires]
    for _ in range(survey.rules.follow_pixels):
        near = around(front, survey.scene.shape)
        near = near[~tried[near] & (survey.kind(near) != ABSENT)]
        if not near.size:
            break
        tried[near] = True
        front = near[Evidence(near, survey).joins]
        found.append(front)
    return distinct(np.concatenate(found))
