"""A day's passes and tables, joined into one view of the ground."""

from dataclasses import dataclass
from datetime import date

from ...algorithms.arrays import Bytes, Pixels
from ...algorithms.look import Look
from .hotspots import Hotspot
from .passes import InputFile, PassFacts

CLEAR, FIRE, CLOUD, NOT_OBSERVED = 0, 1, 2, 255  # hotspots.tif


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """`classes` is hotspots.tif. `look` is the clearest daylight view, if there was one."""

    day: date
    hotspots: list[Hotspot]
    fire_pixels: Pixels
    classes: Bytes
    look: Look | None
    passes: list[PassFacts]
    tables: list[InputFile]
    left_out: dict[str, int]
    marked_static: list[Hotspot]  # by their provider; they are not among `hotspots`
