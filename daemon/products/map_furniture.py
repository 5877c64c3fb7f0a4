"""What surrounds a map's content: title, legend, graticule and scale."""

import math
import textwrap
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..geo.grid import Floats, Grid

Entry = tuple[str, Sequence[Sequence[int]]]  # a label, and the colours across its swatch
_MARGIN, _INK = 20, (25, 30, 36)


@cache
def font(size: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    """Matplotlib's DejaVu, found without the cost of importing Matplotlib."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step * power <= value * 1.0001)


@lru_cache(maxsize=8)
def _graticule_lines(grid: Grid) -> list[tuple[str, Floats]]:
    lon, lat = grid.lattice()
    lon = (lon - grid.centre[0] + 180) % 360 - 180 + grid.centre[0]
    spans = [(float(np.nanmin(values)), float(np.nanmax(values))) for values in (lon, lat)]
    lines = []
    for axis, (low, high) in enumerate(spans):
        step = _round_below(max(high - low, 1e-3) / 2.5)
        start, end = spans[1 - axis]
        along = np.linspace(start - 0.03 * (end - start), end + 0.03 * (end - start), 200)
        for value in np.arange(math.ceil(low / step), high / step) * step:
            fixed = np.full(along.size, value)
            columns, rows = grid.from_lonlat(*((along, fixed) if axis else (fixed, along)))
            degrees = float((value + 180) % 360 - 180)
            label = f"{round(abs(degrees), 4):g}°{('NS' if axis else 'EW')[degrees < 0]}"
            lines.append((label, np.column_stack([columns, rows])[np.isfinite(columns)]))
    return lines


def graticule(draw: ImageDraw.ImageDraw, grid: Grid, scales: Floats) -> None:
    size, labelled = scales * (grid.width, grid.height), list[tuple[float, float]]()
    for label, line in _graticule_lines(grid):
        points = line * scales
        inside = points[((points >= 0) & (points <= size)).all(axis=1)]
        if len(inside) > 10:
            draw.line(points.ravel().tolist(), (90, 96, 104, 130), 1)
            x, y = np.clip(inside[-1 if label[-1] in "EW" else 0] + 3, 2, size - (52, 16))
            if all(abs(x - u) > 50 or abs(y - v) > 14 for u, v in labelled):
                labelled.append((x, y))
                draw.text((x, y), label, _INK, font(11), stroke_width=2, stroke_fill="white")


def scale_bar(draw: ImageDraw.ImageDraw, size: tuple[int, int], km_per_dot: float) -> None:
    km = _round_below(size[0] * km_per_dot / 5)
    length, right, bottom = km / km_per_dot, size[0] - 14, size[1] - 12
    left = right - length
    draw.rectangle(
        (min(left, right - 56) - 6, bottom - 24, right + 6, bottom + 6), (255,) * 3 + (220,)
    )
    draw.rectangle((left, bottom - 4, right, bottom), _INK)
    draw.text((right, bottom - 8), f"{km:g} km", _INK, font(12), anchor="rs")


def frame(
    picture: Image.Image, width: int, title: str, caption: str, legend: Sequence[Entry]
) -> Image.Image:
    lines = textwrap.wrap(caption, 118)
    top = 52 + 20 * len(lines) + 6
    page = Image.new("RGB", (width + 2 * _MARGIN, top + picture.height + 52), "white")
    page.paste(picture, (_MARGIN + (width - picture.width) // 2, top))
    draw = ImageDraw.Draw(page)
    draw.text((_MARGIN, 16), textwrap.shorten(title, 72), _INK, font(22, bold=True))
    for number, line in enumerate(lines):
        draw.text((_MARGIN, 50 + 20 * number), line, _INK, font(14))

    x, y = _MARGIN, top + picture.height + 18
    for label, colours in legend:
        swatch = Image.fromarray(np.array([colours], np.uint8))
        swatch = swatch.resize((max(16, len(colours)), 16), Image.Resampling.NEAREST)
        page.paste(swatch, (x, y))
        draw.rectangle((x - 1, y - 1, x + swatch.width, y + 16), outline=_INK)
        draw.text((x + swatch.width + 7, y), label, _INK, font(13))
        x += swatch.width + 30 + round(draw.textlength(label, font(13)))
    return page
