"""The built-in geography as tiles: `ground` goes under imagery, `shores` and `borders` over it."""

from functools import lru_cache

import shapely
from PIL import Image

from ..geo import outlines
from ..products import palette
from ..products.marks import Stencil, paths
from .mercator import SIZE, Tile, as_png, blank
from .tiles import one_core

_FIRST_RIVERS = 5  # the zoom at which they stop being clutter


def _ground(tile: Tile) -> Image.Image:
    picture, land = Image.new("RGB", (SIZE, SIZE), palette.WATER_COLOUR), Stencil((SIZE, SIZE))
    areas, levels = outlines.areas(tile.extent(), tile.degrees_per_dot)
    rings = paths(tile.place(shapely.get_exterior_ring(areas)))
    for ring, level in zip(rings, levels.tolist(), strict=True):
        land.fill(ring, level % 2)
    land.stamp(picture, palette.LAND_COLOUR)
    return picture


def _lines(tile: Tile, layer: str) -> Image.Image:
    picture = blank()
    colour, kinds = palette.GEOGRAPHY[layer]
    stencil = Stencil((SIZE, SIZE))
    for kind, width, strength in kinds:
        if kind != "rivers" or tile.z >= _FIRST_RIVERS:
            lines = outlines.lines(kind, tile.extent(), 3 * tile.degrees_per_dot)
            stencil.lines(paths(tile.place(lines)), width, strength)
    stencil.stamp(picture, colour)
    return picture


@lru_cache(maxsize=256)
def base_tile(layer: str, tile: Tile) -> bytes:
    with one_core:
        return as_png(_ground(tile) if layer == "ground" else _lines(tile, layer))
