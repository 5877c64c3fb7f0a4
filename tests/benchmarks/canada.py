"""Canada-sized scenes: a simulated world, repeated to fill the grid."""

from datetime import date, timedelta
from functools import cache

import numpy as np
from scipy.ndimage import binary_dilation

from reference.common import SQUARE
from scarwatch import algorithms as alg
from scarwatch.daemon.simulation import files
from scarwatch.daemon.simulation.world import World

SHAPE = (4800, 5700)
PEAK = date(2019, 7, 11)  # about 5,000 hotspots
_TILE = (600, 570)
_STAGGER = 60  # rows


@cache
def world(fiery=False):
    return (
        World(3, (200, 190), missing=0, fires=36) if fiery else World(3, _TILE, missing=0, fires=7)
    )


def landcover(fiery=False):
    """With its shores counted as water, a day has a few thousand hotspots. Without, the
    simulator's lake glint adds tens of thousands on some days."""
    classes = world(fiery).landcover
    return np.where(binary_dilation(classes == 17, SQUARE), np.uint8(17), classes)


def tiled(values, shape=SHAPE):
    """Neighbours along a row are mirrored and staggered. Plain repeats would fall within the
    state's compression window, and flatter its speed and size."""
    height, width = values.shape
    across = [
        np.roll(values, _STAGGER * n, axis=0)[:, :: (-1) ** n] for n in range(-(-shape[1] // width))
    ]
    return np.hstack(across)[:, : shape[1]].take(np.arange(shape[0]) % height, axis=0)


def scene(day=PEAK):
    return alg.Scene(*map(tiled, world().day(day).scene.bands))


def write_mosaic(path, day, fiery=False, shape=SHAPE, compress=True):
    bands = files.pack(world(fiery).day(day).scene)
    packed = np.stack([tiled(band, shape) for band in bands])
    files.write_packed(path, packed, files.boreal_grid(shape), compress)


def warm_scene(share=0.03):
    """The same sky over land so warm that `share` of the pixels are IGBP potential fires."""
    r1, r2, t3, t4, t5 = world().day(PEAK).scene.bands
    for warming in np.arange(-10, 30, 0.1, dtype=np.float32):
        bands = r1, r2, t3 + warming, t4 + warming / 2, t5 + warming / 2
        if alg.igbp(alg.Scene(*bands)).funnel[0] >= share * t3.size:
            break
    return alg.Scene(*map(tiled, bands))


def season_inputs():
    """Pre-fire NDVI, post-fire NDVI, the season's hotspots and the forest, on the small tile."""
    land = world()

    def september(year):
        looks = (look.scene for look in land.days(date(year, 9, 11), date(year, 9, 20)))
        return alg.composite(np.where(alg.sky_mask(s) == 0, alg.ndvi(s), np.nan) for s in looks)

    days = (date(2019, 5, 24) + timedelta(n) for n in range(0, 100, 2))
    hot = np.logical_or.reduce([alg.cfda(land.day(day).scene, land.forest).mask for day in days])
    return september(2018), september(2019), hot, land.forest
