"""Compile or load the kernels and libraries that a day needs, before the service reports ready."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...algorithms import dynamic, robust_scars
from ...algorithms.arrays import Scene
from ...algorithms.calibration import calibrate
from ...algorithms.colouring import halved, looked_up
from ...algorithms.contextual import igbp
from ...algorithms.fixed_threshold import cfda
from ...algorithms.look import Look, greenness_and_brightness
from ...algorithms.packed import Packed
from ...algorithms.placing import covering_pixels
from ...algorithms.robust_detection import robust_detect
from ...algorithms.sky import sky_mask
from ...algorithms.vegetation import pack_ndvi, unpack_ndvi
from ..config import Config
from ..geo.grid import Grid
from ..heap import settle_heap
from ..ingest.isolation import reader
from ..products.geopackage import VectorLayer, as_geopackage
from ..products.palette import false_colour
from ..readers.imagery.calibrated import stays_packed
from ..records.fires import Burn

_SHAPE = (16, 16)
_COMPILE_SECONDS = 600


def warm_up(config: Config, grid: Grid | None) -> None:
    """The reader's process and this one each take their own share, side by side."""
    with ThreadPoolExecutor(1) as pool:
        detection = pool.submit(reader.call, "warm-up", _COMPILE_SECONDS, _detection, config, grid)
        _scars(config)
        as_geopackage({"none": VectorLayer("Point", Burn, [])}, {})
        detection.result()
    settle_heap()


def _detection(config: Config, grid: Grid | None) -> None:
    from ..ingest import observation  # noqa: F401
    from ..readers import headers  # noqa: F401

    bands = [np.full(_SHAPE, value, np.float32) for value in (0.05, 0.2, 300, 295, 294)]
    calibrate(bands[2], 1.0, 0.0, 0.0, 600.0, np.zeros(3, np.float32))
    covering_pixels(bands[0], bands[1], np.ones(_SHAPE, bool), _SHAPE, 1)
    scenes = [Scene(*bands)]
    if grid and stays_packed(grid.shape):
        scenes.append(Scene(*(Packed.of(band.astype(np.uint16)) for band in bands)))
    for scene in scenes:
        (igbp if config.detection.algorithm == "igbp" else cfda)(scene)
        robust_detect(scene)  # any detector's hotspots are measured with its kernels
        sky_mask(scene)
        dynamic.spectral_tests(scene, config.rules.dynamic)
        greenness_and_brightness(scene.r1, scene.r2)
    settle_heap()


def _scars(config: Config) -> None:
    look, land, rules = Look.unseen(_SHAPE), np.ones(_SHAPE, bool), config.rules
    halved(np.moveaxis(false_colour(look.ndvi, look.brightness), 0, -1))
    looked_up(look.sky, look.sky[0])
    if config.scars.method == "robust":
        d1, layers = robust_scars.RobustState.empty(_SHAPE), (look.ndvi, look.brightness, look.sky)
        none = np.zeros(0, np.int64)
        robust_scars.advance(d1, *layers, none, 1, land, look.tests, rules.robust_scars)
    else:
        start, ndvi = dynamic.DynamicState.empty(_SHAPE), unpack_ndvi(look.ndvi)
        pack_ndvi(dynamic.advance(start, ndvi, look.tests, 1, land, look.tests, rules.dynamic).ndvi)
