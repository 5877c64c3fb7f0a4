"""Cloud Optimized GeoTIFFs whose overviews lose no fire."""

from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import numpy as np
import rasterio
import rasterio.shutil
from numpy.typing import NDArray
from rasterio.dtypes import dtype_rev, typename_fwd
from rasterio.io import MemoryFile
from rasterio.windows import Window

from ..geo.grid import Grid

_BLOCK = 512
# GDAL asks before it reads from an address. These are our own arrays, in a VRT made here.
_OPTIONS = {"GDAL_MEM_ENABLE_OPEN": "YES", "VRT_ALLOW_MEM_DRIVER": "YES"}
Raster = NDArray[Any]


def overview_count(shape: tuple[int, int]) -> int:
    return ((max(shape) - 1) // _BLOCK).bit_length()


def cog(
    values: Raster,
    grid: Grid,
    tags: dict[str, str],
    *,
    nodata: float | None = None,
    precious: Callable[[Raster], Raster] | None = None,
) -> bytes:
    """One band without loss, or three as JPEG.

    GDAL's overviews would drop small fires, so they are made here: every other pixel, and then
    each pixel that `precious` marks.
    """
    bands = np.ascontiguousarray(values).reshape(-1, *grid.shape)
    rows, columns = np.divmod(np.flatnonzero(precious(values)) if precious else [], grid.width)
    levels, step = [bands], 1
    for _ in range(overview_count(grid.shape)):
        step *= 2
        levels.append(np.ascontiguousarray(levels[-1][:, ::2, ::2]))
        if rows.size:
            levels[-1][0, rows // step, columns // step] = values[rows, columns]

    codec = {"compress": "JPEG", "quality": 80} if len(bands) == 3 else {"compress": "DEFLATE"}
    virtual = _vrt(bands, grid, [_in_place(level) for level in levels], nodata, tags)
    with (
        rasterio.Env(**_OPTIONS),
        MemoryFile(virtual, ext=".vrt") as source,
        MemoryFile() as target,
    ):
        rasterio.shutil.copy(
            source.name, target.name, driver="COG", blocksize=_BLOCK, level=1,
            overviews="FORCE_USE_EXISTING", num_threads="ALL_CPUS", **codec,
        )  # fmt: skip
        return bytes(target.getbuffer())


def _in_place(bands: Raster) -> str:
    """A name under which GDAL reads a contiguous array where it lies, while it lives."""
    count, height, width = bands.shape
    return (
        f"MEM:::DATAPOINTER={bands.ctypes.data:#x},PIXELS={width},LINES={height},BANDS={count},"
        f"DATATYPE={typename_fwd[dtype_rev[bands.dtype.name]]}"
    )


def _vrt(
    bands: Raster, grid: Grid, names: list[str], nodata: float | None, tags: dict[str, str]
) -> bytes:
    def add(parent: ElementTree.Element, tag: str, text: object = "", **attributes: object) -> Any:
        child = ElementTree.SubElement(parent, tag, {k: str(v) for k, v in attributes.items()})
        child.text = str(text)
        return child

    root = ElementTree.Element(
        "VRTDataset", rasterXSize=f"{grid.width}", rasterYSize=f"{grid.height}"
    )
    add(root, "SRS", grid.crs)
    add(root, "GeoTransform", ", ".join(repr(float(c)) for c in grid.transform.to_gdal()))
    metadata = add(root, "Metadata")
    for key, value in tags.items():
        add(metadata, "MDI", value, key=key)
    for index in range(1, len(bands) + 1):
        kind = typename_fwd[dtype_rev[bands.dtype.name]]
        band = add(root, "VRTRasterBand", dataType=kind, band=index)
        add(band, "ColorInterp", ("Red", "Green", "Blue")[index - 1] if len(bands) == 3 else "Gray")
        if nodata is not None:
            add(band, "NoDataValue", nodata)
        for level, name in enumerate(names):
            source = add(band, "Overview" if level else "SimpleSource")
            add(source, "SourceFilename", name)
            add(source, "SourceBand", index)
    return bytes(ElementTree.tostring(root))


def read_cog(content: bytes, window: tuple[slice, slice] | None = None) -> Raster:
    part = Window.from_slices(*window) if window else None
    with MemoryFile(content) as file, file.open() as dataset:
        return np.asarray(dataset.read(1 if dataset.count == 1 else None, window=part))
