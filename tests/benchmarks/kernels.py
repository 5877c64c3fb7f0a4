"""Each algorithm beside its baseline."""

import time
from datetime import timedelta

import numpy as np

from reference import daily, detection, season
from scarwatch import algorithms as alg

from . import canada


def best(work, runs=5):
    """The shortest of several runs, after one that warms the caches."""
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times[1:])


def rows():
    """(work, seconds, yardstick, its seconds, target): a target of 30 asks for 30 times faster,
    and one of -3 for at most 3 times slower."""
    classes = canada.tiled(canada.landcover())
    forest = classes <= 9
    scene = canada.scene()
    hot = alg.cfda(scene, forest)
    assert hot.funnel == detection.cfda(*scene.bands, forest)[1]
    print(f"{scene.shape[1]} x {scene.shape[0]} simulated pixels, {hot.funnel[-1]:,} hotspots")
    # So short a time is at the mercy of the machine, so the three take turns.
    works = (
        lambda: alg.cfda(scene, forest),
        lambda: detection.cfda(*scene.bands, forest),
        scene.t3.max,
    )
    rounds = [
        [best(work, runs) for work, runs in zip(works, (9, 1, 9), strict=True)] for _ in range(4)
    ]
    ours, plain, one_pass = np.min(rounds, axis=0)
    yield "CFDA", ours, "NumPy", plain, 30
    yield "CFDA", ours, "t3.max()", one_pass, -3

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
    step = best(our_step)
    yield "Dynamic step, published", step, "NumPy", best(plain_step, 1), 12
    ours = best(lambda: alg.robust_step(robust, scene, hot.mask, 196, forest, classes))
    yield "Daily step, robust, with its mask", ours, "our published step", step, -3

    inputs = [canada.tiled(layer) for layer in canada.season_inputs()]
    assert np.array_equal(alg.hands(*inputs).burned, season.hands(*inputs, 200)[-1])
    plain = best(lambda: season.hands(*inputs, 200), 1)
    yield "HANDS", best(lambda: alg.hands(*inputs)), "NumPy", plain, 10

    warm, water = canada.warm_scene(), classes == 17
    both = best(lambda: (alg.cfda(warm, forest), alg.sky_mask(warm)))
    yield "IGBP, 3% potential fires", best(lambda: alg.igbp(warm, water)), "CFDA and mask", both, -5
