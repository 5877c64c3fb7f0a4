"""Night, the terminator, and the solar zenith correction."""

from collections.abc import Sequence

import numpy as np

from ....algorithms.arrays import Band, Mask, sample
from ...config.reading import Input
from ...errors import InputError
from ...geo.grid import Floats
from ...geo.swath import Geometry
from .angles import Angles
from .channels import Layer
from .sources import Source

LOW_SUN = float(np.cos(np.radians(85)))
_DARK = 0.02  # reflectance


def cosine(angles: Angles) -> Floats | None:
    """Of the solar zenith on the lattice, where it is known. Points off the Earth, or with no
    position, take the value of the nearest that has one."""
    if angles.solar_zenith is None or (unknown := np.isnan(angles.solar_zenith)).all():
        return None
    sun = np.cos(np.radians(angles.solar_zenith.astype(float)))
    if unknown.any():
        from scipy.ndimage import distance_transform_edt

        sun = sun[tuple(distance_transform_edt(unknown, return_indices=True)[1])]
    return np.asarray(sun)


def sun_is_down(angles: Angles) -> bool:
    return (sun := cosine(angles)) is not None and bool((sun < LOW_SUN).all())


def is_dark(bands: Sequence[Band]) -> bool:
    return all(not (seen := sample(b)).size or np.percentile(seen, 99) < _DARK for b in bands)


def sunlit(sun: Floats | None, geometry: Geometry, night: bool) -> Mask | None:
    """Where the sun is up; None where that is nowhere."""
    if sun is None:
        return None if night else np.ones(geometry.shape, bool)
    return geometry.from_lattice(sun) >= LOW_SUN if (sun >= LOW_SUN).any() else None


def mark_unlit(bands: dict[str, Band], sun: Floats, geometry: Geometry) -> None:
    """Beyond the terminator, missing or dark reflectance is night, not a gap in the data."""
    if (sun < LOW_SUN).any():
        r1, r2 = bands["R1"], bands["R2"] = np.asarray(bands["R1"]), np.asarray(bands["R2"])
        unlit = (geometry.from_lattice(sun) < LOW_SUN) & ~(r1 >= _DARK) & ~(r2 >= _DARK)
        r1[unlit] = r2[unlit] = 0


def says_corrected(layer: Layer) -> bool | None:
    """Whether reflectance was divided by cos(solar zenith); None where the file is silent."""
    if "sunz_corrected" in layer.tags.get("modifiers", ""):
        return True
    return False if "reader" in layer.tags else None  # satpy lists every modifier it applied


def correct(
    bands: dict[str, Band],
    corrected: bool | None,
    source: Source,
    sun: Floats | None,
    geometry: Geometry,
    settings: Input,
) -> str:
    """Apply or undo the correction as configured, and return which was done."""
    wanted = settings.sun_correction
    if wanted == "as-delivered" or corrected == (wanted == "apply"):
        return "none"
    if sun is None:
        raise InputError(
            f"{source}: `input.sun_correction` needs the time of the pass, and the file gives only "
            f"a date. Put the UTC time in its name, as in "
            f"pass_20190530T2030{source.paths[0].suffix}"
        )
    height = geometry.from_lattice(np.maximum(sun, LOW_SUN))
    for role in bands:
        bands[role] = band = np.asarray(bands[role])
        (np.divide if wanted == "apply" else np.multiply)(band, height, out=band)
    return "applied" if wanted == "apply" else "undone"
