"""Read a source into a calibrated scene, whatever its format, and say what it lacks."""

from dataclasses import dataclass

import numpy as np

from ....algorithms.arrays import Band, Mask, Scene, sample
from ...config.reading import Input
from ...errors import InputError
from ...geo.grid import Grid
from ...geo.swath import Geometry
from ...sensors import SHORTWAVE, Mir
from . import calibrated, daylight, level1, units
from .angles import Angles
from .channels import Match
from .loaded import Loaded
from .sources import RawSource, Source

_REFLECTIVE = ("R2", "R1", SHORTWAVE)  # the most use to a detector first


@dataclass(frozen=True)
class Reading:
    """A scene on the sensor's own pixels. `channels` are the roles that were really read.

    Unless it `has_reflectance`, both R1 and R2, `scene` is thermal alone. By day `sunlit` then
    marks where sunlight adds to T3, and `lone_reflectance` is the one channel that there may be.
    `sun_corrected` is what the file says, and `water` is the file's own mask.
    """

    scene: Scene
    geometry: Geometry
    channels: dict[str, tuple[Match, units.Conversion]]
    sensor: str
    mir: Mir | None
    angles: Angles
    water: Mask | None
    night: bool
    has_reflectance: bool
    lone_reflectance: tuple[str, Band] | None
    sunlit: Mask | None
    sun_corrected: bool | None
    sun_correction: str
    notes: list[str]

    @property
    def divided_by_sun(self) -> bool | None:
        """Whether the reflectance here is divided by cos(solar zenith); None if unknown."""
        return {"applied": True, "undone": False}.get(self.sun_correction, self.sun_corrected)


def read_scene(source: Source, settings: Input) -> Reading:
    reading = read_over(source, settings, None)
    assert reading
    return reading


def read_over(source: Source, settings: Input, grid: Grid | None) -> Reading | None:
    """Of a swath or a raw set, only what lies on or near `grid`; None if that is nothing."""
    if isinstance(source, RawSource):
        loaded = level1.load(source.raw_set, settings, grid)
    else:
        loaded = calibrated.load(source, settings, grid)
    if loaded is None:
        return None
    bands, geometry = loaded.bands, loaded.geometry
    notes = [*loaded.notes, *_settle_thermal(source, loaded)]
    sun = daylight.cosine(loaded.angles)
    lit, night = _usable_reflectance(source, loaded)
    whole, sunlit, correction = "R1" in lit and "R2" in lit, None, "none"
    if whole:
        _check_order(source, loaded)
        if sun is not None:
            daylight.mark_unlit(lit, sun, geometry)
    elif not night or not {"R1", "R2"} <= bands.keys():
        sunlit = daylight.sunlit(sun, geometry, night)
    if lit:
        correction = daylight.correct(lit, loaded.sun_corrected, source, sun, geometry, settings)
    if night:
        notes.append("This is a night scene: only the thermal tests ran, and it adds no NDVI.")
    elif not whole:
        absent = " or ".join(n for r, n in (("R1", "red"), ("R2", "near-infrared")) if r not in lit)
        notes.append(f"This day scene has no {absent} channel, so it adds no NDVI.")
    r1, r2 = (lit["R1"], lit["R2"]) if whole else (None, None)
    return Reading(
        scene=Scene(r1, r2, bands["T3"], bands["T4"], bands.get("T5")),
        geometry=geometry,
        channels=loaded.channels,
        sensor=(source.sensor(settings) or "").upper(),
        mir=loaded.mir,
        angles=loaded.angles,
        water=loaded.water,
        night=night,
        has_reflectance=whole,
        lone_reflectance=None if whole else next(iter(lit.items()), None),
        sunlit=sunlit,
        sun_corrected=loaded.sun_corrected if lit else None,
        sun_correction=correction,
        notes=notes,
    )


def _is_empty(band: Band) -> bool:
    return not sample(band).size and bool(np.isnan(band).all())


def _settle_thermal(source: Source, loaded: Loaded) -> list[str]:
    bands, notes = loaded.bands, []
    for role in ("T4", "T5"):
        if role in bands and _is_empty(bands[role]) and not loaded.may_be_blank:
            raise InputError(
                f"{source}: {role} is all nodata, as in a copy taken while the file was being "
                "written. Send it again"
            )
    if "T5" in bands and _is_empty(bands["T5"]):
        del bands["T5"], loaded.channels["T5"]
    if "T3" not in bands or _is_empty(bands["T3"]):
        bands["T3"] = np.full(loaded.geometry.shape, np.nan, np.float32)
        notes.append("The pass has no 3.7 µm data, so it cannot show fire: it is not observed.")
    if "T5" not in bands:
        notes.append("There is no 12 µm channel, so the thin-cloud test was skipped.")
    return notes


def _usable_reflectance(source: Source, loaded: Loaded) -> tuple[dict[str, Band], bool]:
    """The reflective channels that show something, and whether it is night."""
    sun = daylight.cosine(loaded.angles)
    may_be_night = sun is None or bool(np.median(sun) < daylight.LOW_SUN)
    read = {role: loaded.bands[role] for role in _REFLECTIVE if role in loaded.bands}
    shown = {role: band for role, band in read.items() if not _is_empty(band)}
    dark = daylight.is_dark(list(shown.values()))
    if dark and may_be_night:
        return {}, True
    if not loaded.may_be_blank:
        if read and dark:
            raise InputError(
                f"{source}: its reflectance is dark or empty, and this is not a night scene. Send "
                "it again, or correct the time in the name, which is read as UTC"
            )
        if len(shown) < len(read):
            raise InputError(f"{source}: one reflectance channel is all nodata. Send it again")
    return shown, False


def _check_order(source: Source, loaded: Loaded) -> None:
    """Sunlight makes T3 the warmer. Swapped channels would hide every fire."""
    t3, t4 = loaded.bands["T3"], loaded.bands["T4"]
    stride = max(1, min(t4.shape) // 100)
    gap = sample(t3[::stride, ::stride] - t4[::stride, ::stride])
    swapped = gap.size and np.median(gap) < -2.5 and np.percentile(gap, 90) < 0
    if swapped and not isinstance(source, RawSource):
        raise InputError(
            f"{source}: T3 is {-np.median(gap):.0f} K colder than T4 by day, so the channels seem "
            "to be in another order. Say which is which with `name` under [input.channels.T3] and "
            "the like"
        )
