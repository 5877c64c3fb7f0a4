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
from .angles import ANGLE_NAMES, angles_over, row_times
from .channels import Layer, Match, channel_in
from .loaded import Loaded, resized
from .raw_sets import HOT, Choice, RawSet
from .satpy_scene import Array, SatpyScene, opened
from .units import is_thermal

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
        geometry = _geometry(scene, lead := _lead(scene))
        shape = geometry.shape
        part: Part | None = slice(0, shape[0]), slice(0, shape[1])
        if within and not (isinstance(geometry, Grid) and geometry.north_up()[0].matches(within)):
            part = part_over(geometry, within)
        if part is None:
            return None
        geometry, turn, water = geometry.window(*part), np.s_[:, :], None
        if isinstance(geometry, Grid):
            geometry, turn = geometry.north_up()
            angles = angles_over(geometry, files.lead.moment.timestamp(), {})
        else:
            given, water = _companions(scene, shape, part)
            taking = lead.attrs["end_time"] - lead.attrs["start_time"]
            seconds = row_times(files.lead.moment, taking, part[0], shape[0])
            angles = angles_over(geometry, seconds, given)
        bands = {role: _band(scene, role, shape, part, turn) for role in scene.channels}
    choice = scene.choice
    notes = [f"The pass lacks {', '.join(choice.gaps)}."] * bool(choice.gaps)
    if choice.bands.hot and HOT not in bands:
        notes.append(f"Without {choice.bands.hot}, what saturates T3 is not observed.")
    mir = _join_hot(bands, scene)
    return Loaded(
        bands=bands,
        geometry=geometry,
        channels={role: _described(scene, role, geometry) for role in bands},
        mir=mir,
        angles=angles,
        water=water,
        sun_corrected=any(
            "sunz_corrected" in str(array.attrs.get("modifiers"))
            for array in scene.channels.values()
        ),
        may_be_blank=True,
        notes=notes,
    )


def _band(scene: SatpyScene, role: str, shape: Shape, part: Part, turn: Part) -> Band:
    array, thermal = scene.channels[role], is_thermal(role)
    check_pixels(scene.files, array.shape[1], array.shape[0], _FINEST)
    with _blaming(scene.choice, role):
        band = np.ascontiguousarray(_cut(array, shape, part)[turn])
    limits, no_fills = units.limits("kelvin" if thermal else "percent"), np.full(3, np.nan, "f4")
    calibrate(band, 1.0 if thermal else 0.01, 0.0, *limits, no_fills)
    return band


def _join_hot(bands: dict[str, Band], scene: SatpyScene) -> Mir:
    """Put the less sensitive channel into T3 where that saturates, and describe the result."""
    known, names = SENSORS[scene.files.lead.sensor].mir, scene.choice.datasets
    mir = known.get(channel_in([names["T3"]])) or next(iter(known.values()))
    if (hot := bands.pop(HOT, None)) is None:
        return mir
    np.fmax(bands["T3"], hot, out=bands["T3"], where=~(bands["T3"] < mir.saturation - _NEARLY))
    return replace(mir, saturation=known[channel_in([names[HOT]])].saturation)


def _lead(scene: SatpyScene) -> Array:
    """A pass of Metop by day has no T3, and is recorded as not observed."""
    lead: Array = scene.channels.get("T3", scene.channels["T4"])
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


def _described(scene: SatpyScene, role: str, geometry: Geometry) -> tuple[Match, units.Conversion]:
    lead, name = scene.files.lead, scene.choice.datasets[role]
    layer = Layer(
        path=scene.choice.files[role][0].path,
        driver=f"{lead.form.title}, through satpy's {lead.form.reader}",
        grid=geometry if isinstance(geometry, Grid) else geometry.outline,
        dtype=str(scene.channels[role].dtype),
        variable=name,
    )
    why = f"it is {lead.sensor.upper()} channel {name}"
    if role == "T3" and HOT in scene.channels:
        why += f", with {scene.choice.datasets[HOT]} where that saturates"
    conversion = units.Conversion("kelvin" if is_thermal(role) else "percent", "by satpy")
    return Match(layer, role, why), conversion


def _companions(
    scene: SatpyScene, shape: Shape, part: Part
) -> tuple[dict[str, Floats], Mask | None]:
    """The angles on the lattice and the water mask, where the format has them."""
    angles = {}
    for angle, names in ANGLE_NAMES.items() if scene.has_angles else ():
        if (array := scene.optional(names, shape)) is not None:
            angles[angle] = on_lattice(np.asarray(array.data[part])).astype(float)
    mask: Any = scene.optional(["landsea_mask"], shape)
    return angles, None if mask is None else np.isin(np.asarray(mask.data[part]), _WATER_CLASSES)
