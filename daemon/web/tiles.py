"""Tiles in the station's own grid. Level 0 is one dot a pixel; each level up halves that."""

import io
import threading
from datetime import date
from pathlib import Path

import numpy as np
import rasterio
from PIL import Image
from rasterio.errors import RasterioError
from rasterio.windows import Window
from scipy import ndimage

from ..products import palette
from ..products.cog import Raster
from ..records.evidence import FIRE

SOURCES = {
    "image": "image.tif", "sky": "hotspots.tif", "hotspots": "hotspots.tif", "scars": "scars.tif"
}  # fmt: skip
_SIZE = 256
one_core = threading.Lock()  # however many look at the page, the pipeline keeps the rest


def tile(
    path: Path | None, layer: str, level: int, x: int, y: int, dates: tuple[date, date]
) -> bytes:
    """A PNG, transparent wherever the day has nothing to show."""
    with one_core:
        dots = np.zeros((_SIZE, _SIZE, 4), np.uint8)
        if path and (bands := _read(path, level, x, y)) is not None:
            dots[: bands.shape[1], : bands.shape[2]] = coloured(bands, layer, level, dates)
        out = io.BytesIO()
        Image.fromarray(dots).save(out, "PNG", compress_level=1)
        return out.getvalue()


def _read(path: Path, level: int, x: int, y: int) -> Raster | None:
    options = {"overview_level": min(level, 32) - 1} if level else {}
    try:
        with (
            rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
            rasterio.open(path, driver="GTiff", **options) as dataset,
        ):
            width, height = dataset.width - x * _SIZE, dataset.height - y * _SIZE
            if min(width, height) <= 0:
                return None
            window = Window(x * _SIZE, y * _SIZE, min(width, _SIZE), min(height, _SIZE))
            return np.asarray(dataset.read(window=window))
    except RasterioError:  # no such level, or a newer revision has just replaced the file
        return None


def coloured(bands: Raster, layer: str, level: int, dates: tuple[date, date]) -> Raster:
    """RGBA."""
    values = bands[0]
    if layer == "image":
        return np.dstack([*bands, np.full(values.shape, 255, np.uint8)])
    if layer == "sky":
        return palette.sky_overlay(values)
    if layer == "scars":
        return np.dstack([palette.scar_colours(*dates)[values], (values > 0) * np.uint8(255)])
    dots, fire = np.zeros((*values.shape, 4), np.uint8), values == FIRE
    if level:  # zoomed out, a single dot would be lost
        fire = ndimage.maximum_filter(fire, 3)
        dots[ndimage.maximum_filter(fire, 3)] = (0, 0, 0, 255)
    dots[fire] = (*palette.HOTSPOT_COLOUR, 255)
    return dots
