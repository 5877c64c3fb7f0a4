"""Run the detectors and every scar method over one simulated season, beside the truth."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np

from scarwatch import algorithms as alg
from scarwatch.algorithms.vegetation import NO_NDVI, pack_ndvi, unpack_ndvi
from scarwatch.daemon.config.calendar import composite_start
from scarwatch.daemon.season.composites import choose_pair
from scarwatch.daemon.simulation.land import WATER

AVHRR = alg.Radiometer(saturation=321)
TWO_HOTSPOTS = alg.DynamicRules(least_hotspots=2)


def dice(found, truth):
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


def commission(found, truth):
    return (found & ~truth).sum() / max(found.sum(), 1)


@dataclass
class Season:
    """Each method's map, and each detector's daily hotspots by (name, whether it was burning)."""

    maps: dict
    hotspots: Counter


def run_season(world, first=date(2019, 4, 1), last=date(2019, 10, 31)):
    """The season maps also see the September before."""
    composites = {}

    def add_to_composite(look):
        clear = alg.sky_mask(look.scene) == alg.Sky.CLEAR
        ndvi = pack_ndvi(np.where(clear, alg.ndvi(look.scene), np.nan))
        start = composite_start(look.day)
        composites[start] = np.maximum(composites.get(start, NO_NDVI), ndvi)

    for look in world.days(date(2018, 9, 1), date(2018, 9, 30)):
        add_to_composite(look)
    earlier = list(composites)

    published = strict = None
    robust = dict.fromkeys(["CFDA", "robust"])
    ever = {name: np.zeros(world.shape, bool) for name in ("CFDA", "IGBP", "robust")}
    counts, water, land = Counter(), world.landcover == WATER, (world.forest, world.landcover)
    for look in world.days(first, last):
        scene, day = look.scene, look.day.timetuple().tm_yday
        found = {
            "CFDA": alg.cfda(scene, world.forest).mask,
            "IGBP": alg.igbp(scene, water).mask,
            "robust": alg.robust_detect(scene, water, radiometer=AVHRR).mask,
        }
        for name, mask in found.items():
            ever[name] |= mask
            counts.update((name, burning) for burning in look.burning[mask].tolist())
        published = alg.dynamic_step(published, scene, day, *land)
        strict = alg.dynamic_step(strict, scene, day, *land, TWO_HOTSPOTS)
        for name, state in robust.items():
            robust[name] = alg.robust_step(state, scene, found[name], day, *land)
        add_to_composite(look)

    def inputs(detector, deep):
        pre, post = choose_pair(
            this_season=[start for start in composites if start not in earlier],
            last_season=earlier,
            post_fire=date(2019, 9, 11),
            load=lambda start: unpack_ndvi(composites[start]),
            forest=world.forest,
            deep=deep,
        )
        return pre.ndvi, post.ndvi, ever[detector], world.forest

    maps = {"Sum of CFDA hotspots": ever["CFDA"], "Daily, published": published.scars > 0}
    maps["Daily, published, two hotspots"] = strict.scars > 0
    maps |= {f"Daily, robust, {name} hotspots": s.scars > 0 for name, s in robust.items()}
    maps["Season, published"] = alg.hands(*inputs("CFDA", deep=False)).burned
    for name, state in robust.items():
        burns = alg.robust_hands(*inputs(name, deep=True), scars=state.scars > 0)
        maps[f"Season, robust, {name} hotspots"] = burns.burned
    return Season(maps, counts)
