"""Cloud Optimized GeoTIFFs whose overviews lose no fire.

The tiles are compressed here and GDAL writes the rest. Its own writer is slower by a large share of
a day, which docs/performance.md gives.
"""

import io
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray
from PIL import Image
from rasterio.io import MemoryFile
from rasterio.windows import Window

from ..geo.grid import Grid
from .cog_layout import BLOCK, empty_cog, with_tiles

Raster = NDArray[Any]


def overview_count(shape: tuple[int, int]) -> int:
    return ((max(shape) - 1) // BLOCK).bit_length()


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
    bands = values.reshape(-1, *grid.shape)
    rows, columns = np.divmod(np.flatnonzero(precious(values)) if precious else [], grid.width)
    levels, step = [bands], 1
    for _ in range(overview_count(grid.shape)):
        step *= 2
        levels.append(np.ascontiguousarray(levels[-1][:, ::2, ::2]))
        if rows.size:
            levels[-1][0, rows // step, columns // step] = values[rows, columns]

    codec, compress = ("JPEG", _jpeg) if len(bands) == 3 else ("DEFLATE", _deflate)
    empty = empty_cog([level.shape for level in levels], bands.dtype, grid, tags, nodata, codec)
    return with_tiles(empty, [list(map(compress, _tiles(level))) for level in levels])


def _tiles(bands: Raster) -> Iterator[Raster]:
    for top in range(0, bands.shape[1], BLOCK):
        for left in range(0, bands.shape[2], BLOCK):
            tile = bands[:, top : top + BLOCK, left : left + BLOCK]
            short = [(0, 0), *((0, BLOCK - side) for side in tile.shape[1:])]
            # A black margin would bleed into a JPEG's last pixels.
            yield np.pad(tile, short, "edge") if np.any(short) else np.ascontiguousarray(tile)


def _jpeg(tile: Raster) -> bytes:
    out = io.BytesIO()
    picture = Image.merge("RGB", [Image.fromarray(band) for band in tile])
    picture.save(out, "JPEG", quality=75, subsampling="4:2:0")
    return out.getvalue()


def _deflate(tile: Raster) -> bytes:
    return isal_zlib.compress(tile.data, 1) if tile.view(np.uint8).any() else _zeros(tile.nbytes)


@cache
def _zeros(count: int) -> bytes:
    return isal_zlib.compress(bytes(count), 1)


def read_cog(content: bytes, window: tuple[slice, slice] | None = None) -> Raster:
    part = Window.from_slices(*window) if window else None
    with MemoryFile(content) as file, file.open() as dataset:
        return np.asarray(dataset.read(1 if dataset.count == 1 else None, window=part))
