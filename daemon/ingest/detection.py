"""Find the fires in a scene, on its own pixels, since any resampling could lose one."""

from dataclasses import dataclass, field

import numpy as np

from ...algorithms.arrays import Pixels
from ...algorithms.contextual import igbp
from ...algorithms.fixed_threshold import cfda
from ...algorithms.robust_detection import robust_detect
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..readers.imagery.ground import cover_under
from ..readers.imagery.scene import Reading
from ..readers.imagery.sources import Source
from ..records.hotspots import Hotspot

_MOST_HOTSPOTS = 500_000  # tracking millions would exhaust the service's memory at every start


@dataclass(frozen=True)
class Found:
    """`funnel` is a published detector's. `unjudged` holds pixels that may not be called clear."""

    hotspots: list[Hotspot]
    funnel: list[int]
    robust_funnel: list[int] = field(default_factory=list)
    unjudged: Pixels = field(default_factory=lambda: np.empty(0, np.int64))
    notes: list[str] = field(default_factory=list)


def detect(reading: Reading, source: Source, config: Config, grid: Grid) -> Found:
    """`grid` is the station's."""
    scene, algorithm = reading.scene, config.detection.algorithm
    geometry, on_grid = reading.geometry, reading.geometry.matches(grid)
    cover = cover_under(geometry, config.station, grid)
    if algorithm == "cfda":
        found = cfda(scene, cover.burnable, config.rules.cfda)
    elif algorithm == "robust":
        found = robust_detect(scene, cover.water, config.rules.robust)
    else:
        found = igbp(scene, cover.water, config.rules.igbp)
    if (pixels := found.pixels).size > _MOST_HOTSPOTS:
        raise InputError(
            f"{source}: gives {pixels.size:,} hotspots, more than the limit of "
            f"{_MOST_HOTSPOTS:,} and than any real day. Check the calibration of T3"
        )
    pixels = pixels[geometry.once(pixels, scene.t3.ravel()[pixels])]
    longitude, latitude = (degrees.round(5).tolist() for degrees in geometry.centres(pixels))
    t3, t4 = (b.ravel()[pixels].astype(float).round(2).tolist() for b in (scene.t3, scene.t4))
    unlit = ((scene.r1.ravel()[pixels] == 0) & (scene.r2.ravel()[pixels] == 0)).tolist()
    tracks, scans = (km.round(3).tolist() for km in geometry.sizes_km(pixels))
    when, sensor = str(source.stamp), (source.sensor(config.input) or "").upper()
    hotspots = [
        Hotspot(
            latitude=lat,
            longitude=lon,
            time=when,
            source=algorithm.upper(),
            satellite=source.satellite,
            instrument=sensor,
            brightness=mir,
            bright_t31=tir,
            scan=scan,
            track=track,
            daynight="N" if night else "D",
            side_km=0 if on_grid else max(geometry.ground_km),
        )
        for lat, lon, mir, tir, night, track, scan in zip(
            latitude, longitude, t3, t4, unlit, tracks, scans, strict=True
        )
    ]
    return Found(hotspots, list(found.funnel))
