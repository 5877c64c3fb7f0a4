"""Land cover on any grid, with any legend."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from ...algorithms.arrays import Bytes, Mask
from ...algorithms.colouring import looked_up
from ..config.station import StationSettings
from ..errors import ConfigError, InputError
from ..text import listed
from .grid import Grid
from .legends import IGBP, LEGENDS, Legend, possible_legends
from .rasters import file_hash, grid_of, open_geotiff

Codes = NDArray[np.uint16]
_UNKNOWN = 65535
_BLOCK, _MOST_BLOCKS = 512, 400  # a larger map is judged by this many blocks, spread over it
_FINER_THAN_IGBP = 200  # metres


@dataclass(frozen=True, eq=False)
class LandCover:
    """`classes` holds positions in `codes` and `names`. Unknown land burns: it may hold a fire."""

    classes: Bytes
    codes: tuple[int | None, ...]
    names: tuple[str, ...]
    burns: tuple[bool, ...]
    is_water: tuple[bool, ...]
    source: dict[str, object] | None
    notes: tuple[str, ...] = ()

    @property
    def burnable(self) -> Mask:
        """Made anew each time, so that it takes no room while a scene is read."""
        return looked_up(self.classes, np.array(self.burns, np.uint8)).view(bool)

    def water(self, classes: Bytes) -> Mask:
        return np.asarray(np.array(self.is_water)[classes])


@dataclass(frozen=True)
class _Survey:
    """What a map's own pixels, name and tags show, whatever grid it is put on."""

    codes: frozenset[int]
    metres: float
    words: str
    sha256: str


def land_cover(station: StationSettings, grid: Grid, *, must_overlap: bool = True) -> LandCover:
    path = station.landcover
    if path is None:
        return _all_unknown(grid)
    if not path.is_file():
        raise ConfigError(f"{path}: the land cover file is missing. Correct `station.landcover`")
    try:
        choices = station.legend, station.burnable, station.water
        cover = _load(path, path.stat().st_mtime_ns, grid, *choices)
    except InputError as error:
        raise ConfigError(str(error)) from error
    if must_overlap and cover.codes == (None,):
        raise ConfigError(f"{path}: this land cover does not overlap the scene. Give one that does")
    return cover


def _all_unknown(grid: Grid) -> LandCover:
    classes = np.zeros(grid.shape, np.uint8)
    return LandCover(classes, (None,), ("Unknown",), (True,), (False,), None)


def _load(
    path: Path,
    modified: int,
    grid: Grid,
    legend_name: str | None,
    burnable: tuple[int, ...] | None,
    water: tuple[int, ...] | None,
) -> LandCover:
    survey, codes = _survey(path, modified), _read(path, grid)
    seen = np.zeros(_UNKNOWN + 1, bool)
    for row in codes:
        seen[row] = True
    if len(present := np.flatnonzero(seen).tolist()) > 256:
        raise InputError(f"{path}: has {len(present):,} classes, but a legend may have 256")
    own = sorted({*survey.codes, *present} - {_UNKNOWN})
    if burnable is None or legend_name:
        legend = _legend(path, own, survey, legend_name)
        unknown, names, wet = {_UNKNOWN, *legend.unclassified}, legend.names, legend.water
    else:
        legend, unknown, names = IGBP, {_UNKNOWN}, {}
        known = possible_legends(own, survey.metres, survey.words)
        wet = known[0].water if len(known) == 1 else ()
    burns = np.isin(present, [*(burnable or legend.burnable), *unknown])
    is_water = np.isin(present, wet if water is None else water) & ~burns
    positions = (np.cumsum(seen) - 1).astype(np.uint8)
    classes = np.array([positions[row] for row in codes])
    source: dict[str, object] = {
        "name": path.name,
        "sha256": survey.sha256,
        "burnable": list(burnable or legend.burnable),
    }
    doubtful = legend is IGBP and survey.metres < _FINER_THAN_IGBP and not (burnable or legend_name)
    doubt = (
        f"{path}: is read as IGBP's legend, though no IGBP map is so fine. Set `station.legend`."
    )
    return LandCover(
        classes=classes,
        codes=tuple(None if code == _UNKNOWN else code for code in present),
        names=tuple("Unknown" if c in unknown else names.get(c, f"Class {c}") for c in present),
        burns=tuple(burns.tolist()),
        is_water=tuple(is_water.tolist()),
        source=source if legend is IGBP else source | {"legend": legend.title},
        notes=(doubt,) * doubtful,
    )


def _legend(path: Path, codes: list[int], survey: _Survey, name: str | None) -> Legend:
    shown = listed(list(map(str, codes)), 12)
    if name and not LEGENDS[name].holds(codes):
        raise InputError(
            f"{path}: its classes ({shown}) are not all {LEGENDS[name].title}'s. Correct "
            "`station.legend`, or give `burnable` in its place"
        )
    found = [LEGENDS[name]] if name else possible_legends(codes, survey.metres, survey.words)
    if len(found) != 1:
        either = " or ".join(f'"{key}"' for key, legend in LEGENDS.items() if legend in found)
        choice = f"Set `legend` to {either}, or list" if found else "List"
        raise InputError(
            f"{path}: its classes ({shown}) are not IGBP's, and tell no one legend that we know. "
            f"{choice} those that burn as `burnable` under [station]"
        )
    return found[0]


@lru_cache(maxsize=2)
def _survey(path: Path, _modified: int) -> _Survey:
    """Narrow classes, such as rivers, tell legends apart, and vanish on a coarser grid."""
    seen = np.zeros(_UNKNOWN + 1, bool)
    with open_geotiff(path) as dataset:
        metres = 1000 * max(grid_of(path, dataset).ground_km)
        # A striped file is read in whole rows, which it cannot cut.
        across = dataset.width if dataset.block_shapes[0][1] == dataset.width else _BLOCK
        down = max(_BLOCK**2 // across, 1)
        rows, columns = -(-dataset.height // down), -(-dataset.width // across)
        count = min(rows * columns, _MOST_BLOCKS)
        for block in np.random.default_rng(0).choice(rows * columns, count, False).tolist():
            window = Window(block % columns * across, block // columns * down, across, down)
            values = dataset.read(1, window=window, masked=True)
            seen[_as_codes(path, values.compressed())] = True
        words = " ".join([path.name, *dataset.tags().values(), dataset.descriptions[0] or ""])
    return _Survey(frozenset(np.flatnonzero(seen).tolist()), metres, words, file_hash(path))


def _as_codes(path: Path, values: NDArray[Any]) -> Codes:
    """No legend has negative codes or huge ones, so they are fill, declared or not."""
    if values.dtype in (np.uint8, np.uint16):
        return values.astype(np.uint16, copy=False)
    values = np.where((values >= 0) & (values < 32767), values, np.uint16(_UNKNOWN))
    if values.dtype.kind == "f" and (values % 1).any():
        raise InputError(
            f"{path}: holds fractions, not classes. Resample it by nearest neighbour or mode"
        )
    return values.astype(np.uint16)


def _read(path: Path, grid: Grid) -> Codes:
    """Streamed, so a 30 m map of a continent fits. A finer map gives its commonest class."""
    with open_geotiff(path) as dataset:
        finer = max(grid_of(path, dataset).ground_km) < 0.5 * min(grid.ground_km)
        stored = np.dtype(dataset.dtypes[0])
        # GDAL works in the target's type, which must hold the source's nodata as well as ours.
        kind: dict[str, object] = {"dtype": "uint16", "nodata": _UNKNOWN}
        if stored not in (np.uint8, np.uint16):
            kind = {"dtype": np.result_type(stored, np.float32).name, "nodata": -1}
            if stored.kind == "f" and dataset.nodata is None:
                kind["src_nodata"] = np.nan
        place = {"crs": grid.crs, "transform": grid.transform}
        size = {"width": grid.width, "height": grid.height}
        how = Resampling.mode if finer else Resampling.nearest
        with WarpedVRT(dataset, resampling=how, **kind, **place, **size) as warped:
            return _as_codes(path, warped.read(1))
