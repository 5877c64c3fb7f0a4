"""Turn a band's stored numbers into a fraction or kelvin, or refuse where that would be a guess."""

from dataclasses import dataclass

import numpy as np

from ....algorithms.arrays import Band, sample
from ....algorithms.calibration import calibrate
from ...config.reading import Input, Role, Unit
from ...errors import InputError
from .channels import Layer

_SPELLINGS: dict[Unit, tuple[str, ...]] = {
    "fraction": ("1", "1.0", "fraction"),
    "percent": ("%", "percent", "pct"),
    "kelvin": ("k", "kelvin", "kelvins", "degk", "degreesk", "degreeskelvin"),
    "celsius": ("c", "°c", "degc", "celsius", "degreecelsius", "degreescelsius", "degreesc"),
}
_NO_UNITS = ("", "none", "unitless", "dimensionless", "reflectance", "albedo")
_UNSTRETCHED = (
    ": in satpy, `save_datasets(enhance=False, dtype=numpy.float32)`; in Polar2Grid or Geo2Grid, "
    "`--no-enhance --dtype float32`"
)
_TO_STANDARD = {"fraction": (1, 0), "percent": (0.01, 0), "kelvin": (1, 0), "celsius": (1, 273.15)}
_REFLECTANCE, _TEMPERATURE = (-0.05, 2.0), (150.0, 640.0)  # VIIRS M13 saturates at 634 K


@dataclass(frozen=True)
class Conversion:
    unit: Unit
    why: str


def is_thermal(role: str) -> bool:
    return role.startswith("T")


def limits(unit: Unit) -> tuple[float, float]:
    """Of what can be a measurement, as a fraction or in kelvin."""
    return _TEMPERATURE if unit in ("kelvin", "celsius") else _REFLECTANCE


def _packing(layer: Layer, role: Role, settings: Input) -> tuple[float, float]:
    given = settings.channel(role)
    scale = layer.scale if given.scale is None else given.scale
    return scale, layer.offset if given.offset is None else given.offset


def _fills(layer: Layer, role: Role, settings: Input) -> Band:
    """The declared fill, the configured one, and the top of a 16-bit type, which is never data."""
    kind = np.dtype(layer.dtype)
    top = np.iinfo(kind).max if kind.kind in "iu" and kind.itemsize == 2 else None
    # A reflectance of 0 is real, so a configured fill of 0 is left to the thermal channels.
    configured = settings.nodata if settings.nodata or is_thermal(role) else None
    with np.errstate(over="ignore"):
        fills = [np.nan if value is None else value for value in (layer.nodata, configured, top)]
        return np.array(fills).astype(np.float32)


def refuse_zeroed_tail(raw: Band, layer: Layer, tail: int, settings: Input) -> None:
    """An unfinished copy can end in zeros, and GDAL reads it without complaint."""
    if 0 not in (layer.nodata, settings.nodata) and not raw[-1, -tail:].any():
        raise InputError(
            f"{layer.path}: {layer} ends in zeros, as an incomplete copy does. Send it again; or, "
            "if 0 marks missing data in your files, set `nodata = 0` under [input]"
        )


def physical_sample(raw: Band, layer: Layer, role: Role, settings: Input) -> Band:
    """Unpacked values, less the fills. Undeclared ones like -999 and 1e36 are left out too."""
    values = sample(raw)
    if values.size < 100:
        values = raw[np.isfinite(raw)]
    values = values[~np.isin(values, _fills(layer, role, settings))]
    values = values[(values > -990) | (values > -32000) & (layer.offset > 100)]
    values = values[(values < 1e6) & (values != 0)]
    scale, offset = _packing(layer, role, settings)
    return np.asarray(values * scale + offset, np.float32)


def choose_unit(values: Band, layer: Layer, role: Role, settings: Input, dark: bool) -> Conversion:
    """`values` come from `physical_sample`. `dark` says that the sun was down."""
    thermal, configured = is_thermal(role), settings.channel(role).units
    fitting: tuple[Unit, Unit] = ("kelvin", "celsius") if thermal else ("fraction", "percent")
    spelled = layer.units.lower().replace(" ", "").replace("_", "")
    declared = configured or next((u for u, names in _SPELLINGS.items() if spelled in names), None)
    remedy = f"Set `scale`, `offset` or `units` under [input.channels.{role}]"

    def refuse(cause: str) -> InputError:
        return InputError(f"{layer.path}: {role} ({layer}) {cause}")

    low, middle, high = np.percentile(values, (2, 50, 98)) if values.size else (np.nan,) * 3
    unpacked = _packing(layer, role, settings) == (1, 0)
    eight_bit = np.dtype(layer.dtype).itemsize == 1 and unpacked
    if eight_bit or (thermal and not configured and low > -0.5 and high < 3 and not spelled):
        how = _UNSTRETCHED if layer.driver == "GTiff" else ", in 16 bits or more"
        raise refuse(f"is a stretched picture, not measurements. Save the data itself{how}")
    if declared not in fitting and (declared or spelled not in _NO_UNITS):
        raise refuse(
            f"has the units {declared or layer.units!r}, not {' or '.join(fitting)}; it may be "
            f"uncalibrated or another channel. Calibrate it, or correct [input.channels.{role}]"
        )
    if not values.size:
        return Conversion(declared or fitting[0], "it holds no values")

    seen: Unit | None
    if thermal:
        seen = "kelvin" if 170 < middle < 420 else "celsius" if -95 < middle < 75 else None
    elif high > 200:
        seen = None
    elif middle > 1.5 or (high > 2 and middle > 0.9):
        seen = "percent"
    elif high > 2 and not declared:  # a terminator in percent, or a fraction with odd fills
        seen = "percent" if low < 0.01 or np.percentile(values, 90) > 2 else None
    else:  # small values are a fraction by day, but may be percent in the dark
        seen = declared or ("percent" if dark else "fraction")
        if seen == "percent" and not dark and not configured and 0.03 < middle < high < 1:
            seen = "fraction"
    if seen is None or (declared and seen != declared):
        expected = declared or " or ".join(fitting)
        raise refuse(f"runs from {low:.4g} to {high:.4g}, which does not fit {expected}. {remedy}")
    why = "configured" if configured else "the file says so" if declared else "judged by its values"
    return Conversion(seen, why)


def convert(raw: Band, layer: Layer, role: Role, unit: Unit, settings: Input) -> None:
    """Calibrate in place. Fills and impossible values become NaN."""
    scale, offset = _packing(layer, role, settings)
    factor, shift = _TO_STANDARD[unit]
    fills = _fills(layer, role, settings)
    calibrate(raw, float(scale * factor), float(offset * factor + shift), *limits(unit), fills)
