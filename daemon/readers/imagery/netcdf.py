"""The parts of reading that are peculiar to NetCDF."""

import re
from pathlib import Path

import h5py
import pyproj
from rasterio.io import DatasetReader

from ...errors import InputError
from ...geo.grid import Grid
from ...geo.rasters import grid_of, open_raster

_NOT_CHANNELS = re.compile(r"(?i)^(lat|lon)(itude|gitude)?$|angle|flag|qual|dqf|bnds|bounds|time")


def channel_variables(path: Path) -> list[str]:
    """The variables that may be channels. Raises where the file plainly holds none."""
    _refuse_external_data(path)
    with open_raster(path, "netCDF") as dataset:
        found = [name.rpartition(":")[2] for name in dataset.subdatasets]
        if dataset.count:
            found = [dataset.tags(1)["NETCDF_VARNAME"]]
    usable, radiances = [], []
    for variable in found:
        if _NOT_CHANNELS.search(variable):
            continue
        with open_raster(path, "netCDF", variable) as dataset:
            tags = dataset.tags(1)
            if "sr-1" in tags.get("units", "") or tags.get("calibration") in ("radiance", "counts"):
                radiances.append(variable)
            elif dataset.count == 1:
                usable.append(variable)
    if radiances and not usable:
        raise InputError(
            f"{path}: holds uncalibrated radiances or counts ({', '.join(radiances)}), not "
            "reflectance and brightness temperature. Load it with satpy, whose default calibration "
            'gives those, and save it with `writer="cf"`'
        )
    if not usable:
        raise InputError(
            f"{path}: has no variable that is a single image of a channel. Give one scene a file, "
            "with the channels R1, R2, T3, T4 and T5"
        )
    return usable


def netcdf_grid(path: Path, dataset: DatasetReader) -> Grid:
    """CF lets a regular grid of latitude and longitude go without a grid mapping."""
    in_degrees = "degrees_north" in dataset.tags().values()
    if not dataset.crs and in_degrees and not dataset.transform.is_identity:
        transform = tuple(dataset.transform)[:6]
        return Grid(pyproj.CRS(4326).to_wkt(), transform, dataset.width, dataset.height)
    return grid_of(path, dataset)


def _refuse_external_data(path: Path) -> None:
    """HDF5 can link to other files or keep its data in them."""
    if not h5py.is_hdf5(path):
        return

    def external(name: str, link: object) -> str | None:
        if not isinstance(link, h5py.HardLink):
            return name if isinstance(link, h5py.ExternalLink) else None
        item = file[name]
        return (
            name if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None
        )

    try:
        with h5py.File(path, "r", locking=False) as file:
            found = file.visititems_links(external)
    except (OSError, RuntimeError, KeyError) as error:
        raise InputError(
            f"{path}: is truncated or corrupt ({error}). Send the whole file again"
        ) from error
    if found:
        raise InputError(f"{path}: {found} points to another file. Save a self-contained NetCDF")
