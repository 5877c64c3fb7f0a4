"""A detection from any source, and how a day's detections are joined."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from operator import attrgetter

import numpy as np
from msgspec import Struct
from scipy import spatial

from ...algorithms.arrays import Pixels
from ...algorithms.pixels import distinct
from ...state.codec import decode_json, encode_json
from ..geo.grid import Floats, Grid, earth_centred_km

# Archive and 7-day downloads round positions differently and may stamp another granule's time.
_SAME_KM, _SAME_MINUTES = 0.1, 6


class Hotspot(Struct, gc=False):
    """`time` is ISO 8601 in UTC, or a date alone. `side_km` is its footprint, or 0."""

    latitude: float
    longitude: float
    time: str
    source: str
    satellite: str = ""
    instrument: str = ""
    brightness: float | None = None
    bright_t31: float | None = None
    frp: float | None = None
    confidence: str = ""
    scan: float | None = None
    track: float | None = None
    daynight: str = ""
    side_km: float = 0
    static: bool = False
    frp_lower_bound: bool | None = None
    cfda: bool | None = None  # whether CFDA found it too, where CFDA ran


class HotspotRow(Struct, kw_only=True, gc=False):
    """A hotspot as it is published, under FIRMS's names."""

    latitude: float
    longitude: float
    brightness: float | None
    scan: float | None
    track: float | None
    acq_date: str
    acq_time: str
    satellite: str
    instrument: str
    confidence: str
    bright_t31: float | None
    frp: float | None
    daynight: str
    source: str
    region: str
    frp_lower_bound: str = ""  # "yes", "no", or empty where it is not known; and so is `cfda`
    cfda: str = ""
    landcover: str = ""

    @property
    def time(self) -> str:
        return self.acq_date + self.acq_time


def encode_hotspots(hotspots: Sequence[Hotspot]) -> bytes:
    """A table's rows, which have none of our own findings, keep the bytes of format 1."""
    columns = {key: [getattr(h, key) for h in hotspots] for key in Hotspot.__struct_fields__}
    for key in ("cfda", "frp_lower_bound"):  # from the last, since rows are read by position
        if any(value is not None for value in columns[key]):
            break
        del columns[key]
    return encode_json(columns)


def decode_hotspots(content: bytes) -> list[Hotspot]:
    columns = decode_json(content)
    stored = [columns[key] for key in Hotspot.__struct_fields__ if key in columns]
    return list(map(Hotspot, *stored))


def column_of(hotspots: Sequence[Hotspot | HotspotRow], name: str) -> Floats:
    """NaN where it is not known."""
    return np.fromiter(map(attrgetter(name), hotspots), float, len(hotspots))


def positions(hotspots: Sequence[Hotspot | HotspotRow]) -> tuple[Floats, Floats]:
    return column_of(hotspots, "longitude"), column_of(hotspots, "latitude")


def in_order(hotspots: Iterable[Hotspot]) -> list[Hotspot]:
    return sorted(hotspots, key=lambda h: (h.time, h.satellite, -h.latitude, h.longitude, h.source))


def count_once(tables: Mapping[str, Sequence[Hotspot]]) -> dict[str, list[Hotspot]]:
    """Each table's rows, less those that a table earlier in the alphabet already has."""
    kept: dict[str, list[Hotspot]] = {}
    earlier: list[Hotspot] = []
    for name in sorted(tables, key=lambda path: (path.rpartition("/")[2], path)):
        rows = list(tables[name])
        if earlier and rows:
            tree = spatial.KDTree(earth_centred_km(*positions(earlier)))
            near = tree.query_ball_point(earth_centred_km(*positions(rows)), _SAME_KM)
            twins = [
                next((earlier[i] for i in found if _same_view(row, earlier[i])), None)
                for row, found in zip(rows, near, strict=True)
            ]
            for row, twin in zip(rows, twins, strict=True):
                if twin:  # only the archive flags static sources
                    twin.static |= row.static
            rows = [row for row, twin in zip(rows, twins, strict=True) if twin is None]
        kept[name] = rows
        earlier += rows
    return kept


def _same_view(a: Hotspot, b: Hotspot) -> bool:
    if a.satellite and b.satellite and a.satellite != b.satellite:
        return False
    apart = datetime.fromisoformat(a.time) - datetime.fromisoformat(b.time)
    return abs(apart.total_seconds()) <= 60 * _SAME_MINUTES


def footprints(hotspots: Sequence[Hotspot], grid: Grid) -> Pixels:
    """The pixel under each hotspot and, on a finer grid, all others inside its footprint."""
    places = set(map(attrgetter("longitude", "latitude", "side_km"), hotspots))  # many repeat
    longitude, latitude, sides = np.array(list(places), float).reshape(-1, 3).T
    columns, rows = grid.from_lonlat(longitude, latitude)
    found = [grid.pixels_in(columns, rows)]
    for side in np.unique(sides[sides > min(grid.ground_km)]):
        down, across = (side / 2 / km for km in grid.ground_km)
        row, column = rows[sides == side, None, None], columns[sides == side, None, None]
        y = np.floor(row) + np.arange(-int(down) - 1, int(down) + 2)[:, None]
        x = np.floor(column) + np.arange(-int(across) - 1, int(across) + 2)
        inside = (np.abs(y + 0.5 - row) <= down) & (np.abs(x + 0.5 - column) <= across)
        inside &= (y >= 0) & (y < grid.height) & (x >= 0) & (x < grid.width)
        found.append((y * grid.width + x)[inside].astype(np.int64))
    pixels = np.concatenate(found)
    return distinct(pixels[pixels >= 0])
