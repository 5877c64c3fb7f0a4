"""A day's passes and tables, joined into one view of the ground."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from ...algorithms.arrays import Bytes, Pixels, Shape
from ...algorithms.colouring import looked_up
from ...algorithms.look import Look
from .hotspots import Hotspot
from .passes import InputFile, PassFacts

CLEAR, FIRE, CLOUD, NOT_OBSERVED = 0, 1, 2, 255  # hotspots.tif
_OF_SKY = np.array([CLEAR, CLEAR, CLOUD, CLOUD, NOT_OBSERVED], np.uint8)


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The `hotspots` are in order of time. `sky` is the best view by day or night, and `look`
    the clearest by day, if there was one."""

    day: date
    hotspots: list[Hotspot]
    fire_pixels: Pixels
    shape: Shape
    sky: Bytes | None
    look: Look | None
    passes: list[PassFacts]
    tables: list[InputFile]
    left_out: dict[str, int]
    marked_static: list[Hotspot]  # by their provider; they are not among `hotspots`
    skies: Sequence[str] = ()  # the blobs of the passes that saw any ground
    last_pass: float | None = None  # when it was acquired

    @cached_property
    def classes(self) -> Bytes:
        """hotspots.tif. A table says where fire was seen, but not where anyone looked."""
        if self.sky is None:
            classes = np.full(self.shape, NOT_OBSERVED, np.uint8)
        else:
            classes = looked_up(self.sky, _OF_SKY)
        classes.ravel()[self.fire_pixels] = FIRE
        return classes
