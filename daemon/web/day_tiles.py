"""A day's products as Web Mercator tiles, transparent wherever the day has nothing to show."""

import math
from datetime import date
from pathlib import Path

import numpy as np
import rasterio
import shapely
from PIL import Image
from rasterio.errors import RasterioError
from rasterio.windows import Window

from ...algorithms.arrays import Mask
from ..geo.grid import Floats, Grid
from ..geo.polygons import Shapes
from ..products import palette
from ..products.cog import Raster, overview_count
from ..products.marks import Stencil, paths, squares
from . import shelf
from .mercator import SIZE, Tile, as_png, blank
from .tiles import SOURCES, coloured, one_core

_WIDEST_WINDOW = 8 * SIZE
_LARGEST_SPOT_KM = 10


def day_tile(day: shelf.Shelved, layer: str, tile: Tile, dates: tuple[date, date]) -> bytes:
    with one_core:
        if layer == "hotspots":
            return as_png(_hotspots(shelf.spots(day.files["hotspots.geojson"]), tile))
        if layer == "fires":
            return as_png(_fires(day, tile))
        path = day.files.get(SOURCES[layer])
        found = _sample(path, day.grid, tile, sparse=layer == "scars") if path else None
        if found is None:
            return as_png(blank())
        dots = coloured(found[0], layer, 0, dates)
        dots[~found[1]] = 0
        return as_png(Image.fromarray(dots))


def _level(places: Floats, inside: Mask, grid: Grid, sparse: bool) -> int:
    """The overview to read. A sparse layer takes pixels larger than a dot, to miss none."""
    steps = np.fmax(*(np.hypot(*np.gradient(places, axis=axis)) for axis in (1, 2)))[inside]
    pixels_per_dot = float(np.median(np.nan_to_num(steps, nan=1)))
    level = math.log2(max(pixels_per_dot, 1e-9))
    span = max(float(np.ptp(places[:, inside], axis=1).max()), 1)
    least = math.ceil(math.log2(span / _WIDEST_WINDOW))
    wanted = math.ceil(level) if sparse else round(level)
    return min(max(wanted, least, 0), overview_count(grid.shape))


def _sample(path: Path, grid: Grid, tile: Tile, *, sparse: bool) -> tuple[Raster, Mask] | None:
    """The bands under each dot, and which dots are on the grid."""
    places = tile.on_grid(grid)
    inside = (places >= 0).all(axis=0) & (places[0] < grid.width) & (places[1] < grid.height)
    if not inside.any():
        return None
    level = _level(places, inside, grid, sparse)
    columns, rows = places[:, inside].astype(int) >> level
    options = {"overview_level": level - 1} if level else {}
    try:
        with (
            rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
            rasterio.open(path, driver="GTiff", **options) as dataset,
        ):
            left, top = int(columns.min()), int(rows.min())
            window = Window(left, top, int(columns.max()) - left + 1, int(rows.max()) - top + 1)
            values = dataset.read(window=window)
    except RasterioError:
        path.stat()  # a newer revision may have just replaced it, and then the client asks again
        raise
    bands = np.zeros((len(values), SIZE, SIZE), values.dtype)
    bands[:, inside] = values[:, rows - top, columns - left]
    return bands, inside


def _hotspots(spots: shelf.Spots, tile: Tile) -> Image.Image:
    """At their true size, but never too small to see."""
    picture = blank()
    extent = tile.extent()
    near = extent.padded(_LARGEST_SPOT_KM).holds(spots.longitude, spots.latitude)
    latitude = spots.latitude[near]
    centres = tile.to_dots(np.column_stack([extent.unwrap(spots.longitude[near]), latitude]))
    halves = np.maximum(spots.side_km[near] * tile.dots_per_km(latitude) / 2, 2)
    squares(picture, centres, halves[:, None], palette.HOTSPOT_COLOUR, palette.INK)
    return picture


def _fires(day: shelf.Shelved, tile: Tile) -> Image.Image:
    def lines(shapes: Shapes) -> list[Floats]:
        cut = shapely.clip_by_rect(shapes, *tile.extent())
        return paths(tile.place(shapely.get_parts(cut)))

    picture, size = blank(), (SIZE, SIZE)
    fires = shelf.shapes(day.files["fires.geojson"])
    here = fires[shapely.intersects(shapely.envelope(fires), shapely.box(*tile.extent()))]
    edges = lines(shapely.boundary(here))
    fronts = lines(shelf.shapes(day.files.get("fronts.geojson")))
    Stencil(size).lines(edges, 3.5, 0.8).stamp(picture, palette.WHITE)
    Stencil(size).lines(edges, 1.5).stamp(picture, palette.INK)
    Stencil(size).lines(fronts, 3).stamp(picture, palette.FRONT_COLOUR)
    return picture
