"""Smooth lines, fills and dots. Pillow's are jagged, so these are drawn larger and then reduced."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from PIL import Image, ImageDraw

from ..geo.grid import Floats
from ..geo.polygons import Shapes

Colour = tuple[int, int, int]
Size = tuple[int, int]
_FINE = 2
_NADIR_KM = {"VIIRS": 0.375, "MODIS": 1.0}


def hotspot_side_km(scan: float | None, track: float | None, instrument: str) -> float:
    """The side of the square to draw. A swath's outer pixels would hide the fire, so not theirs."""
    if nadir := _NADIR_KM.get(instrument.upper()):
        return nadir
    return min(math.sqrt(abs(scan * track)), 4) if scan and track else 1.0


def paths(shapes: Shapes) -> list[Floats]:
    """The points of each line."""
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owners)) + 1) if owners.size else []


class Stencil:
    """One colour's marks, over the part of a picture in which they fall."""

    def __init__(self, size: Size, around: Sequence[Floats] | None = None) -> None:
        low, high = np.zeros(2), np.array(size)
        if around is not None:
            points = np.vstack([*around, np.full((1, 2), np.nan)])
            low = np.clip(np.nanmin(points, axis=0, initial=np.inf) - 6, 0, high - 1)
            high = np.clip(np.nanmax(points, axis=0, initial=-np.inf) + 6, low + 1, high)
        self._corner = low.astype(int)
        width, height = (high.astype(int) - self._corner).tolist()
        self._image = Image.new("L", (max(width, 1) * _FINE, max(height, 1) * _FINE))
        self._draw = ImageDraw.Draw(self._image)

    def _placed(self, points: Floats) -> list[float]:
        # Pillow's coordinates must fit an integer.
        fine = ((points - self._corner) * _FINE).clip(-1e7, 1e7)
        placed: list[float] = fine.ravel().tolist()
        return placed

    def lines(self, lines: Iterable[Floats], width: float, strength: float = 1) -> "Stencil":
        thickness = max(1, round(width * _FINE))
        for line in lines:
            self._draw.line(self._placed(line), round(255 * strength), thickness)
        return self

    def fill(self, ring: Floats, strength: float = 1) -> None:
        self._draw.polygon(self._placed(ring), round(255 * strength))

    def areas(self, polygons: Shapes, strength: float = 1) -> "Stencil":
        """Larger ones first, so that an island outlasts the hole in which it lies."""
        ordered = polygons[np.argsort(-shapely.area(shapely.envelope(polygons)), kind="stable")]
        rings, owners = shapely.get_rings(ordered, return_index=True)
        for ring, outer in zip(paths(rings), np.diff(owners, prepend=-1) > 0, strict=True):
            self.fill(ring, strength * outer)
        return self

    def mask(self) -> Image.Image:
        return self._image.reduce(_FINE)

    def stamp(self, picture: Image.Image, colour: Colour) -> None:
        paint(picture, colour, self.mask(), (int(self._corner[0]), int(self._corner[1])))


def paint(picture: Image.Image, colour: Colour, mask: Image.Image, at: Size = (0, 0)) -> None:
    """Lay a colour over a picture, which may itself be transparent."""
    if (box := mask.getbbox()) is None:
        return
    mask, at = mask.crop(box), (at[0] + box[0], at[1] + box[1])
    if picture.mode == "RGBA":
        layer = Image.new("RGBA", mask.size, colour)
        layer.putalpha(mask)
        picture.alpha_composite(layer, at)
    else:
        picture.paste(colour, (*at, at[0] + mask.width, at[1] + mask.height), mask)


def squares(
    picture: Image.Image, centres: Floats, halves: Floats, colour: Colour, rim: Colour
) -> None:
    """Hotspots. All rims go first, so that neighbours join into one patch."""
    boxes = np.hstack([centres - halves, centres + halves - 1]).round()
    shown = (boxes[:, 2:] >= -1).all(axis=1) & (boxes[:, :2] <= picture.size).all(axis=1)
    boxes = np.unique(boxes[shown], axis=0)
    draw = ImageDraw.Draw(picture)
    for grown, fill in (((-1, -1, 1, 1), rim), (0, colour)):
        for box in (boxes + grown).tolist():
            draw.rectangle(box, fill)
