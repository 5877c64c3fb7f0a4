"""What a file is, from its header alone."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import trollsift
from rasterio.enums import ColorInterp
from rasterio.io import DatasetReader

from ..config import Config
from ..config.reading import Input
from ..errors import InputError
from ..geo.grid import Grid
from ..geo.rasters import check_size, driver_of, first_bytes, grid_of, open_raster
from ..text import path_text, printable
from . import names
from .imagery.cf import check_hdf5
from .imagery.channels import Layer, names_a_channel, sensor_named, wavelength_of
from .imagery.netcdf import NETCDF, netcdf_layers
from .imagery.raw_sets import RawFile, raw_file
from .imagery.satpy_scene import require_satpy
from .tables.forms import is_table

HEADERLESS = "headerless"
_TIME_TAGS = (
    "start_time", "time_coverage_start", "acquisition_time", "acquisition_date", "acq_date",
    "datetime", "date",
)  # fmt: skip
_SELF_DESCRIBING = (".tif", ".tiff", ".nc", ".nc4", ".h5", ".hdf", ".csv", ".txt")
_HDF4 = b"\x0e\x03\x13\x01"
_LEVEL_2 = re.compile(r"\w\w_(ABI-L2-(?!M?CMIP)|GLM-L2-).*\.nc")


class NoSceneError(InputError):
    """A sound file that comes with a scene's own, and holds no part of it."""


@dataclass(frozen=True)
class Header:
    """An imagery file's layers, or what a `raw` file's name says. A table has neither."""

    path: Path
    layers: tuple[Layer, ...] = ()
    stamp: names.Stamp | None = None
    satellite: str = ""
    raw: RawFile | None = None

    @property
    def is_table(self) -> bool:
        return not self.layers and not self.raw


def read_header(path: Path, config: Config) -> Header:
    driver = driver_of(path)
    if path_text(path) != str(path):
        raise InputError(f"{path_text(path)}: the name is not valid UTF-8. Rename the file")
    if driver != "GTiff" and (raw := raw_file(path)):
        require_satpy(raw)
        check_hdf5(path)
        return Header(path, (), names.Stamp(raw.moment.date(), raw.moment), raw.satellite, raw)
    if _LEVEL_2.fullmatch(path.name):
        raise NoSceneError(
            f"{path}: is a Level 2 product, and no channel was found in it. Send the scene's "
            "Level 1b files, and list this kind in `input.ignore`"
        )
    if first_bytes(path, len(_HDF4)) == _HDF4:
        raise InputError(
            f"{path}: is HDF4, of which only MODIS L1B is read. If it is that, give it back its "
            "original name, like MOD021KM.A2019150.1845.061.2019151071520.hdf"
        )
    if driver is None and is_table(path, may_be_raw=config.input.headerless is not None):
        return Header(path)
    if driver is None:
        layers = [_headerless(path, config)]
    else:
        layers = netcdf_layers(path) if driver == NETCDF else _layers(path, driver)

    fields = _pattern_fields(path, config.input)
    if len(layers) == 1:
        # A lone band's own description may be no more than "Band 1", so the file's name leads.
        from_name = str(fields.get("channel", _channel_part(path.stem)))
        own = [label for label in layers[0].labels if not re.fullmatch(r"(?i)band ?1", label)]
        own_first = names_a_channel(own) and "channel" not in fields
        labels = (*own, from_name) if own_first else (from_name, *own)
        layers = [replace(layers[0], labels=labels)]
    tags = layers[0].tags
    return Header(
        path,
        tuple(layers),
        _stamp(path, tags, fields, config.input),
        _satellite(path, tags, fields),
    )


def _channel_part(stem: str) -> str:
    """Polar2Grid and Geo2Grid end a name with the area's, whose words may look like channels."""
    front = names.before_stamp(stem)
    decisive = names_a_channel(
        [re.sub(r"(?<![^\W_])\d+(?![^\W_])", "", names.without_labels(front))]
    )
    return names.without_labels(front if sensor_named(front) and decisive else stem)


def _satellite(path: Path, tags: dict[str, str], fields: dict[str, object]) -> str:
    if said := fields.get("platform_name") or tags.get("platform_name") or tags.get("satellite"):
        return names.satellite_named(printable(str(said)))
    elsewhere = (path.stem, tags.get("platform", ""), tags.get("platform_id", ""))
    return next(filter(None, map(names.satellite_in, elsewhere)), "")


def _pattern_fields(path: Path, settings: Input) -> dict[str, object]:
    if settings.pattern and trollsift.validate(settings.pattern, path.name):
        return dict(trollsift.parse(settings.pattern, path.name))
    return {}


def _stamp(
    path: Path, tags: dict[str, str], fields: dict[str, object], settings: Input
) -> names.Stamp | None:
    if isinstance(start := fields.get("start_time"), datetime) and start.year in names.YEARS:
        return names.stamp_at(start, "%H" in str(settings.pattern))
    named = names.stamp_in_name(path.name)
    tagged = next(filter(None, (names.stamp_in_tag(tags.get(key, "")) for key in _TIME_TAGS)), None)
    if named and tagged and abs(named.day - tagged.day).days > 1:
        raise InputError(
            f"{path}: its name says {named} but its metadata says {tagged}. Correct one of them, "
            "or give the name's form as `input.pattern` to let the name decide"
        )
    if named and not named.moment and tagged and tagged.moment:
        return names.Stamp(named.day, tagged.moment)
    # Many programs put the time of writing in TIFF's own date tag, so it comes last.
    last = tags.get("time_axis") or tags.get("tifftag_datetime", "")
    return named or tagged or names.stamp_in_tag(last)


def _layers(path: Path, driver: str) -> list[Layer]:
    with open_raster(path, driver) as dataset:
        check_size(path, dataset)
        grid = grid_of(path, dataset)
        if driver == "ENVI":
            _check_envi_length(path, dataset)
        shared = dataset.tags() | (dataset.tags(ns="ENVI") if driver == "ENVI" else {})
        shared = {k.removeprefix("NC_GLOBAL#").lower(): v for k, v in shared.items()}
        layers = []
        for i, index in enumerate(dataset.indexes):
            if dataset.colorinterp[i] == ColorInterp.alpha:
                continue
            own = {key.lower(): value for key, value in dataset.tags(index).items()}
            tags = shared | own
            said = (own.get("original_name"), dataset.descriptions[i], own.get("name"))
            labels = tuple(filter(None, said))
            wavelength = (tags if dataset.count == 1 else own).get("wavelength")
            scale, offset = dataset.scales[i], dataset.offsets[i]
            if (scale, offset) == (1, 0):
                scale, offset = float(own.get("scale_factor", 1)), float(own.get("add_offset", 0))
            layer = Layer(
                path=path,
                driver=driver,
                grid=grid,
                dtype=dataset.dtypes[i],
                index=index,
                labels=labels,
                micrometres=wavelength_of(wavelength, labels),
                units=dataset.units[i] or (tags if dataset.count == 1 else own).get("units", ""),
                scale=scale,
                offset=offset,
                nodata=dataset.nodatavals[i],
                tags=tags,
            )
            layers.append(layer)
    return layers


def _check_envi_length(path: Path, dataset: DatasetReader) -> None:
    """GDAL reads the missing end of a short ENVI file as zeros."""
    needed = dataset.width * dataset.height * dataset.count * np.dtype(dataset.dtypes[0]).itemsize
    needed += int(dataset.tags(ns="ENVI").get("header_offset", 0))
    if (size := path.stat().st_size) < needed:
        raise InputError(f"{path}: is truncated, at {size} of {needed} bytes. Send it again")


def _advice(path: Path) -> str:
    """For a file that its first bytes do not explain."""
    if path.suffix.lower() in _SELF_DESCRIBING:
        return "Its start is damaged, or its name misleads. Send it again"
    return (
        "If it is ENVI, send its .hdr file; if it is a bare 16-bit channel, set [input.headerless] "
        "and [grid]. Otherwise list it in `input.ignore`"
    )


def _headerless(path: Path, config: Config) -> Layer:
    form = config.input.headerless
    if form is None or config.grid is None:
        raise InputError(
            f"{path}: is not a GeoTIFF, NetCDF, ENVI or Level 1 file, nor a table of hotspots. "
            f"{_advice(path)}"
        )
    grid = Grid.configured(config.grid)
    if (size := path.stat().st_size) != 2 * grid.width * grid.height:
        raise InputError(
            f"{path}: has {size} bytes, but a 16-bit channel of {grid.width} x {grid.height} "
            f"pixels has {2 * grid.width * grid.height}. Send it again, or correct [grid]"
        )
    dtype = (">" if form.byte_order == "big" else "<") + ("i2" if form.signed else "u2")
    return Layer(path, HEADERLESS, grid, dtype)
