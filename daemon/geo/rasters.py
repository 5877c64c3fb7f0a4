"""Open rasters safely: known formats only, no sidecar files, and a bounded size and cache."""

import hashlib
import os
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

THREADS = len(os.sched_getaffinity(0))
_SIGNATURES = {
    "GTiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "netCDF": (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF\r\n\x1a\n"),
}

warnings.filterwarnings("ignore", category=NotGeoreferencedWarning)  # reported as an InputError


def first_bytes(path: Path, count: int) -> bytes:
    if path.is_dir():
        raise InputError(
            f"{path}: is a folder that cannot be searched. Let this user read it; a link may not "
            "lead to the station's own folders"
        )
    if path.is_symlink() and not path.exists():
        raise InputError(
            f"{path}: is a link to {path.readlink()}, which is missing. Mend or remove the link"
        )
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
    """As text, since it is asked of every file at every scan."""
    beside = (f"{str(path).removesuffix(path.suffix)}.hdr", f"{path}.hdr")
    found = (name for name in beside if name != str(path) and os.access(name, os.F_OK))
    return next(filter(Path.is_file, map(Path, found)), None)


def driver_of(path: Path) -> str | None:
    """The format by content, so that a VRT under a .tif name is never opened."""
    start = first_bytes(path, 8)
    for driver, signatures in _SIGNATURES.items():
        if start.startswith(signatures):
            return driver
    return "ENVI" if envi_header(path) else None


@contextmanager
def open_raster(path: Path, driver: str) -> Iterator[DatasetReader]:
    options = {
        "GDAL_NUM_THREADS": THREADS,
        "GDAL_PAM_ENABLED": "NO",
        "GDAL_DISABLE_READDIR_ON_OPEN": "FALSE" if driver == "ENVI" else "EMPTY_DIR",
    }
    try:
        with rasterio.Env(**options), rasterio.open(path.absolute(), driver=driver) as dataset:
            yield dataset
    except RasterioError as error:
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise InputError(
            f"{path}: is truncated or corrupt ({cause}). Send the whole file again"
        ) from error


def check_size(path: Path, dataset: DatasetReader) -> None:
    check_pixels(path, dataset.width, dataset.height)
    for rows, columns in dataset.block_shapes:
        check_pixels(path, columns, rows)


def check_pixels(what: object, width: int, height: int, times: int = 1) -> None:
    if width * height > times * MOST_PIXELS:
        raise InputError(
            f"{what}: is too large at {width} x {height} pixels; the limit is "
            f"{times * MOST_PIXELS:,} pixels. Send a smaller area"
        )


def grid_of(path: Path, dataset: DatasetReader) -> Grid:
    crs = dataset.crs
    if not crs or not (crs.is_projected or crs.is_geographic) or dataset.transform.is_identity:
        remedy = (
            "Add `map info` to its .hdr file"
            if dataset.driver == "ENVI"
            else "Warp it to one with `gdalwarp`"
            if dataset.gcps[0]
            else "Save it with them, or assign them with `gdal_translate -a_srs ... -a_ullr ...`"
        )
        raise InputError(f"{path}: has no map grid (a CRS and a transform). {remedy}")
    return on_the_earth(path, Grid.of(dataset))


def on_the_earth(what: object, grid: Grid) -> Grid:
    """Refuse a grid beyond a pole, outside its projection, or with pixels of no possible size."""
    sound = not grid.transform.is_degenerate and abs(grid.centre[1]) <= 90
    if sound and grid.projection.is_geographic:
        x, y = grid.to_crs(*np.meshgrid([0.5, grid.width - 0.5], [0.5, grid.height - 0.5]))
        sound = np.abs(y).max() <= 90 + abs(grid.coefficients[4]) and np.abs(x).max() <= 540
    elif sound:  # some projections give a place for any numbers, but not the same numbers back
        columns, rows = grid.from_lonlat(*grid.centre)
        astray = float(np.hypot(columns - grid.width / 2, rows - grid.height / 2))
        sound = astray * max(grid.pixel_km) < 1
    if not sound or not 1e-5 < max(grid.ground_km) < 2000:
        raise InputError(
            f"{what}: its grid does not lie on the Earth. Correct its CRS, or the order or units "
            "of its coordinates"
        )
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
    values = np.ascontiguousarray(values)
    reproject(values, moved, init_dest_nodata=False, num_threads=THREADS, **place)
    return moved
