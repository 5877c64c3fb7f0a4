"""The array types that the algorithms share, and the checks on what a caller passes in."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Band = NDArray[np.float32]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Days = NDArray[np.uint16]
Pixels = NDArray[np.int64]  # indices into a flattened raster
Sums = NDArray[np.float64]
Shape = tuple[int, int]


class StandIn:
    """What a scene takes for a band as it is. Defined here, so that this file needs no numba."""


def sample(values: NDArray[Any]) -> NDArray[Any]:
    """The finite values among about ten thousand evenly spread pixels."""
    height, width = values.shape
    picked = values[:: max(1, height // 100), :: max(1, width // 100)]
    return np.asarray(picked[np.isfinite(picked)])


def _raster(name: str, values: ArrayLike, shape: tuple[int, ...] | None) -> NDArray[Any]:
    array: Any = values if isinstance(values, StandIn) else np.asanyarray(values)
    if len(array.shape) != 2 or array.size == 0:
        raise ValueError(f"{name} has shape {array.shape}; give a 2-D array of rows and columns")
    if shape is not None and array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}; the other arrays have shape {shape}")
    return cast(NDArray[Any], array)


def _band(
    name: str, values: ArrayLike, shape: tuple[int, ...] | None, low: float, high: float, unit: str
) -> Band:
    band: Band = _raster(name, values, shape)
    if not isinstance(values, StandIn):
        band = np.ascontiguousarray(np.ma.filled(band.astype(np.float32, copy=False), np.nan))
    seen = sample(band)
    if seen.size and not low <= (typical := float(np.median(seen))) <= high:
        raise ValueError(f"{name} is typically {typical:g}; give {unit}, with NaN where missing")
    return band


def as_ndvi(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> Band:
    return _band(name, values, shape, -1, 1, "unscaled NDVI from -1 to 1")


def as_mask(name: str, values: ArrayLike | None, shape: tuple[int, ...], fill: bool = True) -> Mask:
    if values is None:
        return np.full(shape, fill)
    array = np.ma.filled(_raster(name, values, shape), 0)
    if array.dtype != bool and not np.isin(array, (0, 1)).all():
        raise ValueError(f"{name} holds values other than 0 and 1; give a boolean mask")
    return np.ascontiguousarray(array, dtype=bool)


def as_classes(values: ArrayLike | None, shape: tuple[int, ...]) -> Bytes:
    if values is None:
        return np.zeros(shape, np.uint8)
    array = _raster("classes", values, shape)
    if array.dtype != np.uint8 and (
        array.dtype.kind not in "iu" or array.min() < 0 or array.max() > 255
    ):
        raise ValueError("classes must be whole numbers from 0 to 255; renumber the legend")
    return np.ascontiguousarray(array, dtype=np.uint8)


def as_angle(name: str, values: ArrayLike | None) -> Band | None:
    """Degrees: one number, or a raster of any size."""
    if values is None:
        return None
    return _band(
        name, values if np.ndim(values) else np.reshape(values, (1, 1)), None, 0, 180, "degrees"
    )


def check_day(day: int) -> None:
    if not 1 <= day <= 30_000:
        raise ValueError(f"day is {day}; give a day number from 1, such as the day of the year")


def pixel_sides(pixel_km: float | tuple[float, float]) -> tuple[float, float]:
    """A pixel's height and width in km."""
    height, width = pixel_km if isinstance(pixel_km, tuple) else (pixel_km, pixel_km)
    if not (0 < height < 100 and 0 < width < 100):
        raise ValueError(f"pixel_km is {pixel_km}; give the pixel's size in km, not in metres")
    return height, width


@dataclass(frozen=True, init=False, eq=False)
class Scene:
    """Five calibrated channels on one grid. A pixel that is NaN in any of them is not observed.

    Parameters
    ----------
    r1, r2
        Red and near-infrared reflectance, 0 to 1. A pixel where both are exactly 0 is unlit: it
        has no NDVI and takes the thermal tests alone. Pass None for both at night.
    t3, t4, t5
        Brightness temperature at 3.7, 11 and 12 µm, in kelvin. Without `t5`, `t4` stands in for
        it, so that the thin-cloud tests drop nothing.
    """

    r1: Band
    r2: Band
    t3: Band
    t4: Band
    t5: Band

    def __init__(
        self,
        r1: ArrayLike | None,
        r2: ArrayLike | None,
        t3: ArrayLike,
        t4: ArrayLike,
        t5: ArrayLike | None = None,
    ) -> None:
        if (r1 is None) != (r2 is None):
            raise ValueError("give both r1 and r2, or None for both at night")
        shape = _raster("t3", t3, None).shape
        for name, values in (("r1", r1), ("r2", r2)):
            values = np.zeros(shape, np.float32) if values is None else values
            band = _band(name, values, shape, -0.1, 1.5, "reflectance as a fraction, not percent")
            object.__setattr__(self, name, band)
        for name, values in (("t3", t3), ("t4", t4), ("t5", t4 if t5 is None else t5)):
            band = _band(name, values, shape, 150, 600, "brightness temperature in kelvin")
            object.__setattr__(self, name, band)

    @property
    def shape(self) -> Shape:
        return self.t3.shape[0], self.t3.shape[1]

    @property
    def bands(self) -> tuple[Band, Band, Band, Band, Band]:
        return self.r1, self.r2, self.t3, self.t4, self.t5
