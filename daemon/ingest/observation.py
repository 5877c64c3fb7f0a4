"""Read a scene, detect its fires, and reduce it to what the state keeps."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms.dynamic import spectral_tests
from ...algorithms.look import greenness_and_brightness
from ...algorithms.sky import MISSING, sky_mask
from ...algorithms.vegetation import NO_NDVI
from ...state.codec import encode_layer
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..geo.rasters import is_simulated, regrid
from ..readers.imagery.scene import read_scene
from ..readers.imagery.sources import Source
from ..records.hotspots import encode_hotspots, positions
from ..records.passes import PassFacts
from .detection import detect

_BEYOND_THE_SCENE = {"ndvi": NO_NDVI, "brightness": 0, "sky": int(MISSING), "tests": 0}


@dataclass(frozen=True)
class Observation:
    """Encoded layers on the station's grid: the hotspots, the sky and, by day, a whole `Look`."""

    facts: PassFacts
    layers: dict[str, bytes]


def observe(source: Source, config: Config, grid: Grid) -> Observation:
    reading = read_scene(source, config.input)
    native = grid if reading.grid.matches(grid) else reading.grid
    if native is not grid and not _overlap(native, grid):
        raise InputError(
            f"{source}: lies outside the station's grid ({grid}). Check its georeferencing, or "
            "widen [grid] in a new station"
        )
    found, algorithm = detect(reading, source, config, grid), config.detection.algorithm
    inside = grid.pixels_at(*positions(found.hotspots)) >= 0
    facts = PassFacts(
        time=str(source.stamp),
        satellite=source.satellite,
        sensor=(source.sensor(config.input) or "").upper(),
        algorithm=algorithm,
        parameters=asdict(getattr(config.rules, algorithm)),
        funnel=found.funnel,
        outside_grid=int((~inside).sum()),
        night=reading.night,
        thin_cloud_test="T5" in reading.channels,
        file_says_sun_corrected=reading.sun_corrected,
        sun_correction=reading.sun_correction,
        regridded=native is not grid,
        simulated=is_simulated(source.layers[0].tags),
        notes=reading.notes,
    )
    scene, night = reading.scene, reading.night
    look: dict[str, NDArray[Any]] = {"sky": sky_mask(scene, config.rules.sky)}
    if not night:
        look["tests"], r1, r2 = spectral_tests(scene, config.rules.dynamic), scene.r1, scene.r2
        del reading, scene  # the channels are most of the memory
        look["ndvi"], look["brightness"] = greenness_and_brightness(r1, r2)
        del r1, r2
    moved = {name: regrid(v, native, grid, _BEYOND_THE_SCENE[name]) for name, v in look.items()}
    facts.coverage = round(np.count_nonzero(moved["sky"] != MISSING) / moved["sky"].size, 6)
    with ThreadPoolExecutor(2) as pool:
        layers = dict(zip(moved, pool.map(encode_layer, moved, moved.values()), strict=True))
    layers["hotspots"] = encode_hotspots(list(compress(found.hotspots, inside)))
    return Observation(facts, layers)


def _overlap(a: Grid, b: Grid) -> bool:
    return bool((a.pixels_at(*b.lattice()) >= 0).any() or (b.pixels_at(*a.lattice()) >= 0).any())
