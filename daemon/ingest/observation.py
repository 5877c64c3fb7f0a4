"""Detect the fires in a scene, and reduce it to what the state keeps."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...algorithms.arrays import Pixels
from ...algorithms.contextual import IGBP_TESTS, igbp
from ...algorithms.dynamic import spectral_tests
from ...algorithms.fixed_threshold import CFDA_TESTS, cfda
from ...algorithms.look import greenness_and_brightness
from ...algorithms.sky import MISSING, sky_mask
from ...algorithms.vegetation import NO_NDVI
from ...state.codec import encode_layer
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..geo.landcover import land_cover
from ..geo.rasters import regrid
from ..hotspots import Hotspot, encode_hotspots, positions
from .reader import Reading, read_scene
from .sources import Source

TEST_NAMES = {"cfda": CFDA_TESTS, "igbp": IGBP_TESTS}
_MOST_HOTSPOTS = 500_000  # tracking millions would exhaust the service's memory at every start
_BEYOND_THE_SCENE = {"ndvi": NO_NDVI, "brightness": 0, "sky": MISSING, "tests": 0}


@dataclass(frozen=True)
class Observation:
    """Encoded layers on the station's grid: the hotspots, the sky and, by day, a whole `Look`."""

    facts: dict[str, Any]
    layers: dict[str, bytes]


def observe(source: Source, config: Config, grid: Grid) -> Observation:
    """Fires are found on the scene's own grid, since any resampling could lose one."""
    reading = read_scene(source, config.input)
    native = grid if reading.grid.matches(grid) else reading.grid
    if native is not grid and not _overlap(native, grid):
        raise InputError(
            f"{source}: lies outside the station's grid ({grid}). Check its georeferencing, or "
            "widen [grid] in a new station"
        )
    cover, algorithm = land_cover(config.station, native), config.detection.algorithm
    if algorithm == "cfda":
        found = cfda(reading.scene, cover.burnable, config.rules.cfda)
    else:
        found = igbp(reading.scene, cover.water, config.rules.igbp)
    if found.pixels.size > _MOST_HOTSPOTS:
        raise InputError(
            f"{source}: gives {found.pixels.size:,} hotspots, more than the limit of "
            f"{_MOST_HOTSPOTS:,} and than any real day. Check the calibration of T3"
        )
    sensor = (source.sensor(config.input) or "").upper()
    side_km = 0 if native is grid else max(native.ground_km)
    hotspots = _hotspots(found.pixels, reading, source, algorithm.upper(), sensor, side_km)
    inside = grid.pixels_at(*positions(hotspots)) >= 0

    facts = {
        "time": str(source.stamp),
        "satellite": source.satellite,
        "sensor": sensor,
        "algorithm": algorithm,
        "parameters": asdict(getattr(config.rules, algorithm)),
        "funnel": list(found.funnel),
        "outside_grid": int((~inside).sum()),
        "night": reading.night,
        "thin_cloud_test": "T5" in reading.channels,
        "file_says_sun_corrected": reading.sun_corrected,
        "sun_correction": reading.sun_correction,
        "regridded": native is not grid,
        "simulated": is_simulated(source.layers[0].tags),
        "notes": reading.notes,
    }
    scene, night = reading.scene, reading.night
    look: dict[str, Any] = {"sky": sky_mask(scene, config.rules.sky)}
    if not night:
        look["tests"], r1, r2 = spectral_tests(scene, config.rules.dynamic), scene.r1, scene.r2
        del reading, scene  # the channels are most of the memory
        look["ndvi"], look["brightness"] = greenness_and_brightness(r1, r2)
        del r1, r2
    moved = {name: regrid(v, native, grid, _BEYOND_THE_SCENE[name]) for name, v in look.items()}
    facts["coverage"] = round(np.count_nonzero(moved["sky"] != MISSING) / moved["sky"].size, 6)
    with ThreadPoolExecutor(2) as pool:
        layers = dict(zip(moved, pool.map(encode_layer, moved, moved.values()), strict=True))
    layers["hotspots"] = encode_hotspots([h for h, ok in zip(hotspots, inside, strict=True) if ok])
    return Observation(facts, layers)


def is_simulated(tags: dict[str, Any]) -> bool:
    flags = (str(value).lower() for key, value in tags.items() if key.lower() == "simulated")
    return any(flag not in ("", "0", "no", "false") for flag in flags)


def _overlap(a: Grid, b: Grid) -> bool:
    return bool((a.pixels_at(*b.lattice()) >= 0).any() or (b.pixels_at(*a.lattice()) >= 0).any())


def _hotspots(
    pixels: Pixels, reading: Reading, source: Source, detector: str, sensor: str, side_km: float
) -> list[Hotspot]:
    scene, when = reading.scene, str(source.stamp)
    longitude, latitude = (degrees.round(5).tolist() for degrees in reading.grid.centres(pixels))
    t3, t4 = (b.ravel()[pixels].astype(float).round(2).tolist() for b in (scene.t3, scene.t4))
    unlit = ((scene.r1.ravel()[pixels] == 0) & (scene.r2.ravel()[pixels] == 0)).tolist()
    track, scan = (round(km, 3) for km in reading.grid.pixel_km)
    return [
        Hotspot(
            lat, lon, when, detector, source.satellite, sensor, mir, tir,
            scan=scan, track=track, daynight="N" if night else "D", side_km=side_km,
        )
        for lat, lon, mir, tir, night in zip(latitude, longitude, t3, t4, unlit, strict=True)
    ]  # fmt: skip
