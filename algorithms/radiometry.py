"""Planck's law, and what is known of the instrument and of how it saw a scene."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Band, Pixels, Scene, Sums, as_angle, sample

C1, C2 = 1.191042e8, 1.4387752e4  # Planck's constants for W / (m² sr µm) and µm
TIR_UM = 11.0
_SUN_AT_374 = 3.6  # radiance of a white surface under an overhead sun, at 3.74 µm
_AFTERNOON = 0.7  # the sun's cosine, where nothing says what it was
_TWILIGHT = 0.05  # cloud tops and slopes stay lit a little beyond the terminator
_DARK = 0.02  # R1 + R2
_SUNLIT_T34 = 5.0  # by night, warm ground and sea are within a few kelvin in the two channels
_NEAR_CEILING = 0.5  # kelvin


def radiance(micrometres: float, kelvin: ArrayLike) -> Sums:
    """A black body's radiance in W / (m² sr µm)."""
    return np.asarray(C1 / micrometres**5 / np.expm1(C2 / micrometres / np.asarray(kelvin, float)))


def temperature(micrometres: float, value: Sums) -> Sums:
    """The inverse of `radiance`. No radiance at all comes out colder than any cloud."""
    return np.asarray(C2 / micrometres / np.log1p(C1 / micrometres**5 / np.maximum(value, 1e-9)))


@dataclass(frozen=True, kw_only=True)
class Radiometer:
    """The channel behind T3: its centre in µm, and the temperature at which it saturates.

    Without `saturation`, a highest value that several pixels share is taken for it.
    """

    wavelength: float = 3.74
    saturation: float | None = None

    def __post_init__(self) -> None:
        if not 3 <= self.wavelength <= 5:
            raise ValueError(f"wavelength is {self.wavelength}; give µm from 3 to 5")
        if self.saturation is not None and not 300 <= self.saturation <= 1000:
            raise ValueError(f"saturation is {self.saturation}; give kelvin from 300 to 1000")

    @property
    def sunlight(self) -> float:
        """The radiance of a white surface under an overhead sun."""
        return float(_SUN_AT_374 * (3.74 / self.wavelength) ** 4)

    def saturated_from(self, hottest: Band) -> float:
        """The T3 from which a pixel is saturated, given a scene's highest values.

        Instruments of one kind differ, so a scene that exceeds the stated level overrules it.
        """
        top = float(np.fmax.reduce(hottest, axis=None, initial=0))
        if self.saturation is not None and top <= self.saturation + 4 * _NEAR_CEILING:
            return self.saturation - _NEAR_CEILING
        shared = top > 310 and np.count_nonzero(hottest == top) > 4
        return top - _NEAR_CEILING if shared else np.inf


@dataclass(frozen=True, kw_only=True, eq=False)
class View:
    """How a scene was lit and seen. Each angle is in degrees: a number, or a raster.

    A raster may be coarser than the scene. It then spans the scene from corner to corner.

    Parameters
    ----------
    sun_zenith
        Without it, a pixel with reflectance is taken to lie under an afternoon sun.
    view_zenith
        The satellite's angle from the vertical.
    glint
        The angle between the view and the direction in which level water mirrors the sun.
    sun_corrected
        Whether reflectance was divided by the cosine of `sun_zenith`.
    """

    sun_zenith: ArrayLike | None = None
    view_zenith: ArrayLike | None = None
    glint: ArrayLike | None = None
    sun_corrected: bool = False


class Lighting:
    """A scene's `View`, checked, with reflectance in proportion to the light that came back."""

    def __init__(self, scene: Scene, view: View) -> None:
        self._zenith = as_angle("sun_zenith", view.sun_zenith)
        self._view = as_angle("view_zenith", view.view_zenith)
        self._glint = as_angle("glint", view.glint)
        self.r1, self.r2 = scene.r1, scene.r2
        if view.sun_corrected:
            if self._zenith is None:
                raise ValueError("sun_corrected needs sun_zenith, to undo the correction")
            cosine = np.cos(np.radians(self._zenith))
            for axis, size in enumerate(scene.shape):
                low, high, part = _between(np.arange(size), size, cosine.shape[axis])
                part = np.expand_dims(part, 1 - axis).astype(np.float32)
                cosine = cosine.take(low, axis) * (1 - part) + cosine.take(high, axis) * part
            np.maximum(cosine, 0, out=cosine)
            self.r1, self.r2 = self.r1 * cosine, self.r2 * cosine
        self._shape = scene.shape
        self._by_day = self._zenith is None and _sunlit_without_reflectance(scene)

    def lit(self, pixels: Pixels) -> NDArray[np.bool_]:
        """Whether there is reflectance to go by."""
        return np.asarray(self.r1.ravel()[pixels] + self.r2.ravel()[pixels] > _DARK)

    def sun(self, pixels: Pixels) -> Sums:
        """The strength of the sunlight, from 0 at night to 1."""
        bright = self.r1.ravel()[pixels] + self.r2.ravel()[pixels]
        guess = np.where((bright > _DARK) | np.isnan(bright) | self._by_day, _AFTERNOON, 0)
        known = np.clip(np.cos(np.radians(self._at(self._zenith, pixels))) + _TWILIGHT, 0, 1)
        return np.where(np.isnan(known), guess, known)

    def view_zenith(self, pixels: Pixels) -> Sums:
        return self._at(self._view, pixels)

    def glint(self, pixels: Pixels) -> Sums:
        return self._at(self._glint, pixels)

    def _at(self, angle: Band | None, pixels: Pixels) -> Sums:
        if angle is None:
            return np.full(pixels.size, np.nan)
        rows, columns = np.divmod(pixels, self._shape[1])
        top, bottom, down = _between(rows, self._shape[0], angle.shape[0])
        left, right, across = _between(columns, self._shape[1], angle.shape[1])
        upper, lower = (
            angle[y, left] * (1 - across) + angle[y, right] * across for y in (top, bottom)
        )
        return np.asarray(upper * (1 - down) + lower * down)


def _between(positions: Pixels, size: int, points: int) -> tuple[Pixels, Pixels, Sums]:
    """The two of `points`, spread over `size` pixels, around each position, and its way between."""
    place = positions * (points - 1) / max(size - 1, 1)
    return np.floor(place).astype(int), np.ceil(place).astype(int), place % 1


def _sunlit_without_reflectance(scene: Scene) -> bool:
    """With neither the time nor reflectance, sunlight still shows in T3 over the warm ground."""
    if sample(scene.r2).any():
        return False
    every = np.s_[:: max(1, scene.shape[0] // 100), :: max(1, scene.shape[1] // 100)]
    t3, t4 = scene.t3[every], scene.t4[every]
    gaps = (t3 - t4)[(t4 > 275) & np.isfinite(t3)]
    return bool(gaps.size > t4.size / 10 and np.median(gaps) > _SUNLIT_T34)
