"""One picture of the ground: the main map, or an inset."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
import shapely
from PIL import Image

from ...algorithms.arrays import Pixels
from ...algorithms.pixels import pixels_where
from ..geo.extent import Extent, extent_of
from ..geo.grid import Floats, Grid
from ..geo.polygons import Shapes
from ..geo.towns import Towns, towns_to_draw
from ..records.evidence import CLOUD, FIRE, NOT_OBSERVED
from ..records.hotspots import positions
from . import palette
from .map_base import base_map
from .map_content import MapContent
from .map_furniture import scale_bar
from .map_labels import Labels, circle
from .map_window import Window
from .marks import Stencil, hotspot_side_km, paint, paths, squares

RING = 9  # the least radius in dots, around a burning fire that is small
_DOTS_PER_TOWN, _TOWN_SPACING = 26_000, 36
_CITY = 100_000


@dataclass(frozen=True, eq=False)
class Placed:
    """A map's vectors in the grid's pixels. Each hotspot has a centre and two half sides."""

    fires: Shapes
    bounds: Floats
    fronts: Shapes
    centres: Floats
    halves: Floats

    @classmethod
    def of(cls, content: MapContent) -> Self:
        grid = content.grid
        fires = _on_grid([fire.shape for fire in content.fires], grid)
        spans = np.diff(
            shapely.bounds([fire.shape for fire in content.fires]).reshape(-1, 4)[:, ::2]
        )
        for index in np.flatnonzero(spans > 180):  # cut in two at 180°
            fires[index] = shapely.buffer(shapely.make_valid(fires[index]), 1e-3)
        if content.has_imagery or not content.hotspots:
            burning = pixels_where(content.classes, lambda classes: classes == FIRE)
            rows, columns = np.divmod(burning, grid.width)
            centres, halves = np.column_stack([columns, rows]) + 0.5, np.full(2, 0.5)
        else:
            centres = np.column_stack(grid.from_lonlat(*positions(content.hotspots)))
            sides = [hotspot_side_km(h.scan, h.track, h.instrument) for h in content.hotspots]
            halves = np.divide.outer(sides, grid.ground_km[::-1]) / 2
        bounds = shapely.bounds(fires).reshape(-1, 4)
        return cls(fires, bounds, _on_grid(content.fronts, grid), centres, halves)


def _on_grid(shapes: Sequence[shapely.Geometry], grid: Grid) -> Shapes:
    def moved(points: Floats) -> Floats:
        return np.nan_to_num(np.column_stack(grid.from_lonlat(*points.T)))

    return np.asarray(shapely.transform(np.array(shapes, object), moved))


def draw_panel(
    content: MapContent, placed: Placed, window: Window, numbered: Sequence[int] | None
) -> Image.Image:
    """`numbered` gives the positions of the fires in the key. An inset has none."""
    is_main = numbered is not None
    base = base_map(window.dots, real_water=not content.simulated, graticule=is_main)
    picture = _ground(content, window, base.water)
    for colour, mask in base.lines:
        paint(picture, colour, mask)
    if borders := [window.place(border) for border in content.borders]:
        Stencil(window.size, borders).lines(borders, 1.5, 0.8).stamp(picture, (70, 74, 82))
    _scars(picture, content, window)

    labels, bounds = Labels(picture), window.place(placed.bounds.reshape(-1, 2)).reshape(-1, 4)
    _fires(picture, content, placed, window, bounds)
    urgent = [
        i for i, f in enumerate(content.fires) if f.properties.active and f.properties.credible
    ]
    if is_main:
        _ring_small_fires(picture, bounds, urgent)
    scale_bar(picture, labels, window.dots.ground_km[1])
    for box in bounds[urgent]:
        if (box[2:] - box[:2]).max() < 60:  # a town inside a large fire is worth naming
            labels.reserve(*box)
    for number, index in enumerate(numbered or (), 1):
        fire = content.fires[index].properties
        labels.number(bounds[index], number, fire.status == "new" or fire.rekindled)
    labels.avoid(window.place(placed.centres))
    _towns(labels, content, window, is_main)
    for text, x, y in base.ticks:
        labels.tick(x, y, text)
    return picture


def _ground(content: MapContent, window: Window, water: Image.Image | None) -> Image.Image:
    paper = Image.new("RGB", window.size, palette.LAND_COLOUR)
    if water:
        paper.paste(palette.WATER_COLOUR, mask=water)
    if not content.has_imagery:
        return paper
    classes = window.sample(content.classes)
    unseen, cloud = classes == NOT_OBSERVED, classes == CLOUD
    picture, veil = paper, palette.NIGHT_CLOUD_COLOUR
    if content.picture is not None:
        bands = [Image.fromarray(band) for band in window.sample(content.picture)]
        picture, veil = Image.merge("RGB", bands), palette.CLOUD_COLOUR
        if water:
            paint(picture, palette.DEEP_WATER_COLOUR, water.point(lambda wet: wet and 170))
        if unseen.any():
            picture.paste(paper, mask=Image.fromarray(unseen))
    if cloud.any():
        paint(picture, veil, Image.fromarray(cloud * np.uint8(190)))
    if unseen.any():
        paint(picture, palette.UNSEEN_COLOURS[0], Image.fromarray(palette.hatching(unseen)))
    return picture


def _scars(picture: Image.Image, content: MapContent, window: Window) -> None:
    if content.scars is None or not (days := window.sample_sparse(content.scars)).any():
        return
    mask = Image.fromarray(days > 0)
    left, top, right, bottom = box = mask.getbbox() or (0, 0, 1, 1)
    colours = (
        palette.scar_colours(*content.dates) if content.dates else palette.ramp(np.full(367, 0.6))
    )
    layer = Image.fromarray(colours.take(days[top:bottom, left:right], axis=0))
    picture.paste(layer, box, mask.crop(box))


def _fires(
    picture: Image.Image, content: MapContent, placed: Placed, window: Window, bounds: Floats
) -> None:
    def in_dots(shapes: Shapes) -> Shapes:
        return np.asarray(shapely.get_parts(shapely.transform(shapes, window.place)))

    size = window.size
    shown = (bounds[:, 2:] > 0).all(axis=1) & (bounds[:, :2] < size).all(axis=1)
    shown &= (bounds[:, 2:] - bounds[:, :2]).max(axis=1, initial=0) >= 3  # else it is a mere speck
    shown &= np.array([f.properties.credible or f.properties.active for f in content.fires], bool)
    areas = in_dots(placed.fires[shown])
    if edges := paths(shapely.get_rings(areas)):
        if content.picture is None:
            Stencil(size, edges).areas(areas, 0.4).stamp(picture, palette.FIRE_AREA_COLOUR)
        else:
            Stencil(size, edges).lines(edges, 3, 0.7).stamp(picture, palette.WHITE)
        Stencil(size, edges).lines(edges, 1).stamp(picture, palette.INK)
    halves = np.maximum(placed.halves * window.scales, 1.5)
    squares(picture, window.place(placed.centres), halves, palette.HOTSPOT_COLOUR, palette.INK)
    fronts = in_dots(placed.fronts)
    if lines := paths(fronts[shapely.minimum_bounding_radius(fronts) >= 5]):
        Stencil(size, lines).lines(lines, 2.5).stamp(picture, palette.FRONT_COLOUR)


def _ring_small_fires(picture: Image.Image, bounds: Floats, urgent: Sequence[int]) -> None:
    """Their `bounds` grow to hold the ring. Fires that are close share one."""
    rings, centres = [], np.full((1, 2), np.inf)
    for index in urgent:
        low, high = bounds[index, :2], bounds[index, 2:]
        if (high - low).max() < 2.5 * RING:
            centre, radius = (low + high) / 2, max(RING, float((high - low).max()) / 2 + 5)
            bounds[index] = [*(centre - radius), *(centre + radius)]
            if np.hypot(*(centres - centre).T).min() > RING:
                centres = np.vstack([centres, centre])
                rings.append(circle(centre, radius))
    if rings:
        Stencil(picture.size, rings).lines(rings, 2).stamp(picture, palette.FRONT_COLOUR)


@lru_cache(maxsize=16)
def _candidates(known: Towns, dots: Grid) -> tuple[Pixels, Floats]:
    """The towns in the picture and their places: of those that share a few dots, the largest."""
    extent = extent_of(dots) or Extent(-180, -90, 180, 90)
    near = np.flatnonzero(extent.holds(known.longitude, known.latitude))
    points = np.column_stack(dots.from_lonlat(known.longitude[near], known.latitude[near]))
    inside = ((points > 4) & (points < (dots.width - 4, dots.height - 4))).all(axis=1)
    cells = (points[inside] // (_TOWN_SPACING / 2)) @ (1, dots.width)
    first = np.sort(np.unique(cells, return_index=True)[1])
    return near[inside][first], points[inside][first]


def _towns(labels: Labels, content: MapContent, window: Window, is_main: bool) -> None:
    """The largest first, and spread out, so that a city's suburbs leave room for the country."""
    known = towns_to_draw(content.grid, content.places)
    indices, points = _candidates(known, window.dots)
    free = np.ones(indices.size, bool)
    room = max(window.size[0] * window.size[1] // _DOTS_PER_TOWN, 5)
    for _ in range(3 * room):
        if not room or not free.any():
            break
        first = int(free.argmax())
        (x, y), index, free[first] = points[first].tolist(), indices[first], False
        is_city = bool(known.population[index] >= _CITY)
        if labels.town(x, y, known.names[index], 14 if is_main else 13, is_city):
            free &= np.hypot(*(points - (x, y)).T) > _TOWN_SPACING
            room -= 1
