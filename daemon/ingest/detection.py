"""Find the fires in a scene, on its own pixels, since any resampling could lose one."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...algorithms.arrays import Mask, Pixels, Scene
from ...algorithms.contextual import igbp
from ...algorithms.fixed_threshold import Detection, cfda
from ...algorithms.pixels import row_maxima
from ...algorithms.power import measure
from ...algorithms.radiometry import Radiometer, View
from ...algorithms.robust_detection import find, overwhelmed, survey_of
from ...algorithms.survey import Survey
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..geo.swath import Swath
from ..geo.water import is_water
from ..readers.imagery.ground import Ground, ground_under
from ..readers.imagery.scene import Reading
from ..readers.imagery.sources import Source
from ..records.hotspots import Hotspot, positions

_MOST_HOTSPOTS = 500_000  # tracking millions would exhaust the service's memory at every start
_CONFIDENCE = "lnh"
_HOTTEST_GROUND = 340.0  # kelvin at 3.7 µm
_ONE_CHANNEL_CAUTION = 1.5
_USUAL_R2 = 0.2
_SIDE_STEP_KM = 0.05  # footprints are drawn one size at a time


@dataclass(frozen=True)
class Found:
    """`funnel` is a published detector's. `unjudged` holds pixels that may not be called clear."""

    hotspots: list[Hotspot]
    funnel: list[int]
    robust_funnel: list[int]
    unjudged: Pixels
    notes: list[str]


def detect(reading: Reading, source: Source, config: Config, grid: Grid) -> Found:
    """`grid` is the station's."""
    scene, algorithm = reading.scene, config.detection.algorithm
    ground = ground_under(reading.geometry, config.station, grid)
    survey: Survey | None = None
    if algorithm == "robust" or _may_fold(reading):
        survey = _plausible(_survey(reading, ground, config), source)
    published: Detection | None = None
    if survey and algorithm == "robust":
        found = find(survey)
        pixels, unjudged, robust_funnel = found.pixels, found.unjudged, list(found.funnel)
        if reading.sunlit is None:
            published = cfda(scene, ground.burnable(), config.rules.cfda)
    else:
        broken = overwhelmed(survey) if survey else np.empty(0, np.int64)
        readable = _without_folds(scene, broken, config.rules.igbp.hot_t34)
        if algorithm == "cfda":
            published = cfda(readable, ground.burnable(), config.rules.cfda)
        else:
            published = igbp(readable, ground.water(), config.rules.igbp)
        pixels, unjudged, robust_funnel = (
            published.pixels,
            np.setdiff1d(broken, published.pixels),
            [],
        )
    if pixels.size > _MOST_HOTSPOTS:
        raise InputError(
            f"{source}: gives {pixels.size:,} hotspots, more than the limit of "
            f"{_MOST_HOTSPOTS:,} and than any real day. Check the calibration of T3"
        )
    pixels = pixels[reading.geometry.once(pixels, scene.t3.ravel()[pixels])]
    hotspots = []
    if pixels.size:
        survey = survey or _plausible(_survey(reading, ground, config, pixels), source)
        hotspots = _hotspots(pixels, survey, reading, source, algorithm, grid)
    if config.station.landcover is None and reading.water is None and not source.simulated:
        _doubt_on_water(hotspots)
    if published and algorithm != "igbp":
        for spot, agreed in zip(hotspots, np.isin(pixels, published.pixels).tolist(), strict=True):
            spot.cfda = agreed
    funnel = list(published.funnel) if published else []
    notes = _cautions(reading) if algorithm == "robust" else []
    return Found(hotspots, funnel, robust_funnel, unjudged, notes)


def _doubt_on_water(hotspots: list[Hotspot]) -> None:
    """The built-in shores are too coarse to detect by, but by day they tell of likely glint."""
    asked = [spot for spot in hotspots if (spot.daynight, spot.confidence) == ("D", "n")]
    for spot in compress(asked, is_water(*positions(asked)) if asked else ()):
        spot.confidence = "l"


def _plausible(survey: Survey, source: Source) -> Survey:
    """Refused here, before each of millions of pixels is compared with its surroundings."""
    if (count := survey.candidates.size) > max(_MOST_HOTSPOTS, survey.kinds.size // 4):
        raise InputError(
            f"{source}: {count:,} of its pixels look like hotspots, more than on any real day. "
            "Check the calibration of T3"
        )
    return survey


def _may_fold(reading: Reading) -> bool:
    if reading.mir:
        return reading.mir.folds
    return bool(row_maxima(reading.scene.t3).max() > _HOTTEST_GROUND)


def _without_folds(scene: Scene, broken: Pixels, least_t34: float) -> Scene:
    """A pixel whose T3 fell short of its T4 is missing, or IGBP would take it for background."""
    folded = broken[scene.t3.ravel()[broken] - scene.t4.ravel()[broken] <= least_t34]
    if not folded.size:
        return scene
    t3 = np.array(scene.t3)
    t3.ravel()[folded] = np.nan
    return Scene(scene.r1, scene.r2, t3, scene.t4, scene.t5)


def _survey(reading: Reading, ground: Ground, config: Config, near: Pixels | None = None) -> Survey:
    mir, angles = reading.mir, reading.angles
    radiometer = Radiometer(wavelength=mir.micrometres, saturation=mir.saturation) if mir else None
    view = View(
        sun_zenith=angles.solar_zenith,
        view_zenith=angles.view_zenith,
        glint=angles.glint,
        sun_corrected=bool(reading.divided_by_sun) and angles.solar_zenith is not None,
    )
    rules = config.rules.robust
    if reading.lone_reflectance:
        rules = replace(rules, day_excess=rules.day_excess * _ONE_CHANNEL_CAUTION)
    scene, water = _with_reflectance(reading), _water(reading, ground)
    return survey_of(scene, water, rules, radiometer, view, near)


def _water(reading: Reading, ground: Ground) -> Mask | None:
    if (water := ground.water()) is None:
        return reading.water
    return water if reading.water is None else water | reading.water


def _with_reflectance(reading: Reading) -> Scene:
    """One reflective channel still shows cloud and glint. The other is guessed from it: ordinary
    land is about half as bright in red as in the infrared, and what is brighter is grey."""
    if reading.lone_reflectance is None:
        return reading.scene
    (role, band), scene = reading.lone_reflectance, reading.scene
    if role == "R1":
        r1, r2 = band, np.maximum(band, np.minimum(3 * band, np.float32(_USUAL_R2)))
    else:
        r1, r2 = band * np.float32(0.5), band
    return Scene(r1, r2, scene.t3, scene.t4)


def _cautions(reading: Reading) -> list[str]:
    if reading.sunlit is None:
        return []
    if reading.lone_reflectance:
        return ["With one reflective channel, soil is harder to tell from fire. CFDA cannot run."]
    return [
        "With no reflectance by day the detector is cautious: it misses small fires, gives none "
        "high confidence, and cannot rule out glint. CFDA cannot run."
    ]


def _hotspots(
    pixels: Pixels, survey: Survey, reading: Reading, source: Source, algorithm: str, grid: Grid
) -> list[Hotspot]:
    scene, geometry = reading.scene, reading.geometry
    longitude, latitude = (degrees.round(5).tolist() for degrees in geometry.centres(pixels))
    t3, t4 = (b.ravel()[pixels].astype(float).round(2).tolist() for b in (scene.t3, scene.t4))
    track, scan = geometry.sizes_km(pixels)
    measures = measure(pixels, track * scan, survey)
    night = (scene.r1.ravel()[pixels] == 0) & (scene.r2.ravel()[pixels] == 0)
    if reading.sunlit is not None:
        night &= ~reading.sunlit.ravel()[pixels]
    if isinstance(geometry, Swath):
        side = (np.ceil(np.maximum(track, scan) / _SIDE_STEP_KM) * _SIDE_STEP_KM).round(2)
    else:
        side = np.full(pixels.size, 0 if geometry.matches(grid) else max(geometry.ground_km))
    when, satellite = str(source.stamp), source.satellite
    return [
        Hotspot(
            latitude=latitude[i],
            longitude=longitude[i],
            time=when,
            source=algorithm.upper(),
            satellite=satellite,
            instrument=reading.sensor,
            brightness=t3[i],
            bright_t31=t4[i],
            frp=round(float(measures.power[i]), 2),
            confidence=_CONFIDENCE[measures.confidence[i]],
            scan=round(float(scan[i]), 3),
            track=round(float(track[i]), 3),
            daynight="N" if night[i] else "D",
            side_km=float(side[i]),
            frp_lower_bound=bool(measures.lower_bound[i]),
        )
        for i in range(pixels.size)
    ]
