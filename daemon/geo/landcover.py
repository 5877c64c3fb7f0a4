"""Land cover on any grid, with any legend."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT

from ...algorithms.arrays import Bytes, Mask
from ..config.station import StationSettings
from ..errors import ConfigError, InputError
from .grid import Grid
from .rasters import file_hash, grid_of, open_geotiff

IGBP_NAMES = (
    "Water", "Evergreen needleleaf forest", "Evergreen broadleaf forest",
    "Deciduous needleleaf forest", "Deciduous broadleaf forest", "Mixed forest",
    "Closed shrubland", "Open shrubland", "Woody savanna", "Savanna", "Grassland",
    "Permanent wetland", "Cropland", "Urban", "Cropland mosaic", "Snow and ice", "Barren", "Water",
)  # fmt: skip
_IGBP_BURNABLE, _IGBP_WATER, _IGBP_UNCLASSIFIED = tuple(range(1, 10)), (0, 17), (254, 255)
_UNKNOWN = 65535


@dataclass(frozen=True, eq=False)
class LandCover:
    """`classes` holds positions in `codes` and `names`. Unknown land burns: it may hold a fire."""

    classes: Bytes
    codes: tuple[int | None, ...]
    names: tuple[str, ...]
    burnable: Mask
    is_water: tuple[bool, ...]
    source: dict[str, object] | None

    @cached_property
    def water(self) -> Mask:
        return np.asarray(np.array(self.is_water)[self.classes])


def land_cover(station: StationSettings, grid: Grid) -> LandCover:
    path = station.landcover
    if path is not None and not path.is_file():
        raise ConfigError(f"{path}: the land cover file is missing. Correct `station.landcover`")
    modified = path.stat().st_mtime_ns if path else 0
    try:
        return _load(path, modified, grid, station.burnable, station.water)
    except InputError as error:
        raise ConfigError(str(error)) from error


@lru_cache(maxsize=2)
def _load(
    path: Path | None,
    _modified: int,
    grid: Grid,
    burnable: tuple[int, ...] | None,
    water: tuple[int, ...] | None,
) -> LandCover:
    if path is None:
        classes = np.zeros(grid.shape, np.uint8)
        return LandCover(classes, (None,), ("Unknown",), np.ones(grid.shape, bool), (False,), None)
    codes = _read(path, grid)
    seen = np.zeros(_UNKNOWN + 1, bool)
    for row in codes:
        seen[row] = True
    present = np.flatnonzero(seen).tolist()
    unknown = {_UNKNOWN, *_IGBP_UNCLASSIFIED}
    is_igbp = all(code < len(IGBP_NAMES) or code in unknown for code in present)
    if present == [_UNKNOWN]:
        raise InputError(f"{path}: this land cover does not overlap the scene. Give one that does")
    if len(present) > 256 or (burnable is None and not is_igbp):
        raise InputError(
            f"{path}: its classes ({', '.join(map(str, present[:8]))}, ...) are not IGBP's. List "
            "those that burn as `burnable` under [station]; a legend may have 256 classes"
        )
    unknown = unknown if burnable is None else {_UNKNOWN}
    burns = np.isin(present, [*(burnable or _IGBP_BURNABLE), *unknown])
    wet = np.isin(present, water if water is not None else _IGBP_WATER * is_igbp) & ~burns
    positions = (np.cumsum(seen) - 1).astype(np.uint8)
    classes = np.array([positions[row] for row in codes])
    names = tuple(
        "Unknown" if code in unknown else IGBP_NAMES[code] if burnable is None else f"Class {code}"
        for code in present
    )
    source: dict[str, object] = {
        "name": path.name,
        "sha256": file_hash(path),
        "burnable": list(burnable or _IGBP_BURNABLE),
    }
    known = tuple(None if code == _UNKNOWN else code for code in present)
    return LandCover(classes, known, names, burns[classes], tuple(wet.tolist()), source)


def _read(path: Path, grid: Grid) -> np.ndarray[tuple[int, ...], np.dtype[np.uint16]]:
    """Streamed, so a 30 m map of a continent fits. A finer map gives its commonest class."""
    with open_geotiff(path) as dataset:
        finer = max(grid_of(path, dataset).ground_km) < 0.5 * min(grid.ground_km)
        target = {"crs": grid.crs, "transform": grid.transform, "dtype": "uint16"}
        size = {"width": grid.width, "height": grid.height}
        how = Resampling.mode if finer else Resampling.nearest
        with WarpedVRT(dataset, resampling=how, nodata=_UNKNOWN, **target, **size) as warped:
            return np.asarray(warped.read(1))
