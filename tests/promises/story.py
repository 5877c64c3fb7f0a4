"""The simulated station's input files. Days are numbered from 1 June 2019, which is day 0.

One fire spreads east from day 4 and meets an older one on day 10. A third starts in the late file.
Only `recording` runs this: the tests take the files from the archive.
"""

from types import SimpleNamespace

import numpy as np
from rasterio.transform import from_origin

from support import scenes
from support.scenes import CHAR, CLOUD, FLAME

from .stored import LATE_DAY, LATER_DAYS, SEVERAL_PASSES, STORED_DAYS

TAGS = {"SIMULATED": "true"}
STATIC = 2  # FIRMS's type for a static land source
FOREST, CROPLAND, WATER = 1, 12, 17


def ground(number, *patches):
    front = 10 + 2 * (number - 4)
    fires = [(np.s_[8:12, 10 : max(front, 10)], CHAR)]
    fires += [(np.s_[8:12, front : front + 2], FLAME)] * (4 <= number <= 10)
    fires += [(np.s_[8:12, 26:29], FLAME if number < 7 else CHAR)]
    fires += [(np.s_[30:33, 30:33], FLAME if number < 11 else CHAR)] * (number >= LATE_DAY)
    fires += [(np.s_[33:35, 30:33], FLAME)] * (number in LATER_DAYS)
    stack = scenes.bands(*fires, *patches)  # the same noise each day, which packs small
    texture = np.random.default_rng(0).uniform(0.9, 1.1, (10, 12)).repeat(4, 0).repeat(4, 1)
    stack[1] *= texture  # so that the image's slip can be measured
    return np.round(stack * 1024) / 1024


def mosaic(folder, number, *patches):
    path = folder / f"mosaic_{scenes.day(number):%Y%m%d}.tif"
    scenes.write(path, ground(number, *patches), tags=TAGS)


def passes(folder):
    """One by day with cloud, one by night, and one in degrees over part of the station's grid."""
    stamp = f"{scenes.day(SEVERAL_PASSES):%Y%m%d}"
    by_day = ground(SEVERAL_PASSES, (np.s_[16:24, 34:], CLOUD))
    scenes.write(folder / f"noaa19_{stamp}T1900.tif", by_day, tags=TAGS)
    by_night = ground(SEVERAL_PASSES)
    by_night[:2] = 0
    scenes.write(folder / f"noaa18_{stamp}T0800.tif", by_night, tags=TAGS)
    corner = from_origin(*scenes.lonlat(16, 36), 0.016, 0.009)
    grid = SimpleNamespace(shape=(12, 12), width=12, height=12, crs="EPSG:4326", transform=corner)
    part = scenes.bands((np.s_[4:6, 4:6], FLAME), shape=grid.shape)
    scenes.write(folder / f"metopb_{stamp}T1730.tif", part, grid, tags=TAGS)


def write_site(folder):
    cover = np.full(scenes.SHAPE, FOREST, np.uint8)
    cover[36:, :10], cover[:3, 40:] = CROPLAND, WATER
    scenes.write(folder / "landcover.tif", cover)
    scenes.polygons(folder / "regions.geojson", {"West": (0, 0, 24, 40), "East": (24, 0, 48, 40)})
    scenes.polygons(folder / "flares.geojson", {"flare": (43, 35, 46, 38)})


def write_inputs(folder):
    """`inbox` and `drop` go into the stored state. The others are what comes after the upgrade."""
    for number in STORED_DAYS[:-1]:
        passes(folder / "inbox") if number == SEVERAL_PASSES else mosaic(folder / "inbox", number)
    mosaic(folder / "drop", STORED_DAYS[-1], (np.s_[:4, :12], CLOUD))
    mosaic(folder / "late", LATE_DAY)
    for number in LATER_DAYS:
        mosaic(folder / "later", number)

    kept = (10, 20, 4), (10, 2, 30, STATIC), (10, 36, 44), (11, 2, 30, STATIC)
    scenes.firms(folder / "drop/firms.csv", (6, 20, 4), (6, 2, 30, STATIC), *kept, (11, 21, 4))
    scenes.firms(folder / "drop/south/aqua.csv", (8, 37, 16), (11, 37, 17), (11, 38, 17))
    # Each new download has let its oldest day roll out, withdrawn one row and gained two.
    scenes.firms(folder / "downloads/firms.csv", *kept, (11, 20, 5), (11, 19, 5))
    scenes.firms(folder / "downloads/south/aqua.csv", (11, 37, 17), (11, 36, 18), (11, 37, 18))


def write_loose_files(folder):
    """For the commands that need no station, and for the rarer fields of a station's answers."""
    pre = np.round(np.random.default_rng(0).normal(0.6, 0.005, scenes.SHAPE), 3).astype("f4")
    post = pre.copy()
    post[10:20, 10:24] -= np.linspace(0.28, 0.32, 14, dtype="f4")
    scenes.write(folder / "pre.tif", pre, tags=TAGS)
    scenes.write(folder / "post.tif", post, tags=TAGS)
    scenes.firms(folder / "hotspots.csv", *((0, r, c) for r in (12, 16) for c in range(10, 24)))
    boxes = {"met": (10, 8, 29, 12), "third": (30, 30, 33, 34), "missed": (40, 4, 42, 6)}
    scenes.polygons(folder / "survey.geojson", boxes, YEAR=[2019] * 3)
    # The second table moves the first sighting of the first one's fire, which renames it.
    scenes.firms(folder / "sighting.csv", (13, 26, 22))
    scenes.firms(folder / "earlier.csv", *((12, 26, column) for column in range(2, 22, 2)))
    scenes.write(folder / "noaa19_20190614T1900_T3.tif", ground(13)[2], tags=TAGS)
