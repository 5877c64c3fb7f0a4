"""How far a fire is to be believed, and why. A rating only rises, unless the fire proves static."""

import numpy as np

from ..records.fires import CONFIRMED, DOUBTFUL, LIKELY, RATINGS, STATIC, Strength, TrackedFire
from .sightings import DOUBTS, Rows

_STRONG_MW = 20  # in one pass; flares and mills seldom reach half of it
_LONE_MW_PER_KM = 25  # a lone pixel must stand well clear of what its size can just detect
_REPEATED_MW = 15  # in two passes together, or twice that if neither had a second pixel
_MEMORY_DAYS = 3
_SPREAD_HA, _BLAZE_MW = 100, 200
_SHORE_SCAR = 10  # pixels
_GROWING, _SCAR = "growing", "burn scar"


def observe(fire: TrackedFire, rows: Rows, scenes: list[tuple[str, str]], idle_days: int) -> None:
    """Take in a fire's hotspots of one day, once its perimeter is drawn."""
    if not rows["twin"].all():
        rows = rows[~rows["twin"]]
    numbers, scene = np.unique(rows["scene"], return_inverse=True)
    fire.first_time = fire.first_time or scenes[numbers[0]][0]
    fire.last_time, fire.satellite = scenes[numbers[-1]]
    measured = np.bincount(scene, np.nan_to_num(rows["frp"])).max()
    fire.frp = None if np.isnan(rows["frp"]).all() else round(float(measured), 1)

    trust = rows["trust"] * np.where(rows["habitual"], 0.25, 1)
    power, pixels = np.bincount(scene, rows["mw"] * trust), np.bincount(scene, trust > 0)
    strength = fire.strength
    if idle_days > _MEMORY_DAYS:
        strength.best_mw, strength.most_pixels = [], 0
    strength.only_glint = not trust.any() and (strength.only_glint or not strength.passes)
    strength.passes += numbers.size
    strength.peak_mw = max(strength.peak_mw, fire.frp or 0)
    strength.best_mw = sorted([*strength.best_mw, *power.round(1).tolist()])[-2:]
    strength.most_pixels = max(strength.most_pixels, int(pixels.max()))

    if fire.rating == DOUBTFUL:
        size_km = np.bincount(scene, rows["km"]) / np.bincount(scene)
        strong = power >= np.maximum(_STRONG_MW, (pixels < 2) * _LONE_MW_PER_KM * size_km)
        enough = _REPEATED_MW * (1 if strength.most_pixels > 1 else 2)
        repeated = len(strength.best_mw) > 1 and min(strength.best_mw) > 0
        if strong.any() or (repeated and sum(strength.best_mw) >= enough):
            fire.rating = LIKELY
    spread = bool(idle_days) and fire.growth_ha >= _SPREAD_HA
    blaze = strength.most_pixels > 3 and min(strength.best_mw) >= _BLAZE_MW
    if fire.rating == LIKELY and strength.passes >= 3 and (spread or blaze):
        fire.rating = CONFIRMED
    fire.reasons = _reasons(fire, rows, int(np.bincount(scene).max()))


def conclude(fire: TrackedFire, day: str, *, trusted: bool) -> None:
    """Every day, for every fire: add what its scar and growth say, and announce it if it is due.

    `trusted` says that it has a hotspot today which is neither glint nor an old flicker.
    """
    if not fire.first_time:  # known by its scar alone
        fire.first_time = fire.last_time = day
    # Glint on a shore can seed a few pixels of false scar.
    if fire.scar_pixels >= (_SHORE_SCAR if fire.strength.only_glint else 1):
        fire.rating = CONFIRMED
    growing = fire.credible and fire.growth_ha >= 1 and fire.first_seen != day
    fire.reasons = [reason for reason in fire.reasons if reason not in (_GROWING, _SCAR)]
    fire.reasons += [_GROWING] * growing + [_SCAR] * fire.has_scar
    fire.owed |= fire.rekindled and fire.credible
    if fire.credible and ((fire.owed and trusted) or not fire.announced_on):
        fire.announced_on, fire.owed = day, False


def inherit(heir: TrackedFire, other: TrackedFire) -> None:
    heir.rating = min(heir.rating, other.rating, key=RATINGS.index)
    heir.announced_on = max(heir.announced_on, other.announced_on)
    ours, theirs = heir.strength, other.strength
    heir.strength = Strength(
        passes=max(ours.passes, theirs.passes),  # they were mostly seen together
        best_mw=max(ours.best_mw, theirs.best_mw, key=sum),
        most_pixels=max(ours.most_pixels, theirs.most_pixels),
        peak_mw=max(ours.peak_mw, theirs.peak_mw),
        only_glint=ours.only_glint and theirs.only_glint,
    )


def from_format_1(fire: TrackedFire) -> None:
    """It was announced when it was new, and only its daily counts of hotspots were kept."""
    counts = [hotspots for _, _, hotspots in fire.history if hotspots]
    fire.first_time, fire.last_time = fire.first_seen, fire.last_seen
    fire.announced_on, fire.strength.passes = fire.first_seen, len(counts)
    wide = max([0, *counts]) > 2 and fire.area_ha > 250
    fire.rating = CONFIRMED if fire.has_scar else LIKELY if wide else DOUBTFUL
    fire.reasons = [f"{_count(sum(counts), 'hotspot')} on {_count(len(counts), 'day')}"]
    fire.reasons += [_SCAR] * fire.has_scar


def megawatts(power: float) -> str:
    return f"{power:,.{int(power < 10)}f} MW"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{('es' if noun.endswith('s') else 's') * (number != 1)}"


def _reasons(fire: TrackedFire, rows: Rows, pixels: int) -> list[str]:
    power = [] if fire.frp is None else [megawatts(fire.frp)]
    earlier = int(rows["earlier_days"].max())
    habit = [f"here on {_count(earlier, 'earlier day')}"] * bool(earlier)
    if fire.rating == STATIC:
        return ["static source", *power, *habit]
    doubts = np.bincount(rows["doubt"], minlength=len(DOUBTS))
    doubt = [DOUBTS[doubts.argmax()]] * bool(doubts.argmax())
    if fire.credible:
        sure = ["high confidence"] * bool(fire.strength.passes == 1 and rows["trust"].max() > 1)
        size = [_count(pixels, "pixel")] * (fire.strength.passes == 1 or not power)
        if fire.strength.peak_mw > 2 * (fire.frp or 0):
            power.append(f"{megawatts(fire.strength.peak_mw)} at its peak")
        caution = doubt * (fire.rating == LIKELY and not fire.has_scar and not sure)
        return [_count(fire.strength.passes, "pass"), *size, *power, *sure, *caution]
    weak = "weak " * (fire.frp is not None and fire.frp < _STRONG_MW)
    night = "night " * bool(rows["night"].all())
    what = f"one {weak}{night}pixel" if pixels == 1 else f"{pixels} {weak}{night}pixels"
    passes = [_count(fire.strength.passes, "pass")] * (fire.strength.passes > 1 and not habit)
    return [what, *power, *passes, *doubt, *habit]
