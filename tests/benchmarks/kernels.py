"""Each algorithm beside its baseline."""

import time
from datetime import timedelta

import numpy as np

from reference import daily, detection, season
from scarwatch import algorithms as alg

from . import canada


def by_turns(*works):
    """Each work's shortest time. They take turns, so that a slow spell of the machine falls on all
    alike. A turn is a second, and three runs at least, since the first finds its memory cold."""
    shortest = [np.inf] * len(works)
    for _ in range(3):
        for index, work in enumerate(works):
            end, runs = time.perf_counter() + 1, 0
            while (start := time.perf_counter()) < end or runs < 3:
                work()
                runs += 1
                shortest[index] = min(shortest[index], time.perf_counter() - start)
    return shortest


def rows():
    """(work, seconds, yardstick, its seconds, target): a target of 30 asks for 30 times faster,
    and one of -3 for at most 3 times slower."""
    classes = canada.tiled(canada.landcover())
    forest = classes <= 9
    scene = canada.scene()
    hot = alg.cfda(scene, forest)
    assert hot.funnel == detection.cfda(*scene.bands, forest)[1]
    print(f"{scene.shape[1]} x {scene.shape[0]} simulated pixels, {hot.funnel[-1]:,} hotspots")
    ours, plain, one_pass = by_turns(
        lambda: alg.cfda(scene, forest), lambda: detection.cfda(*scene.bands, forest), scene.t3.max
    )
    yield "CFDA", ours, "NumPy", plain, 30
    yield "CFDA", ours, "t3.max()", one_pass, -3

    water = classes == 17
    ours, both = by_turns(
        lambda: alg.robust_detect(scene, water, radiometer=alg.Radiometer(saturation=321)),
        lambda: (alg.cfda(scene, forest), alg.sky_mask(scene)),
    )
    yield "Robust detector", ours, "CFDA and mask", both, -5

    published = robust = None
    for back in range(6, 0, -1):
        earlier = canada.scene(canada.PEAK - timedelta(back))
        published = alg.dynamic_step(published, earlier, 196 - back, forest, classes)
        found = alg.cfda(earlier, forest).mask
        robust = alg.robust_step(robust, earlier, found, 196 - back, forest, classes)
    del earlier
    state = tuple(vars(published).values())

    def plain_step():
        return daily.dynamic_step(state, *scene.bands, 196, forest, classes)

    def our_step():
        return alg.dynamic_step(published, scene, 196, forest, classes)

    assert np.array_equal(our_step().scars, plain_step()[2])
    step, plain, ours = by_turns(
        our_step, plain_step, lambda: alg.robust_step(robust, scene, hot.mask, 196, forest, classes)
    )
    yield "Dynamic step, published", step, "NumPy", plain, 12
    yield "Daily step, robust, with its mask", ours, "our published step", step, -3

    inputs = [canada.tiled(layer) for layer in canada.season_inputs()]
    assert np.array_equal(alg.hands(*inputs).burned, season.hands(*inputs, 200)[-1])
    ours, plain = by_turns(lambda: alg.hands(*inputs), lambda: season.hands(*inputs, 200))
    yield "HANDS", ours, "NumPy", plain, 20

    warm = canada.warm_scene()
    ours, both = by_turns(
        lambda: alg.igbp(warm, water), lambda: (alg.cfda(warm, forest), alg.sky_mask(warm))
    )
    yield "IGBP, 3% potential fires", ours, "CFDA and mask", both, -5
