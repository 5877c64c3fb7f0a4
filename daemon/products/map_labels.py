"""Text on a map, put only where there is room for it."""

from collections.abc import Iterable
from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from ..geo.grid import Floats
from ..geo.outlines import package_folder
from ..text import printable
from .marks import Colour, Stencil, paint
from .palette import FRONT_COLOUR, INK, WHITE

Box = tuple[int, int, int, int]
BADGE = 24  # dots across
_HALO = 2


@cache
def font(size: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    """Matplotlib's DejaVu, found without the cost of importing Matplotlib."""
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = package_folder("matplotlib", "matplotlib") / "mpl-data" / "fonts" / "ttf" / name
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


def shortened(text: str, width: float, size: int, bold: bool = False) -> str:
    text = printable(text)[:300]
    while len(text) > 1 and font(size, bold).getlength(text) > width:
        text = f"{text[:-2].rstrip()}…"
    return text


@lru_cache(maxsize=256)
def letters(text: str, size: int, bold: bool = False) -> Image.Image:
    """A mask with a margin for the halo. Most of a map's words are the same each day."""
    face = font(size, bold)
    box = int(face.getlength(text)) + 2 * _HALO + 1, sum(face.getmetrics()) + _HALO
    mask = Image.new("L", box)
    ImageDraw.Draw(mask).text((_HALO, _HALO // 2), text, 255, face)
    return mask


@lru_cache(maxsize=256)
def _halo(text: str, size: int, bold: bool) -> Image.Image:
    spread = letters(text, size, bold).filter(ImageFilter.BoxBlur(1.5))
    return spread.point(lambda level: min(level * 6, 225))


def write(
    picture: Image.Image,
    at: tuple[int, int],
    text: str,
    size: int,
    *,
    bold: bool = False,
    colour: Colour = INK,
    halo: bool = False,
) -> int:
    """Returns the width."""
    if halo:
        paint(picture, WHITE, _halo(text, size, bold), at)
    paint(picture, colour, letters(text, size, bold), at)
    return letters(text, size, bold).width


def circle(centre: Floats, radius: float) -> Floats:
    angles = np.linspace(0, 2 * np.pi, 41)
    return np.asarray(centre + radius * np.column_stack([np.cos(angles), np.sin(angles)]))


@cache
def _disc(across: int) -> Image.Image:
    large = Image.new("L", (across * 4,) * 2)
    ImageDraw.Draw(large).ellipse((0, 0, across * 4 - 1, across * 4 - 1), 255)
    return large.reduce(4)


def dot(picture: Image.Image, corner: tuple[int, int], across: int, colour: Colour) -> None:
    paint(picture, WHITE, _disc(across), corner)
    paint(picture, colour, _disc(across - 2), (corner[0] + 1, corner[1] + 1))


def badge(picture: Image.Image, corner: tuple[int, int], number: int, is_new: bool) -> None:
    dot(picture, corner, BADGE, FRONT_COLOUR if is_new else INK)
    figure = letters(str(number), 14, True)
    at = corner[0] + (BADGE - figure.width + 1) // 2, corner[1] + (BADGE - figure.height) // 2
    paint(picture, WHITE, figure, at)


class Labels:
    """Whatever is placed first keeps its room."""

    def __init__(self, picture: Image.Image) -> None:
        self._picture = picture
        self._taken = np.zeros((picture.height, picture.width), bool)
        self.boxes: list[Box] = []

    def reserve(self, left: float, top: float, right: float, bottom: float) -> None:
        rows, columns = (
            slice(max(int(a), 0), max(int(b), 0)) for a, b in ((top, bottom), (left, right))
        )
        self._taken[rows, columns] = True

    def avoid(self, points: Floats) -> None:
        inside = points[((points >= 0) & (points < self._picture.size)).all(axis=1)].astype(int)
        self._taken[inside[:, 1], inside[:, 0]] = True

    def _claim(self, corners: Iterable[tuple[float, float]], width: int, height: int) -> Box | None:
        for x, y in ((round(x), round(y)) for x, y in corners):
            room = self._taken[max(y, 0) : y + height, max(x, 0) : x + width]
            if min(x, y) >= 0 and room.shape == (height, width) and not room.any():
                self.reserve(x - 3, y - 2, x + width + 3, y + height + 2)
                self.boxes.append((x, y, x + width, y + height))
                return self.boxes[-1]
        return None

    def number(self, bounds: Floats, number: int, is_new: bool) -> None:
        """Beside a fire, or on a leader where it is crowded."""
        centre, half = (bounds[:2] + bounds[2:]) / 2, (bounds[2:] - bounds[:2]) / 2
        ways = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
        tried = [centre + way * (half + BADGE / 2 + gap) for gap in (2, 22, 46) for way in ways]
        box = self._claim(((x - BADGE / 2, y - BADGE / 2) for x, y in tried), BADGE, BADGE)
        if box is None:  # the key names it, so it must be somewhere
            x, y = np.clip(centre - BADGE / 2, 0, np.subtract(self._picture.size, BADGE)).tolist()
            box = int(x), int(y), int(x) + BADGE, int(y) + BADGE
        middle = np.add(box[:2], BADGE / 2)
        leader = [np.array([middle, middle.clip(bounds[:2], bounds[2:])])]
        Stencil(self._picture.size, leader).lines(leader, 1.5).stamp(self._picture, INK)
        badge(self._picture, box[:2], number, is_new)

    def town(self, x: float, y: float, name: str, size: int, bold: bool) -> bool:
        name = shortened(name, 220, size, bold)
        width, height = letters(name, size, bold).size
        beside, centred = y - height / 2, x - width / 2
        corners = (
            (x + 5, beside),
            (x - 5 - width, beside),
            (centred, y - 4 - height),
            (centred, y + 4),
        )
        if any(a - 3 < x < c + 3 and b - 3 < y < d + 3 for a, b, c, d in self.boxes):
            return False
        if (box := self._claim(corners, width, height)) is None:
            return False
        self.reserve(x - 5, y - 5, x + 5, y + 5)
        dot(self._picture, (round(x - 4), round(y - 4)), 8, INK)
        write(self._picture, box[:2], name, size, bold=bold, halo=True)
        return True

    def tick(self, x: float, y: float, text: str) -> None:
        width, height = letters(text, 12).size
        corner = min(x + 1, self._picture.width - width), min(y + 1, self._picture.height - height)
        if box := self._claim([corner], width, height):
            write(self._picture, box[:2], text, 12, colour=(80, 86, 94), halo=True)
