"""Cloud Optimized GeoTIFFs whose overviews lose no fire.

The tiles are compressed here and GDAL writes the rest. Its own writer is slower by a large share of
a day, which docs/performance.md gives.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import simplejpeg
from numpy.typing import NDArray
from rasterio.io import MemoryFile
from rasterio.windows import Window
from zlib_ng import zlib_ng

from ...algorithms.colouring import halved
from ...algorithms.pixels import pixels_where
from ..geo.grid import Grid
from .cog_layout import BLOCK, empty_cog, with_tiles

Raster = NDArray[Any]
_QUALITY, _MARGIN = 75, 32


def overview_count(shape: tuple[int, ...]) -> int:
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
    each pixel that `precious` marks. A picture's are means.
    """
    if values.ndim == 3 and len(values) == 3:
        codec, compress, levels = "JPEG", _jpeg, _picture_levels(np.moveaxis(values, 0, -1))
    else:
        codec, compress = "DEFLATE", _deflate
        levels = _levels(values.reshape(grid.shape), precious)
    shapes = [(level[0, 0].size, *level.shape[:2]) for level in levels]
    empty = empty_cog(shapes, values.dtype, grid, tags, nodata, codec)
    return with_tiles(empty, [list(map(compress, _tiles(level))) for level in levels])


def _levels(band: Raster, precious: Callable[[Raster], Raster] | None) -> list[Raster]:
    rows, columns = np.divmod(pixels_where(band, precious) if precious else [], band.shape[1])
    levels = [band]
    for level in range(1, overview_count(band.shape) + 1):
        levels.append(np.ascontiguousarray(levels[-1][::2, ::2]))
        if rows.size:
            levels[-1][rows >> level, columns >> level] = band[rows, columns]
    return levels


def _picture_levels(pixels: Raster) -> list[Raster]:
    levels = [np.ascontiguousarray(pixels)]
    for _ in range(overview_count(pixels.shape[:2])):
        levels.append(halved(levels[-1]))
    return levels


def _tiles(level: Raster) -> Iterator[Raster]:
    for top in range(0, level.shape[0], BLOCK):
        for left in range(0, level.shape[1], BLOCK):
            tile = level[top : top + BLOCK, left : left + BLOCK]
            yield tile if tile.shape[:2] == (BLOCK, BLOCK) else _filled_out(tile)


def _filled_out(tile: Raster) -> Raster:
    """Its edge is carried on to the end of a JPEG's block, into which black would bleed."""
    (height, width), whole = tile.shape[:2], np.zeros((BLOCK, BLOCK, *tile.shape[2:]), tile.dtype)
    whole[:height, :width] = tile
    if tile.ndim == 3:
        whole[:height, width : width + _MARGIN] = tile[:, -1:]
        whole[height : height + _MARGIN] = whole[height - 1]
    return whole


def _jpeg(tile: Raster) -> bytes:
    """Unlike Pillow, it lets other threads run meanwhile."""
    return bytes(simplejpeg.encode_jpeg(tile, _QUALITY, "RGB", "420", fastdct=False))


def _deflate(tile: Raster) -> bytes:
    tile = np.ascontiguousarray(tile)
    return _as_runs(tile.data) if tile.view(np.uint8).any() else _zeros(tile.nbytes)


@cache
def _zeros(count: int) -> bytes:
    return _as_runs(bytes(count))


def _as_runs(content: bytes | memoryview) -> bytes:
    """Runs alone suit a map of classes, and are quicker to find than repeats."""
    stream = zlib_ng.compressobj(2, strategy=zlib_ng.Z_RLE)
    return stream.compress(content) + stream.flush()


def read_cog(content: bytes, window: tuple[slice, slice] | None = None) -> Raster:
    part = Window.from_slices(*window) if window else None
    with MemoryFile(content) as file, file.open() as dataset:
        return np.asarray(dataset.read(1 if dataset.count == 1 else None, window=part))
