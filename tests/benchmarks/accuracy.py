"""Print the published methods beside the robust ones.

Arguments are seeds, or any of the parts `detectors`, `seasons` and `surveys`.
"""

import multiprocessing
import os
import sys
from collections import Counter
from datetime import date

import numpy as np
import pytest

from scarwatch import algorithms as alg
from scarwatch.daemon.simulation.world import World
from support import scenes
from support.outside import data

from . import detectors, surveys
from .palisades import sampled_hotspots
from .seasons import commission, dice, run_season

HELD_OUT = (201, 202, 203, 204, 205)  # the methods were tuned on 1 to 7 and 101 to 106
NO_FIRE = "No fire: forest marked (highest)"
WORLDS = {
    "Clear": {"cloud": 0},
    "45% cloud": {"cloud": 0.45},
    "70% cloud": {"cloud": 0.7},
    "Faint, 65% cloud": {"cloud": 0.65, "severity": 0.5},
    NO_FIRE: {"fires": 0},
}


def scores(case):
    """Each map's Dice, commission and share of the forest, and the count of hotspots."""
    world = World(case[1], **WORLDS[case[0]])
    truth, season = world.burned(date(2019, 12, 31)), run_season(world)
    return {
        name: (
            dice(found, truth) if truth.any() else 0,
            commission(found, truth),
            found.sum() / world.forest.sum(),
        )
        for name, found in season.maps.items()
    }, season.hotspots


def cell(column, runs):
    dices, commissions, marked = np.transpose(runs)
    if column == NO_FIRE:
        return f"{marked.mean():.4%} ({marked.max():.4%})"
    return f"{dices.mean():.3f} ({dices.min():.3f}), {commissions.mean():.1%}"


def simulated(seeds):
    os.environ["NUMBA_NUM_THREADS"] = "1"
    with multiprocessing.get_context("spawn").Pool() as pool:
        runs = {column: pool.map(scores, [(column, seed) for seed in seeds]) for column in WORLDS}
    print(f"\nSimulated, seeds {seeds}. Mean Dice (lowest), and mean commission.")
    detectors.table(
        ["Method", *WORLDS],
        [
            [name, *(cell(column, [maps[name] for maps, _ in runs[column]]) for column in WORLDS)]
            for name in runs[NO_FIRE][0][0]
        ],
    )
    print("\nTrue and false hotspots in those seasons.")
    totals = [sum((counts for _, counts in runs[column]), Counter()) for column in WORLDS]
    detectors.table(
        ["Detector", *(column.split(":")[0] for column in WORLDS)],
        [
            [name, *(f"{counts[name, True]:,} and {counts[name, False]:,}" for counts in totals)]
            for name in ("CFDA", "IGBP", "robust")
        ],
    )


def palisades():
    post, pre = data("modis-ndvi-palisades-2025/ndvi_p*.tif")
    inside, hotspots, grid = sampled_hotspots(pre, *data("modis-ndvi-palisades-2025/*.geojson"))
    print("\nPalisades Fire, real NDVI with hotspots sampled inside the perimeter. Dice:")
    for method in (alg.hands, alg.mhands, alg.robust_hands):
        found = method(scenes.read(pre), scenes.read(post), hotspots, pixel_km=grid.pixel_km)
        print(f"  {method.__name__:13}{dice(found.burned, inside):.3f}")


def main(arguments):
    seeds = [int(word) for word in arguments if word.isdigit()]
    parts = {
        "detectors": [detectors.main],
        "seasons": [lambda: simulated(seeds or list(HELD_OUT)), palisades],
        "surveys": [surveys.main],
    }
    chosen = [word for word in arguments if not word.isdigit()] or (["seasons"] if seeds else parts)
    if unknown := set(chosen) - set(parts):
        sys.exit(f"There is no part {unknown.pop()!r}; choose from {', '.join(parts)}")
    for work in (work for name in chosen for work in parts[name]):
        try:
            work()
        except pytest.skip.Exception as absent:
            print(f"\nSome scores are left out: {absent}")


if __name__ == "__main__":
    main(sys.argv[1:])
