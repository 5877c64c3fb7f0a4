"""The simulated atmosphere, and an AVHRR-like radiometer that looks through it."""

from datetime import date

import numpy as np
from scipy import ndimage

from ...algorithms.arrays import Band, Scene, Shape
from .land import texture
from .surface import Surface

_C1, _C2 = 1.191042e8, 1.4387752e4  # Planck's constants for W / (m² sr µm) and µm
_MIR, _TIR, _SPLIT = 3.74, 10.8, 12.0
_SUNLIGHT = 2.3  # radiance at 3.7 µm of a white surface under an afternoon sun
_FLAME_K, _SMOULDER_K, _SATURATION_K = 850.0, 550.0, 321.0


def radiance(micrometres: float, kelvin: Band | float) -> Band:
    return np.asarray(_C1 / micrometres**5 / np.expm1(_C2 / micrometres / kelvin), np.float32)


def brightness_temperature(micrometres: float, value: Band) -> Band:
    return np.asarray(_C2 / micrometres / np.log1p(_C1 / micrometres**5 / value), np.float32)


def observe(
    rng: np.random.Generator, day: date, ground: Surface, relief: Band, cloud_depth: Band
) -> tuple[Scene, Band]:
    """The scene and its cloud opacity. `cloud_depth` is positive under cloud."""
    shape: Shape = (ground.r1.shape[0], ground.r1.shape[1])
    day_of_year = day.timetuple().tm_yday
    air = 279 + 16 * np.sin(np.pi * (day_of_year - 95) / 205) + rng.normal(0, 2.5)
    air_field = (air + 1.5 * texture(rng, shape, 90)).astype(np.float32)

    # The orbit repeats every nine days, so the view angle drifts and then jumps back.
    across = np.linspace(-0.25, 0.25, shape[1], dtype=np.float32)
    view = (day.toordinal() % 9 - 4) / 5.5 + across
    haze = 0.008 * np.exp(0.5 * texture(rng, shape, 40, 120)) * (1 + view**2)
    r1 = ground.r1 * (1 + 0.10 * view) + haze
    r2 = ground.r2 * (1 + 0.16 * view) + 0.4 * haze
    glint = ground.water * np.exp(-(((view + 0.45) / 0.15) ** 2))
    r1, r2, r3 = r1 + 0.22 * glint, r2 + 0.20 * glint, ground.r3 + 0.45 * glint
    skin = air_field + ground.warmth

    snow = np.clip((np.abs(day_of_year - 203) - 88) / 8 + 0.8 * relief, 0, 1) * (1 - ground.water)
    r1, r2, r3 = r1 + snow * (0.45 - r1), r2 + snow * (0.46 - r2), r3 * (1 - 0.8 * snow)
    skin = skin + snow * (np.minimum(skin, 272) - skin)

    opacity = np.where(cloud_depth > 0, np.clip(0.06 + 2.2 * cloud_depth, 0, 1), 0)
    sunward = (-rng.uniform(1, 4), rng.uniform(1, 4))
    shade = ndimage.shift(opacity, sunward, order=1, mode="nearest")
    r1, r2, r3 = r1 * (1 - 0.4 * shade), r2 * (1 - 0.6 * shade), r3 * (1 - 0.8 * shade)
    skin = skin - 4 * shade

    smoke = _smoke(rng, ground.flaming + 0.2 * ground.smouldering)
    r1, r2 = r1 + smoke * (0.22 - r1), r2 + 0.55 * smoke * (0.24 - r2)

    ice = np.clip(texture(rng, shape, 30, 100) * 1.5, 0, 1)
    top = air_field - 9 - 5 * np.clip(cloud_depth, 0, 2) - 45 * ice
    albedo = np.clip(0.42 + 0.2 * cloud_depth + 0.05 * texture(rng, shape, 2, 6), 0.3, 0.9)
    veil = opacity * (1 - 0.6 * ice * (1 - opacity))  # thin ice cloud is nearly invisible
    r1, r2 = r1 + veil * (albedo - r1), r2 + veil * (0.97 * albedo - r2)

    def thermal(micrometres: float, vapour: float, blocked: Band) -> Band:
        fire = ground.flaming * radiance(micrometres, _FLAME_K)
        fire += ground.smouldering * radiance(micrometres, _SMOULDER_K)
        below, above = radiance(micrometres, skin - vapour) + fire, radiance(micrometres, top)
        if micrometres == _MIR:  # water cloud reflects sunlight well at 3.7 µm; ice does not
            below, above = below + r3 * _SUNLIGHT, above + (0.19 - 0.16 * ice) * _SUNLIGHT
        return brightness_temperature(micrometres, below + blocked * (above - below))

    def noisy(values: Band, sd: float) -> Band:
        return np.asarray(values + sd * rng.standard_normal(shape, np.float32), np.float32)

    scene = Scene(
        noisy(r1, 0.0015),
        noisy(r2, 0.002),
        np.minimum(noisy(thermal(_MIR, 0.5, opacity), 0.3), _SATURATION_K),
        noisy(thermal(_TIR, 1.0, opacity), 0.12),
        noisy(thermal(_SPLIT, 2.4, 1 - (1 - opacity) ** (1 + 0.3 * ice)), 0.12),
    )
    return scene, opacity.astype(np.float32)


def _smoke(rng: np.random.Generator, source: Band) -> Band:
    """Opacity of the plumes that stream downwind of the fires."""
    plume = np.zeros_like(source)
    heading = rng.normal(0, 0.9)
    rows, columns = np.nonzero(source)
    for step in range(30):
        y, x = rows + round(step * np.sin(heading)), columns + round(step * np.cos(heading))
        inside = (y >= 0) & (y < source.shape[0]) & (x >= 0) & (x < source.shape[1])
        plume[y[inside], x[inside]] += source[rows[inside], columns[inside]] * 0.92**step
    return np.asarray(0.85 * (1 - np.exp(-70 * ndimage.gaussian_filter(plume, 1.2))))
