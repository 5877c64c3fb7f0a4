"""Where a NetCDF variable lies: on a grid, however its axes are given, or along a swath."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj

from ...errors import InputError
from ...geo.grid import Floats, Grid, on_lattice, transformer
from ...geo.rasters import on_the_earth
from ...geo.swath import Outline, Swath
from . import cf
from .cf import Dataset, Variable

_METRES = {
    r"m|met(er|re)s?": 1.0,
    r"km|kilomet(er|re)s?": 1000.0,
    r"ft|f(oo|ee)t|international_?f(oo|ee)t": 0.3048,
    r"us_?(survey_?)?(ft|f(oo|ee)t)|us-ft|ftus": 1200 / 3937,
}
_RADIANS = {r"rad(ians?)?": 1.0, r"(micro|u|µ)rad(ians?)?": 1e-6, r"deg(rees?)?": math.pi / 180}
# Each kind of coordinate by its units, its standard name, its `axis`, and its variable's name.
_KINDS = {
    "lon": (r"deg(rees?)?_?(e|east|west)", "longitude", "", r"(nav_)?(lon|long|lng|longitude)s?"),
    "lat": (r"deg(rees?)?_?n(orth)?", "latitude", "", r"(nav_)?(lat|latitude)s?"),
    "x": ("", r"projection_x_\w+|grid_longitude", "x", "x|xc|easting|rlon"),
    "y": ("", r"projection_y_\w+|grid_latitude", "y", "y|yc|northing|rlat"),
}
_CRS_TEXTS = ("crs_wkt", "spatial_ref", "esri_pe_string")
_CRS_CODES = ("epsg_code", "proj4text", "proj4_params", "proj4string", "proj4", "crs")
_SLACK = 0.1  # of a pixel, by which a regular grid's coordinates may be rounded
_DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class Place:
    """A grid that is `transposed` is stored with x first."""

    grid: Grid | Outline
    transposed: bool = False


def kind_of(variable: Variable) -> str | None:
    """Which coordinate a variable is, if any: "lon", "lat", "x" or "y"."""
    said = [cf.text(variable, name) for name in ("units", "standard_name", "axis")]
    for clue, value in enumerate([*said, variable.name]):
        for kind, patterns in _KINDS.items():
            if value and re.fullmatch(patterns[clue], value.lower().replace(" ", "_")):
                # `axis` says only which way it runs; its name may say more.
                named = (k for k in ("lon", "lat") if re.fullmatch(_KINDS[k][3], variable.name))
                return next(named, kind) if clue == 2 else kind
    return None


def _coordinates(dataset: Dataset, variable: Variable, rank: int) -> dict[str, Variable]:
    """By kind, those of `rank` dimensions that span it. The ones that it names come first."""
    sizes = dict(zip(cf.image_axes(variable), cf.image_shape(variable), strict=True))
    named = [name.rpartition("/")[2] for name in cf.text(variable, "coordinates").split()]
    found: dict[str, Variable] = {}
    for other in sorted(cf.variables(dataset), key=lambda v: v.name not in (*named, *sizes)):
        own = dict(zip(cf.image_axes(other), cf.image_shape(other), strict=True))
        if len(own) == rank and own.items() <= sizes.items() and (kind := kind_of(other)):
            found.setdefault(kind, other)
    return found


def place_of(path: Path, dataset: Dataset, variable: Variable) -> Place:
    mapping = _mapping(dataset, variable)
    axes = _axes(path, dataset, variable, mapping)
    if axes and (grid := _regular(*axes[:3])):
        return Place(on_the_earth(path, grid), axes[3])
    if not axes and (grid := _from_gdal(path, variable, mapping)):
        return Place(on_the_earth(path, grid))
    swath = swath_of(path, dataset, variable)
    if not axes and (place := _grid_under(swath, _crs(path, mapping) or pyproj.CRS(_DEGREES))):
        return place
    if min(swath.shape) < 2 or not 0.005 < swath.outline.nadir_km < 100:
        raise InputError(
            f"{path}: its latitudes and longitudes do not describe pixels on the Earth. Correct "
            "them, or their `units`"
        )
    return Place(swath.outline)


def swath_of(path: Path, dataset: Dataset, variable: Variable) -> Swath:
    """The position of every pixel, in the order in which the variable is stored."""
    found = _coordinates(dataset, variable, 2)
    if "lon" in found and "lat" in found:
        pair = [_degrees(found[kind], "f4") for kind in ("lon", "lat")]
        turned = [cf.image_axes(found[kind]) != cf.image_axes(variable) for kind in ("lon", "lat")]
    elif axes := _axes(path, dataset, variable, _mapping(dataset, variable)):
        pair = [*transformer(axes[0].to_wkt(), _DEGREES).transform(*np.meshgrid(*axes[1:3]))]
        turned = [axes[3]] * 2
    else:
        raise InputError(
            f"{path}: does not say where {variable.name} lies. Give it latitude and longitude "
            "coordinates, or x and y with a `grid_mapping`, as the CF conventions describe"
        )
    arrays = (a.T if turn else a for a, turn in zip(pair, turned, strict=True))
    return Swath.of(*(np.ascontiguousarray(array, np.float32) for array in arrays))


def _degrees(coordinate: Variable, kind: str = "f8") -> Floats:
    values, units = cf.unpacked(coordinate, kind=kind), cf.text(coordinate, "units").lower()
    if re.fullmatch(r"deg(rees?)?[_ ]?(w|west|s|south)", units):
        return -values
    return np.degrees(values) if re.fullmatch(r"rad(ians?)?", units) else values


def _mapping(dataset: Dataset, variable: Variable) -> Variable | None:
    """The variable, or else the file, whose attributes give the CRS."""
    name = cf.text(variable, "grid_mapping").partition(":")[0].rpartition("/")[2].strip()
    every = [*variable.group().variables.values(), *dataset.variables.values()]
    telling = {"grid_mapping_name", *_CRS_TEXTS, *_CRS_CODES}
    candidates = [v for v in every if v.name == name]
    candidates += [v for v in every if not v.ndim and telling & set(v.ncattrs())]
    return next((h for h in (*candidates, variable, dataset) if telling & set(h.ncattrs())), None)


def _crs(path: Path, mapping: Variable | None, metres: float = 1) -> pyproj.CRS | None:
    """`metres` is the unit of the axes, in which CF gives a false origin."""
    if mapping is None:
        return None
    said = {name: cf.attribute(mapping, name) for name in mapping.ncattrs()}
    try:
        if written := next(filter(None, (cf.text(mapping, name) for name in _CRS_TEXTS)), None):
            return pyproj.CRS(written)
        if "grid_mapping_name" not in said:
            code = next(filter(None, (cf.text(mapping, name) for name in _CRS_CODES)), "")
            return pyproj.CRS(int(code) if code.isdigit() else code)
        said |= {
            k: float(said[k]) * metres for k in ("false_easting", "false_northing") if k in said
        }
        if "longitude_of_central_meridian" in said:  # as older files give a sinusoid's origin
            said.setdefault("longitude_of_projection_origin", said["longitude_of_central_meridian"])
        # Naming the meridian saves pyproj a slow search for it.
        return pyproj.CRS.from_cf({"longitude_of_prime_meridian": 0.0} | said)
    except (pyproj.exceptions.CRSError, KeyError, ValueError, TypeError) as error:
        raise InputError(
            f"{path}: its grid mapping is not understood ({error}). Complete it, or add `crs_wkt`"
        ) from None


def _axes(
    path: Path, dataset: Dataset, variable: Variable, mapping: Variable | None
) -> tuple[pyproj.CRS, Floats, Floats, bool] | None:
    """The CRS, the x and y of the pixel centres in its units, and whether x comes first."""
    found = _coordinates(dataset, variable, 1)
    for pair in (("x", "y"), ("lon", "lat")):
        x, y = (found.get(kind) for kind in pair)
        if x is None or y is None or cf.image_axes(x) == cf.image_axes(y):
            continue
        transposed = cf.image_axes(x)[0] == cf.image_axes(variable)[0]
        crs = _crs(path, mapping, _factor(x, _METRES) or 1)
        if "lon" in pair or (crs and crs.is_geographic and not _is_index(x)):
            longitude = np.unwrap(_degrees(x), period=360)
            longitude -= 360 * (longitude.min() >= 180)
            crs = crs if crs and crs.is_geographic else pyproj.CRS(_DEGREES)
            return crs, longitude, _degrees(y), transposed
        if crs and crs.is_projected and not _is_index(x):
            return crs, _in_units_of(crs, path, x), _in_units_of(crs, path, y), transposed
    return None


def _is_index(axis: Variable) -> bool:
    """Pixel numbers, which say nothing of where they lie."""
    unitless = cf.text(axis, "units") in ("", "1")
    return unitless and bool((np.diff(cf.unpacked(axis, kind="f8")) == 1).all())


def _factor(axis: Variable, table: dict[str, float]) -> float | None:
    """For units such as "km", and multiples such as "100 km"."""
    units = cf.text(axis, "units").lower()
    times = re.match(r"\d+(?:\.\d+)?", units)
    name = units[times.end() if times else 0 :].strip().replace(" ", "_")
    factor = next((f for pattern, f in table.items() if re.fullmatch(pattern, name)), None)
    return factor * float(times[0]) if factor and times else factor


def _in_units_of(crs: pyproj.CRS, path: Path, axis: Variable) -> Floats:
    values, units = cf.unpacked(axis, kind="f8"), cf.text(axis, "units")
    metres, radians = _factor(axis, _METRES), _factor(axis, _RADIANS)
    if radians and (height := crs.to_cf().get("perspective_point_height")):
        metres = radians * height  # a geostationary imager's scan angle
    if metres is None and units:
        raise InputError(
            f"{path}: its axis {axis.name} has the units {units!r}, which do not fit its grid "
            "mapping. Give it in m or km"
        )
    return values * (metres / crs.axis_info[0].unit_conversion_factor) if metres else values


def _regular(crs: pyproj.CRS, x: Floats, y: Floats) -> Grid | None:
    """None for uneven axes, and for a rotated pole, which no GeoTIFF can hold."""
    if min(x.size, y.size) < 2 or (crs.is_geographic and crs.is_derived):
        return None
    steps = [float(v[-1] - v[0]) / (v.size - 1) for v in (x, y)]
    for values, step in zip((x, y), steps, strict=True):
        if not (
            np.abs(values - values[0] - step * np.arange(values.size)) < _SLACK * abs(step)
        ).all():
            return None
    transform = steps[0], 0, float(x[0]) - steps[0] / 2, 0, steps[1], float(y[0]) - steps[1] / 2
    return Grid(crs.to_wkt(), transform, x.size, y.size)


def _from_gdal(path: Path, variable: Variable, mapping: Variable | None) -> Grid | None:
    """With no axes, GDAL and rioxarray still give a transform. GDAL's rows run from the south."""
    said = cf.text(mapping, "GeoTransform").split() if mapping is not None else []
    if len(said) != 6 or (crs := _crs(path, mapping)) is None:
        return None
    (c, a, b, f, d, e), (height, width) = map(float, said), cf.image_shape(variable)
    if "GDAL" in variable.group().ncattrs():
        b, c, e, f = -b, c + b * height, -e, f + e * height
    return Grid(crs.to_wkt(), (a, b, c, d, e, f), width, height)


def _grid_under(swath: Swath, crs: pyproj.CRS) -> Place | None:
    """The regular grid, if any, whose centres these positions are."""
    project = transformer(_DEGREES, crs.to_wkt()).transform
    x, y = project(*swath.lattice())
    if not np.isfinite([x, y]).all():
        return None
    for transposed in (False, True):
        across, down = (np.s_[:, 0], np.s_[0]) if transposed else (np.s_[0], np.s_[:, 0])
        xs = project(swath.longitude[across].astype(float), swath.latitude[across].astype(float))[0]
        ys = project(swath.longitude[down].astype(float), swath.latitude[down].astype(float))[1]
        if not np.isfinite(np.append(xs, ys)).all():
            continue
        grid = _regular(crs, np.unwrap(xs, period=360) if crs.is_geographic else xs, ys)
        if grid:
            expected = [
                on_lattice(a.T if transposed else a) for a in np.broadcast_arrays(xs, ys[:, None])
            ]
            error = np.abs(np.subtract((x, y), expected)).max(axis=(1, 2))
            if (error < _SLACK * np.abs(grid.coefficients[::4])).all():
                return Place(grid, transposed)
    return None
