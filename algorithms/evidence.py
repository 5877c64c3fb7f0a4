"""How strongly some pixels speak of fire, once sunlight has been allowed for."""

from functools import cached_property

import numpy as np

from .arrays import Band, Mask, Pixels, Sums
from .pixels import neighbours
from .radiometry import TIR_UM, radiance, temperature
from .surroundings import Surroundings
from .survey import FLAME, FOLDED, Survey

_FOLDS_AT = 367.0  # VIIRS I4, the fire channel that is known to fold
_HOTTEST_FLAME = 1200.0  # the hotter a flame, the less it adds to T4 for the same T3
_WARM_GROUND = 300.0
_LOW_SUN = 0.1


class Evidence:
    """Each attribute has a value for each of `pixels`. Radiances are at T3's wavelength."""

    def __init__(self, pixels: Pixels, survey: Survey) -> None:
        self.pixels, self._survey, self._rules = pixels, survey, survey.rules
        self.r1, self.r2, self.t3, self.t4 = (b.ravel()[pixels].astype(float) for b in survey.bands)
        self.sun = survey.light.sun(pixels)
        self.around = Surroundings.of(pixels, self.sun == 0, survey)
        self.t4_rise: Sums = self.t4 - self.around.t4
        self.saturated: Mask = self.t3 >= survey.saturated_from
        self._lit = survey.light.lit(pixels)
        self._near = neighbours(pixels, survey.scene.shape)
        self._in_glint = (survey.light.glint(pixels) < survey.rules.glint_degrees) & (self.sun > 0)
        self._least_excess = survey.rules.night_excess + survey.rules.day_excess * self.sun

    def _radiance(self, kelvin: Sums | float) -> Sums:
        return radiance(self._survey.radiometer.wavelength, kelvin)

    def _beside(self, band: Band) -> Sums:
        return band.ravel()[self._near].astype(float)

    @cached_property
    def _hottest_neighbour(self) -> Sums:
        return np.asarray(np.fmax.reduce(self._beside(self._survey.scene.t3), axis=1))

    @cached_property
    def blind(self) -> Mask:
        """The sun is up, and there is no reflectance to say what it adds."""
        return (self.sun > _LOW_SUN) & ~self._lit

    @cached_property
    def glowing(self) -> Mask:
        """Far hotter than its surroundings even at 11 µm."""
        rule = self._rules
        least = np.maximum(rule.glowing_rise, rule.contrast_sd * self.around.t4_sd)
        return np.asarray(self.t4_rise > least)

    @cached_property
    def folded(self) -> Mask:
        """T3 has wrapped round: nothing glows at 11 µm and yet is no hotter at 3.7 µm."""
        rule, gap = self._rules, self.t3 - self.t4
        widest = np.where(self._hottest_neighbour > rule.intense_t3, 0.5, -0.5) * rule.least_rise
        flat = (gap < widest) & self.glowing & ~self.saturated
        return np.asarray(flat | (self._survey.kind(self.pixels) == FOLDED))

    @cached_property
    def excess(self) -> Sums:
        """Radiance above the surroundings'. A folded pixel is taken at saturation."""
        ceiling = self._survey.radiometer.saturation or _FOLDS_AT
        own = np.where(self.folded, np.maximum(ceiling, self.t3), self.t3)
        unseen = np.isnan(self.around.t3)
        ground = np.where(unseen, np.minimum(self.t4, _WARM_GROUND), self.around.t3)
        return self._radiance(own) - self._radiance(ground)

    @cached_property
    def _shore(self) -> Mask:
        return np.asarray(self._survey.wet(self._near).any(axis=1) | self._survey.wet(self.pixels))

    @cached_property
    def _watery(self) -> Mask:
        """On a shore, or darker in R2 than in R1 as glint is, and not warmed as a burn is."""
        warmed = (self.t4_rise > self._rules.least_rise) & (self.t4 > self._rules.scorched_t4)
        return (self._shore | (self.r2 < self.r1)) & ~warmed

    @cached_property
    def scorched(self) -> Mask:
        """Saturated and warmer than its surroundings, but not brighter in R2 as bare soil is."""
        warm = (self.t4_rise > 0) & (self.t4 > self._rules.scorched_t4)
        dark = np.where(self._lit, self.r2 <= self.around.r2, ~self.blind)
        return np.asarray(self.saturated & warm & dark & ~self._watery)

    @cached_property
    def reflected(self) -> Sums:
        """The part of `excess` that sunlight could be.

        Soil, cloud and glint are brighter than their surroundings in red as well as at 3.7 µm.
        Water may glint all over, so little of its red is taken to be its own. The red of a
        scorched pixel is smoke, which reflects almost nothing at 3.7 µm.
        """
        rule, around = self._rules, self.around
        usual = np.where(self._watery, np.fmin(rule.water_r1, around.r1), around.r1)
        redder = np.fmax(self.r1 - usual, 0)
        whiter = np.minimum(redder, np.fmax(self.r2 - around.r2, 0))
        ratio = np.where(self.scorched, rule.smoke_ratio, rule.red_ratio)
        seen = (ratio * redder + rule.white_ratio * whiter) * (self.sun > 0)
        share = np.where(self._lit, seen, rule.unseen_reflectance * self.sun)
        return np.asarray(self._survey.radiometer.sunlight * share * (1 + self._in_glint))

    @cached_property
    def bright(self) -> Mask:
        return (self.r2 > self._rules.bright_r2) & ~(self.r2 < 1.25 * self.around.r2)

    @cached_property
    def mirror(self) -> Mask:
        """It is, or touches, a pixel that is both dazzling and hot: glass, metal or calm water."""
        rule = self._rules
        r2, t3 = self._beside(self._survey.light.r2), self._beside(self._survey.scene.t3)
        as_hot = np.maximum(self.t3 - rule.least_rise, rule.flame_t3)[:, None]
        beside = ((r2 > rule.mirror_r2) & (t3 > as_hot)).any(axis=1)
        return np.asarray((beside | (self.r2 > rule.mirror_r2)) & (self.sun > 0))

    def _contrast(self, reflected: Sums, deviations: float, least: Sums) -> Sums:
        """The weakest of its margins, each as a multiple of what a fire needs."""
        rule, around, wavelength = self._rules, self.around, self._survey.radiometer.wavelength
        rise = temperature(wavelength, self._radiance(self.t3) - reflected) - around.t3
        # A saturated T3 can neither follow T4 up, nor stand out as far as it should.
        warming = np.where(self.scorched, 0, self.t4_rise)
        spread = np.where(self.scorched, min(deviations, rule.scorched_sd), deviations)
        ground = np.fmax(self._radiance(around.t4 + warming) - self._radiance(around.t4), 0)
        margins = [
            (self.excess - reflected - ground) / least,
            rise / np.maximum(np.minimum(spread, rule.t3_sd) * around.t3_sd, rule.least_rise),
            (rise - warming) / np.maximum(spread * around.t34_sd, rule.least_rise),
            np.where(self.scorched, (self.t3 - self.t4) / rule.scorched_t34, np.inf),
        ]
        return np.asarray(np.min(margins, axis=0))

    @cached_property
    def strength(self) -> Sums:
        """From 1 up, a pixel is a fire on its own evidence."""
        rule = self._rules
        contrast = self._contrast(self.reflected, rule.contrast_sd, self._least_excess)
        contrast = np.where(self.around.clear, contrast, contrast / rule.overcast_factor)
        # Nothing but fire and mirrors is this hot, whatever lies around it.
        emitted = self._radiance(self.t3) - self._radiance(self.t4) - self.reflected
        certain = emitted / (rule.certain_night_excess + rule.certain_day_excess * self.sun)
        strength = np.fmax(contrast, np.where(certain >= 1, certain * rule.sure_strength, 0))
        return np.where(self.folded, rule.high_strength * self.glowing, strength)

    @cached_property
    def joins(self) -> Mask:
        """Whether it is fire, given that a neighbour surely is. Its red may then be smoke."""
        rule = self._rules
        chilled = self._watery & (self.t4_rise < -rule.least_rise)
        no_smoke = self._shore | chilled | self.blind | (self.t4 < rule.scorched_t4)
        reflected = self.reflected * np.where(no_smoke, 1, rule.follow_sunlight_share)
        # A channel that saturates early has little room in which to show an excess.
        ceiling = self._radiance(min(self._survey.saturated_from, _HOTTEST_FLAME))
        room = (ceiling - self._radiance(self.around.t3)) * rule.follow_room_share * ~self.saturated
        least = room.clip(self._least_excess / 2, self._least_excess * rule.follow_excess_factor)
        warm = self._contrast(reflected, 0, least) >= 1
        warm &= self.t3 - self.t4 > np.where(self.sun > 0, rule.follow_t34, rule.least_t34)
        blur = self.excess < rule.blur_share * self._radiance(self._hottest_neighbour)
        enclosed = np.isnan(self.around.t3) & (self._survey.kind(self.pixels) == FLAME)
        burning = (
            ((warm | (self.strength >= 1)) & ~blur) | (self.saturated & self.glowing) | enclosed
        )
        return np.asarray(self.folded | (burning & ~self.mirror))

    @cached_property
    def _lone(self) -> tuple[Sums, Sums, Sums]:
        """The least rise in T4 that a flame would bring, the rise seen, and T4's own noise.

        The first is 0 where a neighbour shares the heat, as no fault of one sample would.
        """
        around = self.around
        t3, t4 = self._beside(self._survey.scene.t3), self._beside(self._survey.scene.t4)
        usual = around.t3 - around.t4 + np.maximum(2 * around.t34_sd, 1)
        shared = (t3 - t4 > usual[:, None]).any(axis=1) | self.folded | np.isnan(usual)
        level, share = t4.mean(axis=1), self.excess / self._radiance(_HOTTEST_FLAME)
        warmed = radiance(TIR_UM, level) + share * radiance(TIR_UM, _HOTTEST_FLAME)
        due = np.where(shared, 0, temperature(TIR_UM, warmed) - level)
        return due, self.t4 - level, t4.std(axis=1)

    @cached_property
    def spike(self) -> Mask:
        """One channel of one pixel, which is noise: a flame would show at 11 µm or next door."""
        due, seen, noise = self._lone
        return (due > 2 * noise + 0.1) & (np.abs(seen) < np.maximum(due / 2, 2 * noise))

    @cached_property
    def doubtful(self) -> Mask:
        """Something other than fire could well have made it."""
        due, seen, _ = self._lone
        oblique = self._survey.light.view_zenith(self.pixels) > self._rules.oblique_degrees
        unproven = (self.blind | self._in_glint | oblique) & ~self.glowing
        return unproven | self.mirror | self.bright | ((due > 0) & (seen < due / 2))
