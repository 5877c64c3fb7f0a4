"""NDVI and hotspots from a user's own files."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from ...algorithms.arrays import Band, Mask, Pixels
from ...algorithms.pixels import distinct
from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..geo.rasters import SingleBand, driver_of, file_hash, is_simulated, read_first_band, regrid
from ..records.hotspots import Hotspot, footprints
from ..records.passes import InputFile
from ..station.site import Site
from ..text import without_folder
from .names import stamp_in_tag
from .ndvi import as_ndvi
from .tables.providers import by_day, read_table


@dataclass(frozen=True, eq=False)
class NdviFile:
    values: Band
    grid: Grid
    origin: InputFile
    simulated: bool


def named(path: Path) -> InputFile:
    return InputFile(path.name, file_hash(path))


def read_ndvi(path: Path, grid: Grid | None = None) -> NdviFile:
    band = read_first_band(path)
    values, own = as_ndvi(path, band), band.grid
    values = np.ascontiguousarray(regrid(values, own, grid or own, np.nan))
    if np.isnan(values).all():
        raise InputError(f"{path}: has no NDVI on the grid. Check its place and its nodata value")
    return NdviFile(values, grid or own, named(path), is_simulated(band.tags))


def fire_and_unknown(band: SingleBand) -> tuple[Mask, Mask]:
    """Read any of our rasters, or a plain mask: what burned, and where nothing is known."""
    stored = band.stored
    values, unknown = np.ma.filled(stored, 0), np.ma.getmaskarray(stored)
    unknown = (unknown & (np.ma.getdata(stored) != 0)) | ~np.isfinite(values)
    kinds = set(np.flatnonzero(np.bincount(values.ravel()))) if values.dtype == np.uint8 else None
    if kinds is not None and kinds <= {0, 1, 2, 255} and kinds != {0, 255}:
        return values == 1, unknown | (values > 1)
    return values > 0, unknown


@dataclass(frozen=True, eq=False)
class HotspotFiles:
    pixels: Pixels
    ordinals: Pixels
    simulated: bool
    notes: list[str]


def read_hotspots(
    paths: list[Path], site: Site, config: Config, first: date, last: date
) -> HotspotFiles:
    """Rasters and tables alike. A raster on another grid keeps every one of its fires."""
    found: dict[int, list[Pixels]] = {0: [np.zeros(0, np.int64)]}
    simulated, notes = False, list[str]()
    for path in paths:
        if driver_of(path) is None:
            table = read_table(path, config.input)
            days = by_day(table, site.grid, site.zone)
            notes += without_folder(table.notes, path)
            for day, rows in days.items():
                kept = site.not_excluded([row for row in rows if not row.static])
                if first <= day <= last:
                    found.setdefault(day.toordinal(), []).append(footprints(kept, site.grid))
            total, on_grid = len(table.hotspots), sum(map(len, days.values()))
        else:
            band = read_first_band(path)
            grid, pixels = band.grid, np.flatnonzero(fire_and_unknown(band)[0])
            total, simulated = pixels.size, simulated or is_simulated(band.tags)
            if not grid.matches(site.grid):
                places = zip(*grid.centres(pixels), strict=True)
                side = max(grid.ground_km)
                spots = [Hotspot(lat, lon, "", "", side_km=side) for lon, lat in places]
                pixels = footprints(spots, site.grid)
            stamp, on_grid = stamp_in_tag(band.tags.get("DATE", "")), pixels.size
            found.setdefault(stamp.day.toordinal() if stamp else 0, []).append(pixels)
        if total and not on_grid and len(paths) == 1:
            raise InputError(
                f"{path}: none of its {total} hotspots lies on the NDVI's grid, so nothing "
                "could be mapped. Check that the files cover the same place"
            )
    joined = {day: distinct(np.concatenate(parts)) for day, parts in found.items()}
    ordinals = np.repeat(list(joined), [pixels.size for pixels in joined.values()])
    return HotspotFiles(np.concatenate(list(joined.values())), ordinals, simulated, notes)
