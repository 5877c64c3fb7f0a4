"""map.png, drawn at its display size so that its cost does not grow with the grid."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from ..geo import outlines
from ..geo.grid import Floats
from ..geo.towns import towns_to_draw
from ..records.fires import NEW, Fire
from . import map_furniture as furniture
from .cog import Raster
from .map_content import MapContent
from .map_labels import BADGE, badge, shortened, write
from .map_legend import legend
from .map_panel import Placed, draw_panel
from .map_window import Window
from .png import encode_png

__all__ = ["MapContent", "draw_map", "resized"]

_WIDTH, _TALLEST, _MARGIN, _GAP = 1060, 860, 20, 14
_INSET, _COLUMNS = (344, 260), 3
_MOST_NUMBERED, _KEY_HEIGHT = 9, 62
_LEAST_ENLARGED = 2  # an inset that shows less than this adds nothing
_SOFT = (77, 86, 97)
_DOTS_PER_INCH = 150


def resized(values: Raster, height: int, width: int) -> Raster:
    """Nearest-neighbour, on the last two axes."""
    rows, columns = (
        ((np.arange(new) + 0.5) * old / new).astype(int)
        for new, old in zip((height, width), values.shape[-2:], strict=True)
    )
    return np.asarray(values.take(rows, axis=-2).take(columns, axis=-1))


def draw_map(content: MapContent) -> bytes:
    placed, whole = Placed.of(content), Window.whole(content.grid, (_WIDTH, _TALLEST))
    fires = [fire.properties for fire in content.fires]
    burning = [index for index, fire in enumerate(fires) if fire.active and fire.credible]
    leading = sorted(burning, key=lambda index: -_weight(fires[index]))[:_COLUMNS]
    numbered = list(dict.fromkeys([*leading, *burning]))[:_MOST_NUMBERED]

    main = _framed(draw_panel(content, placed, whole, numbered))
    cards, windows = [], dict(zip(leading, _insets(whole, placed.bounds[leading]), strict=True))
    for number, index in enumerate(numbered, 1):
        window = windows.get(index)
        inset = _framed(draw_panel(content, placed, window, None)) if window else None
        cards.append(_card(number, fires[index], inset))
    main, cards = _beside(main, cards)
    page = _stacked(
        [
            _heading(content),
            main,
            legend(content, _WIDTH, ringed=bool(burning)),
            *(_row(cards[start : start + _COLUMNS]) for start in range(0, len(cards), _COLUMNS)),
            _foot(content, len(burning) - len(numbered)),
        ]
    )
    return encode_png(page, _DOTS_PER_INCH)


def _weight(fire: Fire) -> float:
    """The largest fires lead, and one near a town or an asset counts as ten times its size."""
    return fire.area_ha * (10 if fire.near else 1)


def _insets(whole: Window, bounds: Floats) -> list[Window | None]:
    """None at all where the main map shows each fire nearly as well: a gap would look a fault."""
    windows = [Window.around(whole.grid, own, _INSET) for own in bounds]
    useful = any(w and w.scales[0] >= _LEAST_ENLARGED * whole.scales[0] for w in windows)
    return windows if useful else [None] * len(windows)


def _strip(height: int, width: int = _WIDTH) -> Image.Image:
    return Image.new("RGB", (width, height), "white")


def _beside(main: Image.Image, cards: list[Image.Image]) -> tuple[Image.Image, list[Image.Image]]:
    """A tall map has room at its side for the first cards. Gives those that are left over too."""
    if not cards or main.width + _GAP + _INSET[0] > _WIDTH:
        return main, cards
    strip, top, left = _strip(main.height), 0, list(cards)
    strip.paste(main)
    while left and top + left[0].height <= main.height:
        strip.paste(left[0], (main.width + _GAP, top))
        top += left.pop(0).height + _GAP
    return strip, left


def _row(cards: Sequence[Image.Image]) -> Image.Image:
    strip = _strip(max(card.height for card in cards))
    for column, card in enumerate(cards):
        strip.paste(card, (column * (_INSET[0] + _GAP), 0))
    return strip


def _stacked(parts: Sequence[Image.Image]) -> Image.Image:
    page = _strip(sum(part.height + 8 for part in parts) + _MARGIN, _WIDTH + 2 * _MARGIN)
    top = _MARGIN - 4
    for part in parts:
        page.paste(part, ((page.width - part.width) // 2, top))
        top += part.height + 8
    return page


def _framed(picture: Image.Image) -> Image.Image:
    ImageDraw.Draw(picture).rectangle((0, 0, picture.width - 1, picture.height - 1), None, _SOFT)
    return picture


def _heading(content: MapContent) -> Image.Image:
    lines = furniture.wrapped(content.caption, _WIDTH - 4, 16)
    strip = _strip(38 + 22 * len(lines))
    write(strip, (-2, 0), shortened(content.title, _WIDTH, 26, True), 26, bold=True)
    for number, line in enumerate(lines):
        write(strip, (-2, 38 + 22 * number), line, 16)
    return strip


def _card(number: int, fire: Fire, inset: Image.Image | None) -> Image.Image:
    card = _strip(_KEY_HEIGHT + (inset.height if inset else 0), _INSET[0])
    left, room = BADGE + 4, _INSET[0] - BADGE - 6
    badge(card, (0, 2), number, fire.status == NEW or fire.rekindled)
    name, state, reference = _describe(fire)
    write(card, (left, 2), shortened(name, room, 15, True), 15, bold=True)
    write(card, (left, 23), shortened(state, room, 13), 13)
    write(card, (left, 41), shortened(reference, room, 13), 13, colour=_SOFT)
    if inset:
        card.paste(inset, (0, _KEY_HEIGHT))
    return card


def _describe(fire: Fire) -> tuple[str, str, str]:
    """Where a fire is, how it stands, and how to look it up."""
    north, east = "NS"[fire.latitude < 0], "EW"[fire.longitude < 0]
    position = f"{abs(fire.latitude):.2f}°{north} {abs(fire.longitude):.2f}°{east}"
    if fire.status == NEW or fire.rekindled:
        change = "rekindled" if fire.rekindled else "new"
    elif not fire.hotspots:
        change = "not yet seen on this day"
    else:
        change = f"up {fire.growth_ha:,.0f} ha" if fire.growth_ha >= 0.5 else "still burning"
    place = fire.place[:1].upper() + fire.place[1:]
    return place or position, f"{fire.area_ha:,.0f} ha, {change}", f"{fire.id}, {fire.rating}"


def _foot(content: MapContent, unnumbered: int) -> Image.Image:
    credit = towns_to_draw(content.grid, content.places).credit
    said = [
        f"{unnumbered:,} more burning: see the bulletin." * bool(unnumbered),
        "Perimeters are estimates from satellite, not surveys." * bool(content.fires),
        f"{'Borders' if content.simulated else 'Water and borders'}: {outlines.CREDIT}.",
        f"Towns: {credit}." * bool(credit),
    ]
    strip = _strip(18)
    write(strip, (-2, 0), " ".join(filter(None, said)), 12, colour=_SOFT)
    return strip
