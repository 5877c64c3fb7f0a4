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
from ...state.blobs import Blobs
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..heap import return_free_memory
from ..readers.imagery.scene import Reading, read_over
from ..readers.imagery.sources import RawSource, Source
from ..records.hotspots import encode_hotspots, positions
from ..records.passes import PassFacts, Window
from ..station.layers import put_layer
from .detection import detect
from .placing import mover

_NEED_NO_REFLECTANCE = ("robust",)


@dataclass(frozen=True)
class Observation:
    """On the pass's window, the sky and, by day, a whole `Look`. The hotspots are encoded."""

    facts: PassFacts
    arrays: dict[str, NDArray[Any]]
    hotspots: bytes

    def store(self, blobs: Blobs) -> dict[str, str]:
        """Its layers. The day that is worked out next need not read them back."""
        names, arrays = sorted(self.arrays, key=lambda n: -self.arrays[n].nbytes), self.arrays
        with ThreadPoolExecutor(3) as pool:  # one of them is often waiting for the disk
            jobs = {name: pool.submit(put_layer, blobs, name, arrays[name]) for name in names}
            hotspots = blobs.put(self.hotspots)
        layers = {name: jobs[name].result() for name in arrays}
        blobs.hold_arrays({blob: arrays[name] for name, blob in layers.items()})
        return layers | {"hotspots": hotspots}


def observe(source: Source, config: Config, grid: Grid) -> Observation:
    reading = read_over(source, config.input, grid)
    return_free_memory()  # what decoding used, before the detectors add their own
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
    facts.window, facts.coverage = placed.window, placed.coverage
    arrays = {name: np.ascontiguousarray(values) for name, values in placed.layers.items()}
    return Observation(facts, arrays, encode_hotspots(list(compress(found.hotspots, inside))))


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
    return Observation(facts, {"sky": np.zeros((0, 0), np.uint8)}, encode_hotspots([]))
