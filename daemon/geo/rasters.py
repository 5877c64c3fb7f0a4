"""Open rasters safely: known formats only, no sidecar files, and a bounded size and cache."""

import hashlib
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.warp import reproject

from ..errors import InputError
from .grid import MOST_PIXELS, Grid

_SIGNATURES = {
    "GTiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "netCDF": (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF\r\n\x1a\n"),
}

warnings.filterwarnings("ignore", category=NotGeoreferencedWarning)  # reported as an InputError


def first_bytes(path: Path, count: int) -> bytes:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the path")
    with path.open("rb") as file:
        start = file.read(count)
    if not start:
        raise InputError(f"{path}: is empty (0 bytes). Send it again")
    return start


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_simulated(tags: Mapping[str, str]) -> bool:
    flags = (value.lower() for key, value in tags.items() if key.lower() == "simulated")
    return any(flag not in ("", "0", "no", "false") for flag in flags)


def envi_header(path: Path) -> Path | None:
    beside = (path.with_suffix(".hdr"), path.with_name(f"{path.name}.hdr"))
    return next((header for header in beside if header != path and header.is_file()), None)


def driver_of(path: Path) -> str | None:
    """The format by content, so that a VRT under a .tif name is never opened."""
    start = first_bytes(path, 8)
    for driver, signatures in _SIGNATURES.items():
        if start.startswith(signatures):
            return driver
    return "ENVI" if envi_header(path) else None


@contextmanager
def open_raster(path: Path, driver: str, variable: str | None = None) -> Iterator[DatasetReader]:
    name: Path | str = path.absolute()
    if variable is not None:
        if '"' in str(name):
            raise InputError(f"{path}: a NetCDF's path may not hold a double quote. Rename it")
        name = f'NETCDF:"{name}":{variable}'
    options = {
        "GDAL_NUM_THREADS": "ALL_CPUS",
        "GDAL_PAM_ENABLED": "NO",
        "GDAL_DISABLE_READDIR_ON_OPEN": "FALSE" if driver == "ENVI" else "EMPTY_DIR",
    }
    try:
        with rasterio.Env(**options), rasterio.open(name, driver=driver) as dataset:
            yield dataset
    except RasterioError as error:
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise InputError(
            f"{path}: is truncated or corrupt ({cause}). Send the whole file again"
        ) from error


def check_size(path: Path, dataset: DatasetReader) -> None:
    block = max((rows * columns for rows, columns in dataset.block_shapes), default=0)
    if max(dataset.width * dataset.height, block) > MOST_PIXELS:
        raise InputError(
            f"{path}: is too large at {dataset.width} x {dataset.height} pixels; the limit is "
            f"{MOST_PIXELS:,} pixels. Crop it, or resample it to a coarser grid"
        )


def grid_of(path: Path, dataset: DatasetReader) -> Grid:
    crs = dataset.crs
    if not crs or not (crs.is_projected or crs.is_geographic) or dataset.transform.is_identity:
        raise InputError(
            f"{path}: has no map grid (a CRS and a transform); it may be an ungridded swath. "
            'Resample it first: in satpy, `scn.resample("your_area").save_datasets(writer="cf")`'
        )
    grid = Grid.of(dataset)
    if dataset.transform.is_degenerate or not abs(grid.centre[1]) <= 90:
        raise InputError(f"{path}: its grid does not lie on the Earth. Correct its CRS")
    return grid


@contextmanager
def open_geotiff(path: Path) -> Iterator[DatasetReader]:
    if driver_of(path) != "GTiff":
        raise InputError(f"{path}: is not a GeoTIFF. Convert it with `gdal_translate`")
    with open_raster(path, "GTiff") as dataset:
        yield dataset


@dataclass(frozen=True, eq=False)
class SingleBand:
    """`stored` has north up, and has not had its `scale` and `offset` applied."""

    stored: np.ma.MaskedArray[tuple[int, ...], np.dtype[Any]]
    grid: Grid
    tags: dict[str, str]
    scale: float
    offset: float


def read_first_band(path: Path) -> SingleBand:
    with open_geotiff(path) as dataset:
        check_size(path, dataset)
        grid, turn = grid_of(path, dataset).north_up()
        if dataset.count != 1:
            raise InputError(f"{path}: has {dataset.count} bands. Give a raster of one band")
        stored = dataset.read(1, masked=True)[turn]
        return SingleBand(stored, grid, dataset.tags(), dataset.scales[0], dataset.offsets[0])


def regrid(values: NDArray[Any], source: Grid, target: Grid, fill: float) -> NDArray[Any]:
    """Nearest-neighbour values on another grid, with `fill` beyond the source."""
    if source.matches(target):
        return values
    moved = np.full(target.shape, fill, values.dtype)
    source_place = {"src_transform": source.transform, "src_crs": source.crs}
    place = source_place | {"dst_transform": target.transform, "dst_crs": target.crs}
    reproject(np.ascontiguousarray(values), moved, init_dest_nodata=False, num_threads=2, **place)
    return moved
