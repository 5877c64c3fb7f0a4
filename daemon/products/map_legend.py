"""A map's legend."""

from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw

from . import palette
from .map_content import MapContent
from .map_labels import circle, letters, write
from .marks import Colour, Stencil, paint

_SIDE, _LINE, _MOST_LINES = 18, 26, 3


def _boxed(swatch: Image.Image, edge: Colour = palette.UNSEEN_COLOURS[0]) -> Image.Image:
    ImageDraw.Draw(swatch).rectangle((0, 0, swatch.width - 1, _SIDE - 1), None, edge)
    return swatch


def _plain(colour: Colour) -> Image.Image:
    return Image.new("RGB", (_SIDE, _SIDE), colour)


def _red(points: list[tuple[float, float]], width: float) -> Image.Image:
    swatch = _plain(palette.WHITE)
    Stencil(swatch.size).lines([np.array(points)], width).stamp(swatch, palette.FRONT_COLOUR)
    return swatch


def _entries(content: MapContent, ringed: bool) -> Iterator[tuple[str, Image.Image]]:
    has_picture = content.picture is not None
    if ringed:
        yield "Burning", _red(circle(np.full(2, _SIDE / 2), 7.5).tolist(), 2)
    if not content.is_season:
        yield "Hotspot", _boxed(_plain(palette.HOTSPOT_COLOUR), palette.INK)
    if content.fronts:
        yield "Active front", _red([(0, 13), (8, 6), (_SIDE, 9)], 2.5)
    if content.fires:
        inside = palette.WHITE if has_picture else (198, 171, 153)
        yield "Perimeter", _boxed(_plain(inside), palette.INK)
    if content.scars is not None and content.dates:
        ramp = np.tile(palette.ramp(np.linspace(0, 1, 80)), (_SIDE, 1, 1))
        label = "Burned, {0.day} {0:%b} to {1.day} {1:%b}".format(*content.dates)
        yield label, _boxed(Image.fromarray(ramp))
    elif content.scars is not None:
        yield "Burned", _boxed(_plain(tuple(palette.ramp(np.full(1, 0.6))[0].tolist())))
    if content.has_imagery and not content.is_season:
        cloud = palette.CLOUD_COLOUR if has_picture else palette.NIGHT_CLOUD_COLOUR
        yield "Cloud or snow", _boxed(_plain(cloud))
    if content.has_imagery:
        hatched = _plain(palette.LAND_COLOUR)
        hatching = palette.hatching(np.ones(hatched.size, bool))
        paint(hatched, palette.UNSEEN_COLOURS[0], Image.fromarray(hatching))
        yield "No data" if content.is_season else "Not observed", _boxed(hatched)
    if has_picture:
        yield "Vegetation", _boxed(_plain((72, 114, 60)))
    if has_picture and content.is_season:
        yield "Land that cannot burn, or water", _boxed(_plain((52, 56, 60)))


def legend(content: MapContent, width: int, *, ringed: bool) -> Image.Image:
    strip, x, y = Image.new("RGB", (width, _LINE * _MOST_LINES), "white"), 0, 1
    for label, swatch in _entries(content, ringed):
        if x + swatch.width + 4 + letters(label, 14).width > width:
            x, y = 0, y + _LINE
        strip.paste(swatch, (x, y))
        x += swatch.width + 16 + write(strip, (x + swatch.width + 3, y - 1), label, 14)
    return strip.crop((0, 0, width, y + _LINE - 2))
