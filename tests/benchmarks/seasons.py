"""Run every scar method over one simulated season and score it against the truth."""

from datetime import date

import numpy as np

from scarwatch import algorithms as alg
from scarwatch.algorithms.vegetation import NO_NDVI, pack_ndvi, unpack_ndvi
from scarwatch.daemon.config.calendar import composite_start
from scarwatch.daemon.season.composites import choose_pair


def dice(found, truth):
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


def commission(found, truth):
    return (found & ~truth).sum() / max(found.sum(), 1)


def season_maps(world, first=date(2019, 4, 1), last=date(2019, 10, 31)):
    """Each method's map for 2019, by name. The season maps also see the September before."""
    composites = {}

    def add_to_composite(look):
        clear = alg.sky_mask(look.scene) == alg.Sky.CLEAR
        ndvi = pack_ndvi(np.where(clear, alg.ndvi(look.scene), np.nan))
        start = composite_start(look.day)
        composites[start] = np.maximum(composites.get(start, NO_NDVI), ndvi)

    for look in world.days(date(2018, 9, 1), date(2018, 9, 30)):
        add_to_composite(look)
    earlier = list(composites)

    published = robust = None
    hotspots = np.zeros(world.shape, bool)
    for look in world.days(first, last):
        day = look.day.timetuple().tm_yday
        found = alg.cfda(look.scene, world.forest).mask
        hotspots |= found
        published = alg.dynamic_step(published, look.scene, day, world.forest, world.landcover)
        robust = alg.robust_step(robust, look.scene, found, day, world.forest, world.landcover)
        add_to_composite(look)

    def inputs(deep):
        pre, post = choose_pair(
            this_season=[start for start in composites if start not in earlier],
            last_season=earlier,
            post_fire=date(2019, 9, 11),
            load=lambda start: unpack_ndvi(composites[start]),
            forest=world.forest,
            deep=deep,
        )
        return pre.ndvi, post.ndvi, hotspots, world.forest

    return {
        "hotspots": hotspots,
        "daily published": published.scars > 0,
        "daily robust": robust.scars > 0,
        "season published": alg.hands(*inputs(deep=False)).burned,
        "season robust": alg.robust_hands(*inputs(deep=True)).burned,
    }
