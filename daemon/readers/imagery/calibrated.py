"""Read files that hold reflectance and temperature already: rasters and NetCDF."""

from datetime import timedelta
from itertools import groupby
from typing import cast

import numpy as np
from rasterio.enums import MaskFlags
from rasterio.io import DatasetReader

from ....algorithms.arrays import Band, Shape
from ....algorithms.packed import Packed
from ...config.reading import ROLES, Input, Role
from ...errors import InputError
from ...geo.grid import Floats, Grid
from ...geo.placing import Part, part_over
from ...geo.rasters import open_raster, regrid
from ...geo.swath import Geometry
from ...sensors import SHORTWAVE
from ..headers import HEADERLESS
from ..names import stamp_in_tag
from . import daylight, netcdf, units
from .angles import angles_over, row_times
from .channels import Layer, Match, mir_of
from .loaded import Loaded, resized
from .sources import Source

_STRIP_ROWS = 256
_FEWEST_PACKED = 4_000_000  # pixels; below it the saving is not worth compiling the kernels again


def stays_packed(shape: Shape) -> bool:
    return shape[0] * shape[1] >= _FEWEST_PACKED


def load(source: Source, settings: Input, within: Grid | None) -> Loaded | None:
    """Of a swath, only what lies near `within`; None if that is nothing."""
    matches, lead = source.channels(settings), source.lead(settings)
    found = {role: matches[role] for role in ROLES if role in matches}
    part: Part | None = None
    geometry: Geometry
    if isinstance(lead.grid, Grid):
        geometry = lead.grid.north_up()[0]
    else:
        geometry = netcdf.read_swath(lead)
        if within and (part := part_over(geometry, within)) is None:
            _require_thermal(source, matches)
            return None
        geometry = geometry.window(*part) if part else geometry
    _require_one_view(source, found, lead)

    given, water = netcdf.read_companions(lead, part or ()) if lead.variable else ({}, None)
    angles = angles_over(geometry, _seconds(source, lead, part), given)
    # Without both reflectances, a scene's bands are changed in too many ways to stay packed.
    pack = within is not None and {"R1", "R2"} <= found.keys() and stays_packed(geometry.shape)
    bands = _read_stored(found, lead, part, settings, pack)
    conversions = _calibrate(bands, found, settings, daylight.sun_is_down(angles))
    _require_thermal(source, matches)
    for role, band in bands.items():
        own = found[role].layer.grid
        if isinstance(own, Grid) and isinstance(geometry, Grid):
            native, turn = own.north_up()
            if native == own and native.matches(geometry):
                continue
            band = regrid(band[turn], native, geometry, np.nan)
        elif own.shape != lead.grid.shape:
            band = resized(band, lead.grid.shape)[part or ()]
        bands[role] = np.ascontiguousarray(band)
    lit = found.get("R2") or found.get("R1")
    return Loaded(
        bands={str(role): band for role, band in bands.items()},
        geometry=geometry,
        channels={role: (found[role], conversions[role]) for role in found},
        mir=mir_of(source.sensor(settings), found.get("T3")),
        angles=angles,
        water=water,
        sun_corrected=daylight.says_corrected(lit.layer) if lit else None,
        may_be_blank=geometry.shape != lead.grid.shape,
    )


def _seconds(source: Source, lead: Layer, part: Part | None) -> Floats | float | None:
    """When it was seen. The sun moves far while a satellite goes round."""
    if source.moment is None or isinstance(lead.grid, Grid):
        return source.moment.timestamp() if source.moment else None
    ended = stamp_in_tag(lead.tags.get("end_time") or lead.tags.get("time_coverage_end", ""))
    taking = ended.moment - source.moment if ended and ended.moment else timedelta()
    return row_times(source.moment, taking, part[0] if part else slice(None), lead.grid.shape[0])


def _require_thermal(source: Source, found: dict[str, Match]) -> None:
    if "T4" not in found or not ("T3" in found or SHORTWAVE in found):
        absent = [role for role in ROLES if role not in found]
        labels = [layer.labels[0] if layer.labels else str(layer) for layer in source.layers]
        raise InputError(
            f"{source}: no channel was found for {', '.join(absent)} among its {len(labels)} "
            f"({', '.join(labels[:12])}). Send the missing channels, or say which is which with "
            "`name` under [input.channels.T3] and the like"
        )


def _require_one_view(source: Source, found: dict[Role, Match], lead: Layer) -> None:
    """Grids can be laid over each other. A swath's channels must share its pixels or split them."""
    for layer in (match.layer for match in found.values()):
        gridded = {isinstance(x.grid, Grid) for x in (layer, lead)}
        down, across = np.divide(layer.grid.shape, lead.grid.shape)
        nested = down == across and max(down, 1 / down).is_integer()
        if gridded != {True} and (gridded != {False} or not nested):
            raise InputError(
                f"{source}: {layer} and {lead} are not of one swath. Send channels that share "
                "their pixels, or have a whole number of them to each other's"
            )


def _read_stored(
    found: dict[Role, Match], lead: Layer, part: Part | None, settings: Input, pack: bool
) -> dict[Role, Band]:
    """The stored numbers. A file's bands are decoded together, on every core."""
    bands: dict[Role, Band] = {}
    for _, same_file in groupby(found, lambda r: (found[r].layer.path, found[r].layer.variable)):
        roles = list(same_file)
        first = found[roles[0]].layer
        if first.variable:
            cut = part if part and first.grid.shape == lead.grid.shape else ()
            values, tail = netcdf.read_channel(first, cut)
            stack = [values]
        elif first.driver == HEADERLESS:
            stack = [np.fromfile(first.path, first.dtype).astype("f4").reshape(first.grid.shape)]
            tail = first.grid.shape[1]
        else:
            with open_raster(first.path, first.driver) as dataset:
                stack = _decode(dataset, [found[role].layer.index for role in roles], pack)
                tail = dataset.block_shapes[0][1]
        for role, band in zip(roles, stack, strict=True):
            if units.is_thermal(role) and np.dtype(first.dtype).itemsize > 1:
                as_stored = band.T if first.transposed else band
                units.refuse_zeroed_tail(as_stored, found[role].layer, tail, settings)
            bands[role] = band
    return bands


def _decode(dataset: DatasetReader, indexes: list[int], pack: bool) -> list[Band]:
    """In strips of the stored type: GDAL's own conversion would halve the speed of decoding."""
    block = dataset.block_shapes[0][0]
    rows = -(-_STRIP_ROWS // block) * block
    masked = MaskFlags.per_dataset in dataset.mask_flag_enums[0]
    pack = pack and not masked and dataset.dtypes[0] in ("uint16", "int16")
    bands = [np.empty(dataset.shape, dataset.dtypes[0] if pack else np.float32) for _ in indexes]
    strips = np.empty((len(indexes), min(rows, dataset.height), dataset.width), dataset.dtypes[0])
    for top in range(0, dataset.height, rows):
        window = (top, min(top + rows, dataset.height)), (0, dataset.width)
        out = strips[:, : window[0][1] - top]
        hidden = dataset.read_masks(1, window=window) == 0 if masked else None
        for band, strip in zip(bands, dataset.read(indexes, out=out, window=window), strict=True):
            with np.errstate(over="ignore"):  # a float64 fill becomes infinite, and so missing
                band[top : top + rows] = strip
            if masked:
                band[top : top + rows][hidden] = np.nan
    return [cast(Band, Packed.of(band)) for band in bands] if pack else bands


def _calibrate(
    bands: dict[Role, Band], found: dict[Role, Match], settings: Input, sun_down: bool
) -> dict[Role, units.Conversion]:
    values = {r: units.physical_sample(b, found[r].layer, r, settings) for r, b in bands.items()}
    conversions = {}
    for role in reversed(bands):  # the thermal channels show a stretched picture most surely
        layer = found[role].layer
        conversions[role] = units.choose_unit(values[role], layer, role, settings, sun_down)
        numbers = band.table[None] if isinstance(band := bands[role], Packed) else band
        units.convert(numbers, layer, role, conversions[role].unit, settings)
    return conversions
