"""Print the published methods beside the robust ones. Arguments are seeds."""

import multiprocessing
import os
import sys
from datetime import date

import numpy as np
import pytest

from scarwatch import algorithms as alg
from scarwatch.daemon.simulation.world import World
from support import scenes
from support.outside import data

from .palisades import sampled_hotspots
from .seasons import commission, dice, season_maps

HELD_OUT = (201, 202, 203, 204, 205)  # the methods were tuned on 1 to 7 and 101 to 106


def burning(case):
    world = World(case[0], cloud=case[1])
    truth = world.burned(date(2019, 12, 31))
    return {k: (dice(v, truth), commission(v, truth)) for k, v in season_maps(world).items()}


def fireless(seed):
    world = World(seed, fires=0)
    return {name: found.sum() / world.forest.sum() for name, found in season_maps(world).items()}


def simulated(seeds):
    os.environ["NUMBA_NUM_THREADS"] = "1"
    with multiprocessing.get_context("spawn").Pool() as pool:
        by_cloud = [
            pool.map(burning, [(seed, cloud) for seed in seeds]) for cloud in (0, 0.45, 0.7)
        ]
        quiet = pool.map(fireless, seeds)
    print(f"Simulated, seeds {seeds}. Mean Dice (lowest), and mean commission.\n")
    print("| Method | Clear | 45% cloud | 70% cloud | No fire: forest marked (highest) |")
    print("|---|---|---|---|---|")
    for name in quiet[0]:
        cells = []
        for runs in by_cloud:
            dices, commissions = np.transpose([run[name] for run in runs])
            cells.append(f"{dices.mean():.3f} ({dices.min():.3f}), {commissions.mean():.1%}")
        marked = [run[name] for run in quiet]
        print(f"| {name} | {' | '.join(cells)} | {np.mean(marked):.4%} ({max(marked):.4%}) |")


def real():
    post, pre = data("modis-ndvi-palisades-2025/ndvi_p*.tif")
    inside, hotspots, grid = sampled_hotspots(pre, *data("modis-ndvi-palisades-2025/*.geojson"))
    print("\nPalisades Fire, real NDVI with hotspots sampled inside the perimeter. Dice:")
    for method in (alg.hands, alg.mhands, alg.robust_hands):
        found = method(scenes.read(pre), scenes.read(post), hotspots, pixel_km=grid.pixel_km)
        print(f"  {method.__name__:13}{dice(found.burned, inside):.3f}")


if __name__ == "__main__":
    simulated([int(seed) for seed in sys.argv[1:]] or list(HELD_OUT))
    try:
        real()
    except pytest.skip.Exception as absent:
        print(f"\nNo Palisades scores: {absent}")
