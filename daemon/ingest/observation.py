"""Read a scene, detect its fires, and reduce it to what the state keeps."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms.dynamic import spectral_tests
from ...algorithms.look import greenness_and_brightness
from ...algorithms.sky import CLOUD, MISSING, sky_mask
from ...state.codec import encode_layer
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..readers.imagery.scene import Reading, read_over
from ..readers.imagery.sources import RawSource, Source
from ..records.hotspots import encode_hotspots, positions
from ..records.passes import PassFacts, Window
from .detection import detect
from .placing import mover

_NEED_NO_REFLECTANCE = ("robust",)


@dataclass(frozen=True)
class Observation:
    """Encoded layers on the pass's window: the hotspots, the sky and, by day, a whole `Look`."""

    facts: PassFacts
    layers: dict[str, bytes]


def observe(source: Source, config: Config, grid: Grid) -> Observation:
    reading = read_over(source, config.input, grid)
    move = reading and mover(reading, grid)
    if not reading or not move:
        # A sensor's own view passes by as it will. A map was made for some place, and it is wrong.
        if reading and isinstance(reading.geometry, Grid) and not isinstance(source, RawSource):
            raise InputError(
                f"{source}: lies outside the station's grid ({grid}). Check its georeferencing, or "
                "widen [grid] in a new station"
            )
        return _missed(source, config)
    notes = [*reading.notes, *_blank_what_cannot_be_judged(reading, config.detection.algorithm)]
    found = detect(reading, source, config, grid)
    inside = grid.pixels_at(*positions(found.hotspots)) >= 0
    facts = _facts(source, config)
    facts.funnel, facts.robust_funnel = found.funnel, found.robust_funnel
    facts.outside_grid, facts.notes = int((~inside).sum()), notes + found.notes
    facts.night, facts.thin_cloud_test = reading.night, "T5" in reading.channels
    facts.file_says_sun_corrected = reading.sun_corrected
    facts.sun_correction = reading.sun_correction
    facts.regridded = not reading.geometry.matches(grid)

    scene, sky = reading.scene, sky_mask(reading.scene, config.rules.sky)
    sky.ravel()[found.unjudged[sky.ravel()[found.unjudged] < CLOUD]] = MISSING
    look: dict[str, NDArray[Any]] = {"sky": sky}
    if reading.has_reflectance:
        look["tests"], r1, r2 = spectral_tests(scene, config.rules.dynamic), scene.r1, scene.r2
        del reading, scene  # the channels are most of the memory
        look["ndvi"], look["brightness"] = greenness_and_brightness(r1, r2)
        del r1, r2
    placed = move(look)
    facts.window, facts.coverage, moved = placed.window, placed.coverage, placed.layers
    with ThreadPoolExecutor(2) as pool:
        layers = dict(zip(moved, pool.map(encode_layer, moved, moved.values()), strict=True))
    layers["hotspots"] = encode_hotspots(list(compress(found.hotspots, inside)))
    return Observation(facts, layers)


def _blank_what_cannot_be_judged(reading: Reading, algorithm: str) -> list[str]:
    """In sunlight, the papers' thermal tests alone would take every bright cloud for a fire."""
    if reading.sunlit is None or algorithm in _NEED_NO_REFLECTANCE:
        return []
    reading.scene.t3[reading.sunlit] = np.nan
    what = "it" if reading.sunlit.all() else "its sunlit part"
    return [
        f"{algorithm.upper()} cannot run by day without both red and near-infrared reflectance, so "
        f"{what} is not observed. The `robust` detector needs neither."
    ]


def _facts(source: Source, config: Config) -> PassFacts:
    """As they stand before any pixel is read."""
    algorithm = config.detection.algorithm
    return PassFacts(
        time=str(source.stamp),
        satellite=source.satellite,
        sensor=(source.sensor(config.input) or "").upper(),
        algorithm=algorithm,
        parameters=asdict(getattr(config.rules, algorithm)),
        funnel=[],
        outside_grid=0,
        night=False,
        thin_cloud_test=False,
        file_says_sun_corrected=None,
        sun_correction="none",
        regridded=True,
        simulated=source.simulated,
        notes=[],
    )


def _missed(source: Source, config: Config) -> Observation:
    facts = _facts(source, config)
    facts.window, facts.notes = Window(), [f"The pass of {facts.time} misses the grid."]
    sky = encode_layer("sky", np.zeros((0, 0), np.uint8))
    return Observation(facts, {"sky": sky, "hotspots": encode_hotspots([])})
