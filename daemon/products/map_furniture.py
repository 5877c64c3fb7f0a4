"""What surrounds a map's content: its scale and its caption."""

import math

from PIL import Image, ImageDraw

from .map_labels import Labels, font, letters, write
from .palette import INK


def round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step * power <= value * 1.0001)


def scale_bar(picture: Image.Image, labels: Labels, km_per_dot: float) -> None:
    if not km_per_dot > 0:  # the picture's centre is in space
        return
    km = round_below(picture.width * km_per_dot / 5)
    text, right, bottom = f"{km:,g} km", picture.width - 12, picture.height - 10
    left, start = right - km / km_per_dot, right - letters(text, 13).width
    box = min(left, start) - 6, bottom - 25, right + 6, bottom + 5
    draw = ImageDraw.Draw(picture, "RGBA")
    draw.rectangle(box, (255, 255, 255, 220))
    draw.rectangle((left, bottom - 3, right, bottom), INK)
    write(picture, (start + 2, bottom - 23), text, 13)
    labels.reserve(*box)


def wrapped(text: str, width: int, size: int) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and font(size).getlength(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
