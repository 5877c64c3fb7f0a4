"""map.png, drawn at its display size so that its cost does not grow with the grid."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import shapely
from PIL import Image, ImageDraw

from ...algorithms.arrays import Bytes, Days
from ..geo.grid import Floats, Grid
from ..records.evidence import FIRE
from ..records.fires import Feature, Fire
from ..records.hotspots import HotspotRow
from . import map_furniture as furniture
from . import palette
from .cog import Raster

_WIDTH, _TALLEST = 960, 900
_MOST_LABELS = 12


@dataclass(frozen=True, eq=False)
class MapContent:
    """`classes` follows hotspots.tif. `scars` holds days of the year, coloured within `dates`."""

    title: str
    caption: str
    grid: Grid
    borders: list[Floats]
    picture: Bytes | None
    classes: Bytes
    scars: Days | None
    dates: tuple[date, date] | None
    fires: Sequence[Feature[Fire]] = ()
    is_season: bool = False
    simulated: bool = False
    has_imagery: bool = True
    places: Path | None = None
    hotspots: Sequence[HotspotRow] = ()
    fronts: Sequence[shapely.Geometry] = ()


def resized(values: Raster, height: int, width: int) -> Raster:
    """Nearest-neighbour, on the last two axes."""
    rows, columns = (
        ((np.arange(new) + 0.5) * old / new).astype(int)
        for new, old in zip((height, width), values.shape[-2:], strict=True)
    )
    return np.asarray(values.take(rows, axis=-2).take(columns, axis=-1))


def resized_sparse(values: Raster, height: int, width: int) -> Raster:
    """Like `resized`, but every pixel that is not zero shows somewhere."""
    small = resized(values, height, width)
    if height < values.shape[0]:
        rows, columns = np.divmod(np.flatnonzero(values != 0), values.shape[1])
        at = rows * height // values.shape[0], columns * width // values.shape[1]
        small[at] = values[rows, columns]
    return small


def draw_map(content: MapContent) -> bytes:
    grid = content.grid
    stretch = grid.pixel_km[0] / grid.pixel_km[1]
    scale = min(_WIDTH / grid.width, _TALLEST / (grid.height * stretch))
    size = max(1, round(grid.width * scale)), max(1, round(grid.height * stretch * scale))
    scales = np.array(size) / (grid.width, grid.height)

    image = _ground(content, size)
    draw = ImageDraw.Draw(image, "RGBA")
    furniture.graticule(draw, grid, scales)
    for border in content.borders:
        draw.line((border * scales).ravel().tolist(), (20, 20, 20, 200), 2)
    _perimeters(draw, content, scales)
    _hotspots(draw, content, scales)
    _labels(draw, content, scales, size)
    furniture.scale_bar(draw, size, grid.ground_km[1] / scales[0])

    page = furniture.frame(image, _WIDTH, content.title, content.caption, _legend(content))
    out = io.BytesIO()
    page.save(out, "PNG", compress_level=1)
    return out.getvalue()


def _ground(content: MapContent, size: tuple[int, int]) -> Image.Image:
    width, height = size
    if content.picture is None:
        image = Image.new("RGB", size, palette.NO_PICTURE_COLOUR)
    else:
        image = Image.merge(
            "RGB", [Image.fromarray(p) for p in resized(content.picture, height, width)]
        )
    veil = Image.fromarray(palette.sky_overlay(resized(content.classes, height, width)))
    image.paste(veil, mask=veil)
    if content.scars is not None and (days := resized_sparse(content.scars, height, width)).any():
        colours = (
            palette.scar_colours(*content.dates)
            if content.dates
            else palette.ramp(np.full(367, 0.6))
        )
        layer = Image.fromarray(colours.take(days, axis=0))
        image.paste(layer, mask=Image.fromarray(days > 0))
    return image


def _perimeters(draw: ImageDraw.ImageDraw, content: MapContent, scales: Floats) -> None:
    least_ha = 100 * (4 * content.grid.ground_km[1] / scales[0]) ** 2  # else it is a mere dot
    large = [fire.shape for fire in content.fires if fire.properties.area_ha >= least_ha]
    shapes = np.array(large, object)
    rings = shapely.get_exterior_ring(shapely.get_parts(shapes))
    points, owners = shapely.get_coordinates(rings, return_index=True)
    placed = np.column_stack(content.grid.from_lonlat(*points.T)) * scales
    for ring in np.split(placed, np.flatnonzero(np.diff(owners)) + 1) if owners.size else ():
        draw.line(ring.ravel().tolist(), (255, 255, 255, 170), 3)
        draw.line(ring.ravel().tolist(), (0, 0, 0, 255), 1)


def _hotspots(draw: ImageDraw.ImageDraw, content: MapContent, scales: Floats) -> None:
    rows, columns = np.divmod(np.flatnonzero(content.classes == FIRE), content.grid.width)
    centres = np.unique(((np.column_stack([columns, rows]) + 0.5) * scales).round(), axis=0)
    half = np.maximum(scales / 2, 1.5)
    for rim, colour in ((1, (0, 0, 0)), (0, palette.HOTSPOT_COLOUR)):
        for box in np.hstack([centres - half - rim, centres + half + rim]).tolist():
            draw.rectangle(box, colour)


def _labels(
    draw: ImageDraw.ImageDraw, content: MapContent, scales: Floats, size: tuple[int, int]
) -> None:
    """Name the fires that matter most, where there is room."""
    taken: list[shapely.Polygon] = []
    active = [f for f in content.fires if f.properties.status in ("new", "growing")]
    for fire in active[:_MOST_LABELS]:
        corners = np.column_stack(content.grid.from_lonlat(*shapely.get_coordinates(fire.shape).T))
        (left, top), (right, bottom) = corners.min(0) * scales, corners.max(0) * scales
        is_new = fire.properties.status == "new"
        text = "NEW " * is_new + fire.properties.id.partition("-")[2]
        width = draw.textlength(text, furniture.font(12)) + 8
        x = right + 6 if right + 6 + width < size[0] else left - 6 - width
        y = float(np.clip((top + bottom) / 2 - 9, 0, size[1] - 18))
        box = shapely.box(x, y, x + width, y + 18)
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            draw.rectangle(box.bounds, (170, 20, 20, 235) if is_new else (20, 20, 20, 200))
            draw.text((x + 4, y + 2), text, "white", furniture.font(12))


def _legend(content: MapContent) -> list[furniture.Entry]:
    entries: list[furniture.Entry] = []
    if not content.is_season:
        entries += [
            ("Hotspot", [palette.HOTSPOT_COLOUR]),
            ("Cloud or snow", [palette.CLOUD_COLOUR]),
        ]
    entries.append(("No data" if content.is_season else "Not observed", palette.UNSEEN_COLOURS * 4))
    if content.fires:
        entries.append(("Perimeter", [(255,) * 3] * 7 + [(0,) * 3] * 2 + [(255,) * 3] * 7))
    if content.picture is not None:
        entries.append(("Vegetation", [(72, 114, 60)]))
    if content.picture is not None and content.is_season:
        entries.append(("Land that cannot burn, or water", [(52, 56, 60)]))
    if content.scars is not None and content.dates:
        label = "Burned, {0.day} {0:%b} to {1.day} {1:%b}".format(*content.dates)
        entries.append((label, palette.ramp(np.linspace(0, 1, 80)).tolist()))
    elif content.scars is not None:
        entries.append(("Burned", palette.ramp(np.full(1, 0.6)).tolist()))
    return entries
