"""Read a source's channels into a calibrated scene."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from rasterio.enums import MaskFlags
from rasterio.io import DatasetReader

from ....algorithms.arrays import Band, Scene, sample
from ...config.reading import ROLES, Input, Role
from ...errors import InputError
from ...geo.grid import Grid
from ...geo.rasters import open_raster, regrid
from ...sensors import SHORTWAVE
from ..headers import HEADERLESS
from . import daylight, units
from .channels import Match
from .sources import Source

_STRIP_ROWS = 512


@dataclass(frozen=True)
class Reading:
    scene: Scene
    grid: Grid
    channels: dict[Role, tuple[Match, units.Conversion]]
    night: bool
    sun_corrected: bool | None
    sun_correction: str
    notes: list[str]


def read_scene(source: Source, settings: Input) -> Reading:
    matches, grid = source.channels(settings), source.grid(settings)
    found = {role: matches[role] for role in ROLES if role in matches}
    bands = _read_raw(found, settings)
    sun = daylight.sun_on(source, grid)
    sun_down = sun is not None and bool((sun < daylight.LOW_SUN).all())
    conversions = _calibrate(bands, found, settings, sun_down)
    _require_thermal(source, matches)
    for role, band in bands.items():
        native, turn = found[role].layer.grid.north_up()
        bands[role] = np.ascontiguousarray(regrid(band[turn], native, grid, np.nan))

    for role in ("T4", "T5"):
        if role in bands and _is_empty(bands[role]):
            raise InputError(
                f"{source}: {role} is all nodata, as in a copy taken while the file was being "
                "written. Send it again"
            )
    notes = []
    if "T3" not in bands or _is_empty(bands["T3"]):
        bands["T3"] = np.full(grid.shape, np.nan, np.float32)
        notes.append("The pass has no 3.7 µm data, so it cannot show fire: it is not observed.")
    if "T5" not in bands:
        notes.append("There is no 12 µm channel, so the thin-cloud test was skipped.")

    r1, r2 = bands.get("R1"), bands.get("R2")
    corrected, correction = None, "none"
    if r1 is None or r2 is None or daylight.is_dark(r1, r2):
        _require_night(source, found, sun is None or bool(np.median(sun) < daylight.LOW_SUN))
        r1 = r2 = None
        notes.append("This is a night scene: only the thermal tests ran, and it adds no NDVI.")
    else:
        if _is_empty(r1) or _is_empty(r2):
            raise InputError(f"{source}: one reflectance channel is all nodata. Send it again")
        _check_order(source, bands)
        if sun is not None:
            daylight.mark_unlit(r1, r2, sun, grid)
        corrected = daylight.says_corrected(found["R2"].layer)
        correction = daylight.correct(r1, r2, corrected, source, grid, settings)
    scene = Scene(r1, r2, bands["T3"], bands["T4"], bands.get("T5"))
    channels = {role: (found[role], conversions[role]) for role in found}
    return Reading(scene, grid, channels, r1 is None, corrected, correction, notes)


def _is_empty(band: Band) -> bool:
    return not sample(band).size and bool(np.isnan(band).all())


def _require_thermal(source: Source, found: dict[str, Match]) -> None:
    if "T4" not in found or not ("T3" in found or SHORTWAVE in found):
        absent = [role for role in ROLES if role not in found]
        labels = [layer.labels[0] if layer.labels else str(layer) for layer in source.layers]
        raise InputError(
            f"{source}: no channel was found for {', '.join(absent)} among its {len(labels)} "
            f"({', '.join(labels[:12])}). Send the missing channels, or say which is which with "
            "`name` under [input.channels.T3] and the like"
        )


def _require_night(source: Source, found: dict[Role, Match], may_be_night: bool) -> None:
    """By day, thermal channels alone would take every bright cloud for a fire."""
    if not may_be_night or ("R1" in found) != ("R2" in found):
        raise InputError(
            f"{source}: R1 or R2 is missing or empty, and this is not a night scene. Send both "
            "reflectance channels, or correct the time in the name, which is read as UTC"
        )


def _check_order(source: Source, bands: dict[Role, Band]) -> None:
    """Sunlight makes T3 the warmer. Swapped channels would hide every fire."""
    stride = max(1, min(bands["T4"].shape) // 100)
    gap = sample(bands["T3"][::stride, ::stride] - bands["T4"][::stride, ::stride])
    if gap.size and np.median(gap) < -2.5 and np.percentile(gap, 90) < 0:
        raise InputError(
            f"{source}: T3 is {-np.median(gap):.0f} K colder than T4 by day, so the bands seem to "
            "be in another order. Give each one's number as `name` under [input.channels.T3] and "
            "the like"
        )


def _read_raw(found: dict[Role, Match], settings: Input) -> dict[Role, Band]:
    """The stored numbers as float32. A file's bands are decoded together, on every core."""
    bands: dict[Role, Band] = {}
    for _, same_file in groupby(found, lambda r: (found[r].layer.path, found[r].layer.variable)):
        roles = list(same_file)
        first = found[roles[0]].layer
        if first.driver == HEADERLESS:
            stack = [np.fromfile(first.path, first.dtype).astype("f4").reshape(first.grid.shape)]
            tail = first.grid.width
        else:
            with open_raster(first.path, first.driver, first.variable) as dataset:
                stack = _as_float32(dataset, [found[role].layer.index for role in roles])
                tail = dataset.block_shapes[0][1]
        for role, band in zip(roles, stack, strict=True):
            if units.is_thermal(role) and np.dtype(first.dtype).itemsize > 1:
                units.refuse_zeroed_tail(band, found[role].layer, tail, settings)
            bands[role] = band
    return bands


def _as_float32(dataset: DatasetReader, indexes: list[int]) -> list[Band]:
    """In strips of the stored type: GDAL's own conversion would halve the speed of decoding."""
    bands = [np.empty(dataset.shape, np.float32) for _ in indexes]
    block = dataset.block_shapes[0][0]
    rows = -(-_STRIP_ROWS // block) * block
    masked = MaskFlags.per_dataset in dataset.mask_flag_enums[0]
    for top in range(0, dataset.height, rows):
        window = (top, min(top + rows, dataset.height)), (0, dataset.width)
        hidden = dataset.read_masks(1, window=window) == 0 if masked else None
        for band, strip in zip(bands, dataset.read(indexes, window=window), strict=True):
            with np.errstate(over="ignore"):  # a float64 fill becomes infinite, and so missing
                band[top : top + rows] = strip
            if masked:
                band[top : top + rows][hidden] = np.nan
    return bands


def _calibrate(
    bands: dict[Role, Band], found: dict[Role, Match], settings: Input, sun_down: bool
) -> dict[Role, units.Conversion]:
    values = {r: units.physical_sample(b, found[r].layer, r, settings) for r, b in bands.items()}
    conversions = {}
    for role in reversed(bands):  # the thermal channels show a stretched picture most surely
        layer = found[role].layer
        conversions[role] = units.choose_unit(values[role], layer, role, settings, sun_down)
        units.convert(bands[role], layer, role, conversions[role].unit, settings)
    return conversions
