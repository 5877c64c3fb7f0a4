"""Whether each fire is growing, quiet, hidden or out."""

from datetime import date, datetime, timedelta

import numpy as np

from ...algorithms.arrays import Pixels
from ..config.fires import FireSettings
from ..records.evidence import CLOUD, NOT_OBSERVED, Evidence
from ..records.fires import AWAITING, GROWING, HIDDEN, NEW, OUT, QUIET, TABLES_ONLY, TrackedFire

_SEEN_SHARE = 0.6  # of a fire's pixels that must be in clear view for the day to count as a look


def idle_days(fire: TrackedFire, day: str) -> int:
    return (date.fromisoformat(day) - date.fromisoformat(fire.last_seen)).days


def long_out(fire: TrackedFire, day: str, settings: FireSettings) -> bool:
    return fire.status == OUT and idle_days(fire, day) > settings.rekindle_days


def dormant(fire: TrackedFire, day: str, settings: FireSettings) -> bool:
    """Out, or unreported by tables for as long as would put a fire out under a clear sky."""
    unreported = fire.view == TABLES_ONLY and idle_days(fire, day) > settings.out_after_looks
    return fire.status == OUT or unreported


def judge(
    fires: list[TrackedFire],
    pixels: Pixels,
    owners: Pixels,
    evidence: Evidence,
    settings: FireSettings,
) -> None:
    """Each fire's `hotspots` and `growth_ha` are already the day's."""
    day, classes = str(evidence.day), evidence.classes.ravel()[pixels]
    size, cloudy, unseen = (
        np.bincount(owners[which], minlength=len(fires)).tolist()
        for which in (slice(None), classes == CLOUD, classes == NOT_OBSERVED)
    )
    latest = evidence.hotspots[-1].time if evidence.hotspots else ""
    for i, fire in enumerate(fires):
        if fire.absorbed:
            continue
        fire.rekindled = bool(fire.hotspots) and dormant(fire, day, settings)
        burning = fire.hotspots or fire.first_seen == day
        if not burning and idle_days(fire, day) == 1 and _too_early(fire, evidence, latest):
            fire.view, look = AWAITING, 0.0
        elif fire.hotspots or size[i] - cloudy[i] - unseen[i] >= _SEEN_SHARE * size[i]:
            fire.view, fire.last_look, look = "clear", day, 1
        elif cloudy[i] >= unseen[i]:
            fire.view, look = "cloud", 0
        elif evidence.tables:  # someone probably looked, but a table does not say through what
            fire.view, look = TABLES_ONLY, 1 / settings.table_days_per_look
        else:
            fire.view, look = "not observed", 0

        if burning:
            fire.last_seen, fire.empty_looks = day, 0
            fire.status = NEW if fire.first_seen == day else GROWING
        elif fire.status != OUT:
            fire.empty_looks += look
            if fire.empty_looks >= settings.out_after_looks - 1e-9:
                fire.status = OUT
            else:
                fire.status = GROWING if fire.growth_ha else QUIET if look else HIDDEN
        if fire.hotspots or fire.growth_ha:
            fire.history.append((day, fire.area_ha, fire.hotspots))


def _too_early(fire: TrackedFire, evidence: Evidence, latest: str) -> bool:
    """Fires lie down overnight, so it takes a daylight scene, or a hotspot somewhere from the
    afternoon, to say that yesterday's fire is quiet."""
    if any(not scene.night for scene in evidence.passes):
        return False
    if "T" not in latest:
        return not latest
    solar = datetime.fromisoformat(latest) + timedelta(hours=fire.longitude / 15)
    return solar.hour < 12 and solar.date() <= evidence.day
