"""The robust detector, one pixel at a time, for a scene that is one region (under 96 pixels)."""

from types import SimpleNamespace

import numpy as np

from scarwatch.algorithms import RobustDetectionRules

RULE = RobustDetectionRules()
SUNLIGHT = 3.6
AROUND = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]


def planck(kelvin, um=3.74):
    return 1.191042e8 / um**5 / np.expm1(1.4387752e4 / um / kelvin)


def kelvin(radiance, um=3.74):
    return 1.4387752e4 / um / np.log1p(1.191042e8 / um**5 / np.maximum(radiance, 1e-9))


class Plain:
    """`zenith` and `glint` are rasters of degrees, and `saturation` is in kelvin."""

    def __init__(self, r1, r2, t3, t4, water, zenith, glint, saturation):
        self.r1, self.r2, self.t3, self.t4 = (b.astype(float) for b in (r1, r2, t3, t4))
        self.sun = np.clip(np.cos(np.radians(zenith.astype(float))) + 0.05, 0, 1)
        self.in_glint = (glint < RULE.glint_degrees) & (self.sun > 0)
        self.saturation, self.saturated = saturation, t3 >= saturation - 0.5
        t34, bright = t3 - t4, r1 + r2 > RULE.cloud_r12
        land = np.sort(t34[(t4 > RULE.scorched_t4) & ~bright & np.isfinite(t34)])
        usual = land[land.size // 2] if land.size >= 12 else 0

        self.present = np.isfinite(t34)
        self.inverted = (t4 > RULE.folded_t4) & (t34 < -RULE.folded_t43)
        self.flame = (t3 > RULE.intense_t3) | ((t3 > RULE.flame_t3) & ~(r2 > RULE.flame_r2))
        self.flame &= t34 > max(RULE.flame_t34, min(usual, RULE.driest_t34) + RULE.flame_margin)
        self.unburnt = self.present & ~self.flame & ~self.inverted
        cloud = (t4 < RULE.cloud_t4) | (bright & (t4 < RULE.warm_cloud_t4))
        wet = water | ((r2 < r1) & (r2 < RULE.water_r2) & (r2 > RULE.water_r2 / 10))
        self.water = water | (self.unburnt & ~cloud & wet)
        self.ground = self.unburnt & ~cloud & ~wet

        warm = (t3 > RULE.least_t3) & (t34 > RULE.least_t34) & ~(cloud & (r2 > RULE.bright_r2))
        warm &= ~(planck(self.t3) - planck(self.t4) <= RULE.cloud_ratio * SUNLIGHT * r1)
        self.candidate = self.inverted | (warm & self.flame & (t3 > RULE.intense_t3))
        for y, x in np.argwhere(warm | ((t4 > RULE.glowing_t4) & (t34 < 0))):
            self.candidate[y, x] |= self.stands_out(y, x)

    def stands_out(self, y, x):
        rows, columns = np.clip([y - 3, y, y + 3], 0, None), np.clip([x - 3, x, x + 3], 0, None)
        probes = np.ix_(rows.clip(max=len(self.t3) - 1), columns.clip(max=self.t3.shape[1] - 1))
        rise3, rise4 = self.t3[y, x] - self.t3[probes], self.t4[y, x] - self.t4[probes]
        if self.t3[y, x] < self.t4[y, x]:
            return (rise4 > RULE.glowing_rise).sum() >= 2
        least = RULE.least_rise + RULE.red_kelvin * np.fmax(self.r1[y, x] - self.r1[probes], 0)
        return (~((rise3 <= least) | (rise3 - rise4 <= least))).sum() >= 2

    def background(self, y, x):
        """The pixels to compare with, and whether they are clear ground."""
        rows, columns = np.indices(self.t3.shape)
        distance = np.maximum(abs(rows - y), abs(columns - x))
        peers = self.ground & ~(self.r1 > self.r1[y, x] + RULE.peer_r1)
        if self.sun[y, x] == 0:
            peers = peers & ~self.candidate
        for usable, clear in ((peers, True), (self.unburnt, False)):
            for reach in range(5, 16):
                window = usable & (distance > 1) & (distance <= reach)
                if window.sum() >= (8 if reach == 15 and not clear else RULE.background_pixels):
                    return window, clear
        return None, False

    def neighbours(self, y, x):
        def step(start, by, size):
            return min(max(start + by if 0 <= start + by < size else start - by, 0), size - 1)

        height, width = self.t3.shape
        return tuple(np.transpose([(step(y, a, height), step(x, b, width)) for a, b in AROUND]))

    def judge(self, y, x):
        r1, r2, t3, t4, sun = (b[y, x] for b in (self.r1, self.r2, self.t3, self.t4, self.sun))
        window, clear = self.background(y, x)
        near, saturated, lit = self.neighbours(y, x), self.saturated[y, x], r1 + r2 > 0.02
        nothing = np.full(1, np.nan)
        b3, b4 = (nothing if window is None else band[window] for band in (self.t3, self.t4))
        seen = np.isfinite(self.r1 + self.r2) & (False if window is None else window)
        red, nir = (band[seen].mean() if seen.any() else np.nan for band in (self.r1, self.r2))
        hottest, rise4 = np.fmax.reduce(self.t3[near]), t4 - b4.mean()

        glowing = rise4 > max(RULE.glowing_rise, RULE.contrast_sd * b4.std())
        flat = t3 - t4 < (3 if hottest > RULE.intense_t3 else -3)
        folded = self.inverted[y, x] or (flat and glowing and not saturated)
        own = max(self.saturation, t3) if folded else t3
        excess = planck(own) - planck(min(t4, 300) if window is None else b3.mean())

        shore = self.water[y, x] or self.water[near].any()
        watery = (shore or r2 < r1) and not (rise4 > RULE.least_rise and t4 > RULE.scorched_t4)
        scorched = saturated and rise4 > 0 and t4 > RULE.scorched_t4 and not watery
        scorched = scorched and (r2 <= nir if lit else sun <= 0.1)
        redder = np.fmax(r1 - (np.fmin(RULE.water_r1, red) if watery else red), 0)
        share = redder * (RULE.smoke_ratio if scorched else RULE.red_ratio)
        share += RULE.white_ratio * min(redder, np.fmax(r2 - nir, 0))
        share = share * (sun > 0) if lit else RULE.unseen_reflectance * sun
        reflected = SUNLIGHT * share * (2 if self.in_glint[y, x] else 1)

        def contrast(sunlight, sds, least):
            rise3, warming = kelvin(planck(t3) - sunlight) - b3.mean(), 0 if scorched else rise4
            sds = min(sds, RULE.scorched_sd) if scorched else sds
            soil = np.fmax(planck(b4.mean() + warming) - planck(b4.mean()), 0)
            margins = [
                (excess - sunlight - soil) / least,
                rise3 / max(min(sds, RULE.t3_sd) * b3.std(), RULE.least_rise),
                (rise3 - warming) / max(sds * (b3 - b4).std(), RULE.least_rise),
            ]
            return np.min(margins + [(t3 - t4) / RULE.scorched_t34] * bool(scorched))

        least = RULE.night_excess + RULE.day_excess * sun
        strength = contrast(reflected, RULE.contrast_sd, least)
        strength /= 1 if clear else RULE.overcast_factor
        certain = planck(t3) - planck(t4) - reflected
        certain /= RULE.certain_night_excess + RULE.certain_day_excess * sun
        strength = np.fmax(strength, certain * RULE.sure_strength if certain >= 1 else 0)
        strength = RULE.high_strength * glowing if folded else strength

        as_hot = self.t3[near] > max(t3 - RULE.least_rise, RULE.flame_t3)
        mirror = r2 > RULE.mirror_r2 or (as_hot & (self.r2[near] > RULE.mirror_r2)).any()
        mirror = mirror and sun > 0
        bright = r2 > RULE.bright_r2 and not r2 < 1.25 * nir

        usual = (b3 - b4).mean() + max(2 * (b3 - b4).std(), 1)
        alone = not (folded or window is None or ((self.t3 - self.t4)[near] > usual).any())
        level, noise = self.t4[near].mean(), self.t4[near].std()
        due = kelvin(planck(level, 11) + excess / planck(1200) * planck(1200, 11), 11) - level
        spike = alone and due > 2 * noise + 0.1 and abs(t4 - level) < max(due / 2, 2 * noise)

        smoke = (lit or sun <= 0.1) and not shore and t4 >= RULE.scorched_t4
        smoke = smoke and not (watery and rise4 < -RULE.least_rise)
        sunlight = reflected * (RULE.follow_sunlight_share if smoke else 1)
        room = planck(self.saturation - 0.5) - planck(b3.mean())
        room *= 0 if saturated else RULE.follow_room_share
        joins = (
            contrast(sunlight, 0, np.clip(room, least / 2, least * RULE.follow_excess_factor)) >= 1
        )
        joins = joins and t3 - t4 > (RULE.follow_t34 if sun > 0 else RULE.least_t34)
        joins = (joins or strength >= 1) and not excess < RULE.blur_share * planck(hottest)
        joins = joins or (saturated and glowing) or (window is None and self.flame[y, x])
        return SimpleNamespace(
            fire=strength >= 1 and (folded or not (mirror or bright)) and not spike,
            sure=strength >= RULE.sure_strength or scorched,
            joins=folded or (joins and not mirror),
        )


def robust(*inputs):
    """The mask of hotspots. The arguments are those of `Plain`."""
    scene = Plain(*inputs)
    fires, followed = np.zeros((2, *scene.t3.shape), bool)
    for y, x in np.argwhere(scene.candidate):
        verdict = scene.judge(y, x)
        fires[y, x], followed[y, x] = verdict.fire, verdict.fire and verdict.sure
    front = np.argwhere(followed)
    for _ in range(RULE.follow_pixels):
        near = {pixel for y, x in front for pixel in zip(*scene.neighbours(y, x), strict=True)}
        front = [p for p in near if scene.present[p] and not followed[p] and scene.judge(*p).joins]
        for pixel in front:
            followed[pixel] = True
    return fires | followed
