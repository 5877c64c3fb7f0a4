"""What a map shows on every day alike: water, rivers, borders and the graticule."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PIL import Image

from ..geo import outlines
from ..geo.extent import Extent, extent_of
from ..geo.grid import Floats, Grid
from ..geo.water import paint_water
from . import palette
from .map_furniture import round_below
from .marks import Colour, Stencil

_GRATICULE = (110, 116, 124)


@dataclass(frozen=True, eq=False)
class BaseMap:
    """Masks, which take a byte a dot to keep. `ticks` say where to label the graticule."""

    water: Image.Image | None
    lines: list[tuple[Colour, Image.Image]]
    ticks: list[tuple[str, float, float]]


@lru_cache(maxsize=16)
def base_map(dots: Grid, *, real_water: bool, graticule: bool) -> BaseMap:
    size, extent = (dots.width, dots.height), extent_of(dots)
    if extent is None:
        return BaseMap(None, [], [])
    wide = extent.padded(20 * max(dots.ground_km))
    water, lines, ticks = None, [], []
    if graticule:
        named = _graticule(dots, extent)
        lines.append((_GRATICULE, Stencil(size).lines((n[1] for n in named), 0.5, 0.7).mask()))
        ticks = [tick for label, line in named if (tick := _tick(label, line, dots))]
    if real_water and (wet := paint_water(dots)).any():
        water = Image.fromarray(wet * np.uint8(255))
    for layer, (colour, kinds) in palette.GEOGRAPHY.items():
        if real_water or layer != "shores":
            found = [(outlines.lines_on(kind, wide, dots), w, s) for kind, w, s in kinds]
            if any(drawn for drawn, *_ in found):
                stencil = Stencil(size)
                for drawn, width, strength in found:
                    stencil.lines(drawn, width, strength)
                lines.append((colour, stencil.mask()))
    return BaseMap(water, lines, ticks)


def _graticule(dots: Grid, extent: Extent) -> list[tuple[str, Floats]]:
    spans, named = (extent[::2], extent[1::2]), []
    for axis, (low, high) in enumerate(spans):
        step = round_below(max(high - low, 1e-3) / 2.5)
        step = min(step, 30) if step < 100 else 60
        start, end = spans[1 - axis]
        along = np.linspace(start - 0.02 * (end - start), end + 0.02 * (end - start), 400)
        for value in np.arange(math.ceil(low / step), high / step) * step:
            fixed = np.full(along.size, value)
            points = np.column_stack(
                dots.from_lonlat(*((along, fixed) if axis else (fixed, along)))
            )
            degrees = round(float((value + 180) % 360 - 180), 4)
            side = ("NS" if axis else "EW")[degrees < 0] if abs(degrees) not in (0, 180) else ""
            label = f"{abs(degrees):g}°{side}"
            # Meridians are labelled at their northern end, and parallels at their western.
            points = points if axis else points[::-1]
            named += [(label, line) for line in outlines.unbroken(points, np.zeros(400, int), dots)]
    return named


def _tick(label: str, line: Floats, dots: Grid) -> tuple[str, float, float] | None:
    inside = line[((line >= 0) & (line <= (dots.width, dots.height))).all(axis=1)]
    return (label, float(inside[0, 0]), float(inside[0, 1])) if len(inside) > 20 else None
