"""A NetCDF file's channels, and the angles and water mask that come with them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ....algorithms.arrays import Band, Mask
from ...errors import InputError
from ...geo.grid import Floats, Grid, on_lattice
from ...geo.rasters import check_pixels
from ...geo.swath import Swath
from . import cf
from .angles import ANGLE_NAMES
from .cf import Dataset, Variable
from .cf_grids import Place, kind_of, place_of, swath_of
from .channels import Layer, wavelength_of

NETCDF = "netCDF"
_NOT_CHANNELS = re.compile(r"(?i)angle|zenith|azimuth|flag|qual|dqf|bnds|bounds|time|_std(ev)?$")
_WATER_IS = {"land_binary_mask": 0, "sea_binary_mask": 1, "land_mask": 0, "water_mask": 1}
# NOAA's VIIRS GAC holds indices into a table of temperatures, and fractions that it calls percent.
# Its M13 moves in steps of 2 to 50 K, and its I bands are statistics.
_VGAC_CHANNELS = ("M05", "M07", "M12", "M15", "M16")


def netcdf_layers(path: Path) -> list[Layer]:
    """The variables that may be channels. Raises where the file plainly holds none."""
    with cf.open_netcdf(path) as dataset:
        places: dict[object, Place | InputError] = {}
        layers = []
        for variable in _channels(path, dataset):
            said = (cf.text(variable, name) for name in ("grid_mapping", "coordinates"))
            where = cf.image_axes(variable), cf.image_shape(variable), *said
            if where not in places:
                check_pixels(path, *cf.image_shape(variable)[::-1])
                try:
                    places[where] = place_of(path, dataset, variable)
                except InputError as error:
                    places[where] = error
            if isinstance(place := places[where], Place):
                layers.append(_layer(path, dataset, variable, place))
    if not layers:
        raise next(error for error in places.values() if isinstance(error, InputError))
    return layers


def _is_vgac(dataset: Dataset) -> bool:
    return cf.text(dataset, "short_name") == "VGAC"


def _images(dataset: Dataset) -> Iterator[Variable]:
    return (v for v in cf.variables(dataset) if len(cf.image_axes(v)) == 2 and v.size)


def _channels(path: Path, dataset: Dataset) -> list[Variable]:
    if _is_vgac(dataset):
        images = [v for v in _images(dataset) if v.name in _VGAC_CHANNELS]
        usable = images
    else:
        images = [v for v in _images(dataset) if not _NOT_CHANNELS.search(v.name)]
        images = [v for v in images if not (kind_of(v) or _meaning(v))]
        usable = [
            v
            for v in images
            if not re.search(r"sr\^?-1|/ ?sr|steradian", cf.text(v, "units"))
            and cf.text(v, "calibration") not in ("radiance", "counts")
        ]
    if images and not usable:
        listed = ", ".join(variable.name for variable in images[:8])
        raise InputError(
            f"{path}: holds uncalibrated radiances or counts ({listed}). If it is a Level 1 file, "
            "give it back its original name, by which such files are known. "
            "Otherwise save reflectance and brightness temperature"
        )
    if not usable:
        raise InputError(
            f"{path}: has no variable that is a single image of a channel. Give one scene a file, "
            "with the channels R1, R2, T3, T4 and T5"
        )
    return usable


def _layer(path: Path, dataset: Dataset, variable: Variable, place: Place) -> Layer:
    own = cf.texts(variable)
    tags = _time_axis(dataset) | cf.texts(dataset) | own
    labels = tuple(filter(None, (own.get("original_name"), variable.name, own.get("name"))))
    (scale, offset), units = cf.packing(variable), own.get("units", "")
    if _is_vgac(dataset):
        looked_up = f"{variable.name}_LUT" in dataset.variables
        scale, offset, units = (1, 0, "K") if looked_up else (scale, offset, "1")
    return Layer(
        path=path,
        driver=NETCDF,
        grid=place.grid,
        transposed=place.transposed,
        dtype=cf.stored_type(variable).name,
        variable=cf.full_name(variable),
        labels=labels,
        micrometres=wavelength_of(tags.get("wavelength"), labels),
        units=units,
        scale=scale,
        offset=offset,
        nodata=next(iter(cf.fills(variable)), None),
        tags=tags,
    )


def _time_axis(dataset: Dataset) -> dict[str, str]:
    """A time coordinate of one step, as a tag."""
    import netCDF4

    for variable in cf.variables(dataset):
        if variable.size == 1 and "time" in (variable.name, cf.text(variable, "standard_name")):
            with suppress(ValueError, OverflowError, TypeError):
                moment = netCDF4.num2date(np.ravel(variable[...])[0], cf.text(variable, "units"))
                return {"time_axis": str(moment)}
    return {}


def read_channel(layer: Layer, part: tuple[slice, ...] = ()) -> tuple[Band, int]:
    """Its stored numbers with y first, and the length of the last run of them in the file."""
    with cf.open_netcdf(layer.path) as dataset:
        variable = dataset[layer.variable]
        values = cf.stored(variable, part)
        if _is_vgac(dataset) and (table := dataset.variables.get(f"{variable.name}_LUT")):
            known = (values > 0) & (values < table.size)
            found = cf.unpacked(table)[np.where(known, values, 0).astype(np.int32)]
            values = np.where(known, found, np.float32(np.nan))
        chunks = variable.chunking()
    run = chunks[-1] if isinstance(chunks, list) else values.shape[1]
    return np.ascontiguousarray(values.T) if layer.transposed else values, run


def read_swath(layer: Layer) -> Swath:
    with cf.open_netcdf(layer.path) as dataset:
        return swath_of(layer.path, dataset, dataset[layer.variable])


def _meaning(variable: Variable) -> str | None:
    """Which angle or mask a variable is, if any."""
    for said in (cf.text(variable, "standard_name"), variable.name, cf.text(variable, "long_name")):
        name = said.lower().replace(" ", "_")
        angle = next((angle for angle, names in ANGLE_NAMES.items() if name in names), None)
        if angle or name in _WATER_IS:
            return angle or name
    return None


def read_companions(layer: Layer, part: tuple[slice, ...]) -> tuple[dict[str, Floats], Mask | None]:
    """The angles on the lattice, and the water mask, that share a channel's pixels."""
    turn = layer.grid.north_up()[1] if isinstance(layer.grid, Grid) else ()
    angles, water = {}, None
    with cf.open_netcdf(layer.path) as dataset:
        channel = dataset[layer.variable]
        wanted = cf.image_axes(channel), cf.image_shape(channel)
        for variable in _images(dataset):
            meaning = _meaning(variable)
            if meaning is None or (cf.image_axes(variable), cf.image_shape(variable)) != wanted:
                continue
            values = cf.unpacked(variable, part)
            values = (values.T if layer.transposed else values)[turn]
            if meaning in _WATER_IS:
                water = np.ascontiguousarray(values == _WATER_IS[meaning])
            else:
                in_radians = cf.text(variable, "units").lower().startswith("rad")
                angles[meaning] = on_lattice(values).astype(float) * (180 / np.pi) ** in_radians
    return angles, water
