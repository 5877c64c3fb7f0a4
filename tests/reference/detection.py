import numpy as np

from .common import complete, f32, limit, neighbours


def cfda(r1, r2, t3, t4, t5, forest):
    t34 = t3 - t4
    tests = (
        (t3 > f32(315)) & complete(r1, r2, t3, t4, t5),
        ~(t34 < f32(14)),
        forest,
        ~(r2 > f32(0.22)),
        ~((t4 - t5 >= f32(4.1)) & (t34 < f32(19))),
        ~(t4 < f32(260)),
    )
    left, funnel = np.ones(t3.shape, bool), []
    for test in tests:
        left &= test
        funnel.append(np.count_nonzero(left))
    left &= neighbours(left) > 0
    return left, (*funnel, np.count_nonzero(left))


def igbp(r1, r2, t3, t4, t5, water):
    t34, bright = t3 - t4, r1 + r2
    cloud = (bright > f32(1.2)) | (t5 < f32(265)) | ((bright > f32(0.8)) & (t5 < f32(285)))
    land = complete(r1, r2, t3, t4, t5) & ~cloud & ~water
    potential = land & (t3 > f32(311)) & (t34 > f32(8))
    background = land & ~potential
    unlit = (r1 == 0) & (r2 == 0)
    dark = (r2 < f32(0.20)) & ((np.abs(r1 - r2) >= f32(0.02)) | unlit)
    fires = np.zeros(t3.shape, bool)
    for y, x in np.argwhere(potential & dark):
        for reach in range(1, 8):
            window = np.s_[max(y - reach, 0) : y + reach + 1, max(x - reach, 0) : x + reach + 1]
            usable = background[window]
            if usable.sum() >= 0.25 * (2 * reach + 1) ** 2:
                around = t3[window][usable].astype(np.float64)
                hotter = t3[y, x] > f32(around.mean() + 2 * around.std() + 3)
                fires[y, x] = hotter and t34[y, x] > max(limit(t34[window][usable], 2), 8)
                break
    return fires
