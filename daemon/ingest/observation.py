"""Read a scene, detect its fires, and reduce it to what the state keeps."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from itertools import compress
from typing import Any

from numpy.typing import NDArray

from ...algorithms.dynamic import spectral_tests
from ...algorithms.look import greenness_and_brightness
from ...algorithms.sky import sky_mask
from ...state.codec import encode_layer
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..geo.rasters import is_simulated
from ..readers.imagery.scene import read_scene
from ..readers.imagery.sources import Source
from ..records.hotspots import encode_hotspots, positions
from ..records.passes import PassFacts, Window
from .detection import detect
from .placing import place, reach


@dataclass(frozen=True)
class Observation:
    """Encoded layers on the pass's window: the hotspots, the sky and, by day, a whole `Look`."""

    facts: PassFacts
    layers: dict[str, bytes]


def observe(source: Source, config: Config, grid: Grid) -> Observation:
    reading = read_scene(source, config.input)
    native = grid if reading.grid.matches(grid) else reading.grid
    window = Window(0, 0, *grid.shape) if native is grid else reach(native, grid)
    if not window.height:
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
    placed = place(look, native, window, grid)
    facts.window, facts.coverage, moved = placed.window, placed.coverage, placed.layers
    with ThreadPoolExecutor(2) as pool:
        layers = dict(zip(moved, pool.map(encode_layer, moved, moved.values()), strict=True))
    layers["hotspots"] = encode_hotspots(list(compress(found.hotspots, inside)))
    return Observation(facts, layers)
