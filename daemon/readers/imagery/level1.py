"""Read Level 1 files through satpy: only the channels and the area that are needed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ....algorithms.arrays import Band, Mask, Shape
from ....algorithms.calibration import calibrate
from ...config.reading import Input
from ...errors import InputError
from ...geo.grid import Floats, Grid, on_lattice
from ...geo.placing import Part, part_over
from ...geo.rasters import check_pixels, on_the_earth
from ...geo.swath import Geometry, Outline, Swath
from ...sensors import SENSORS, Mir
from . import units
from .angles import ANGLE_NAMES, angles_over
from .channels import Layer, Match, channel_in
from .loaded import Loaded, resized
from .raw_sets import Choice, RawSet
from .satpy_scene import Array, SatpyScene, opened

_FINEST = 16  # pixels of any channel to one of T3's
_NEARLY = 5  # K below saturation, which differs a little from one satellite to the next
_WATER_CLASSES = (0, 3, 5, 6, 7)  # of MODIS's land and sea mask; shores and floods can burn


def extent(files: RawSet, settings: Input) -> Grid | Outline:
    with opened(files, settings) as scene:
        geometry = _geometry(scene, _lead(scene))
    return geometry.north_up()[0] if isinstance(geometry, Grid) else geometry.outline


def load(files: RawSet, settings: Input, within: Grid | None) -> Loaded | None:
    """Only what lies near `within`; None if that is nothing."""
    with opened(files, settings) as scene:
        whole = _geometry(scene, _lead(scene))
        part: Part | None = slice(0, whole.shape[0]), slice(0, whole.shape[1])
        if within and not (isinstance(whole, Grid) and whole.north_up()[0].matches(within)):
            part = part_over(whole, within)
        if part is None:
            return None
        shape, geometry = whole.shape, whole.window(*part)
        del whole
        turn: tuple[slice, ...] = ()
        if isinstance(geometry, Grid):
            geometry, turn = geometry.north_up()

        bands, channels = {}, {}
        for role, array in scene.channels().items():
            with _blaming(scene.choice, role):
                check_pixels(files, array.shape[1], array.shape[0], _FINEST)
                band = np.ascontiguousarray(_cut(array, shape, part)[turn])
            channels[role] = _described(scene, role, array, geometry)
            unit = channels[role][1].unit
            factor = 0.01 if unit == "percent" else 1.0
            calibrate(band, factor, 0.0, *units.limits(unit), np.full(3, np.nan, np.float32))
            bands[role] = band
        given, water = (
            _companions(scene, shape, part) if isinstance(geometry, Swath) else ({}, None)
        )
        lit = [array for role, array in scene.channels().items() if array.attrs["units"] == "%"]
        choice = scene.choice
    mir = _mir(files, choice, "T3")
    if (hot := bands.pop("hot", None)) is not None and "T3" in bands and mir:
        np.fmax(bands["T3"], hot, out=bands["T3"], where=~(bands["T3"] < mir.saturation - _NEARLY))
        mir = replace(mir, saturation=(_mir(files, choice, "hot") or mir).saturation)
    channels.pop("hot", None)
    return Loaded(
        bands=bands,
        geometry=geometry,
        channels=channels,
        mir=mir,
        angles=angles_over(geometry, files.lead.moment, given),
        water=water,
        sun_corrected=any("sunz_corrected" in (a.attrs.get("modifiers") or ()) for a in lit),
        may_be_blank=True,
        notes=[f"The pass lacks {gap}." for gap in choice.gaps],
    )


def _lead(scene: SatpyScene) -> Array:
    """A pass of Metop by day has no T3, and is recorded as not observed."""
    found = scene.channels()
    lead: Array = found.get("T3", found["T4"])
    check_pixels(scene.files, lead.shape[1], lead.shape[0])
    return lead


def _geometry(scene: SatpyScene, lead: Array) -> Geometry:
    """In the order in which satpy gives the pixels."""
    area: Any = lead.attrs.get("area")
    if hasattr(area, "squeeze"):  # segments, stacked
        area = area.squeeze()
    if hasattr(area, "area_extent"):
        west, south, east, north = map(float, area.area_extent)
        steps = (east - west) / area.width, (south - north) / area.height
        grid = Grid(area.crs.to_wkt(), (steps[0], 0, west, 0, steps[1], north), *area.shape[::-1])
        return on_the_earth(scene.files, grid)
    swath = None
    if area is not None:
        import dask

        swath = Swath.of(*(np.array(a, np.float32) for a in dask.compute(*area.get_lonlats())))
    if swath is None or swath.shape != lead.shape or not 0.005 < swath.outline.nadir_km < 100:
        raise InputError(
            f"{scene.files}: has no geolocation that fits its channels. Send the whole set again"
        )
    return swath


def _cut(array: Array, shape: Shape, part: Part) -> Band:
    """`part` of a channel, on pixels of which the whole scene has `shape`."""
    down, across = (have / want for have, want in zip(array.shape, shape, strict=True))
    if not (down.is_integer() and across.is_integer()):
        return resized(np.array(array, np.float32), shape)[part]
    rows, columns = (
        slice(side.start * int(k), side.stop * int(k))
        for side, k in zip(part, (down, across), strict=True)
    )
    data = array.data[rows, columns].astype(np.float32)
    if (down, across) != (1, 1):
        import dask.array

        # Block by block: a full disk's red channel alone would take 2 GB.
        data = dask.array.coarsen(np.mean, dask.array.asarray(data), {0: int(down), 1: int(across)})
    return np.array(data, np.float32)


@contextmanager
def _blaming(choice: Choice, role: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        files = choice.files[role]
        others = f" (or another of its {len(files)} segments)" * (len(files) > 1)
        raise InputError(
            f"{files[0].path}{others}: is truncated or corrupt ({error}). Send it again"
        ) from error


def _described(
    scene: SatpyScene, role: str, array: Array, geometry: Geometry
) -> tuple[Match, units.Conversion]:
    lead, name = scene.files.lead, scene.choice.datasets[role]
    layer = Layer(
        path=scene.choice.files[role][0].path,
        driver=f"{lead.form.title}, through satpy's {lead.form.reader}",
        grid=geometry if isinstance(geometry, Grid) else geometry.outline,
        dtype=str(array.dtype),
        variable=name,
    )
    why = f"it is {lead.sensor.upper()} channel {name}"
    if role == "T3" and "hot" in scene.channels():
        why += f", with {scene.choice.datasets['hot']} where that saturates"
    percent = array.attrs["units"] == "%"
    return Match(layer, role, why), units.Conversion("percent" if percent else "kelvin", "by satpy")


def _mir(files: RawSet, choice: Choice, role: str) -> Mir | None:
    known = SENSORS[files.lead.sensor].mir
    return known.get(channel_in([choice.datasets[role]])) or next(iter(known.values()))


def _companions(
    scene: SatpyScene, shape: Shape, part: Part
) -> tuple[dict[str, Floats], Mask | None]:
    """The angles on the lattice and the water mask, where the format has them."""
    angles = {}
    for angle, names in ANGLE_NAMES.items():
        if (array := scene.optional(names, shape)) is not None:
            angles[angle] = on_lattice(np.asarray(array.data[part])).astype(float)
    mask: Any = scene.optional(["landsea_mask"], shape)
    return angles, None if mask is None else np.isin(np.asarray(mask.data[part]), _WATER_CLASSES)
