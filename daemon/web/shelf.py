"""Products as requests name them, and what their files hold."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely
from msgspec import Raw, Struct
from msgspec.json import decode
from numpy.typing import NDArray

from ...state import products
from ...state.ledger import Ledger
from ..geo.grid import Floats, Grid
from ..geo.polygons import Shapes
from ..products.marks import hotspot_side_km

LATEST = "latest"


@dataclass(frozen=True)
class Shelved:
    """A product, and its files. They are named by their content, so they can be cached."""

    product: products.Product
    files: dict[str, Path]
    grid: Grid


def find(state: Ledger, kind: str, name: str) -> Shelved | None:
    """Call inside a snapshot."""
    if name != LATEST:
        product = products.find(state, kind, name)
    elif kind == "season":
        product = next(reversed(products.of_kind(state, "season")), None)
    else:
        product = products.newest_day(state) if kind == "daily" else None
    if product is None:
        return None
    files = {file: state.blobs.path(blob) for file, blob in state.layers(product.owner).items()}
    return Shelved(product, files, Grid.from_json(state.meta("grid")))


class Sighting(Struct, frozen=True):
    """What many hotspots share. `time` is in seconds since 1970, if more than the day is known."""

    time: float | None
    satellite: str
    instrument: str
    confidence: str


@dataclass(frozen=True, eq=False)
class Spots:
    """A day's hotspots, oldest first. `sighting` gives positions in `sightings`."""

    longitude: Floats
    latitude: Floats
    frp: NDArray[np.float32]
    side_km: NDArray[np.float32]
    sighting: NDArray[np.int32]
    sightings: list[Sighting]


class _Row(Struct, gc=False):
    longitude: float
    latitude: float
    acq_date: str
    acq_time: str
    satellite: str
    instrument: str
    confidence: str
    frp: float | None
    scan: float | None
    track: float | None


class _Hotspot(Struct, gc=False):
    properties: _Row


class _Hotspots(Struct):
    features: list[_Hotspot]


def _seconds(day: str, clock: str) -> float | None:
    if not clock:
        return None
    return datetime.fromisoformat(f"{day}T{clock}").replace(tzinfo=UTC).timestamp()


@lru_cache(maxsize=6)
def spots(path: Path) -> Spots:
    """From hotspots.geojson."""
    rows = [spot.properties for spot in decode(path.read_bytes(), type=_Hotspots).features]
    rows.sort(key=lambda row: (row.acq_date, row.acq_time))
    shared: dict[tuple[str, str, str, str, str], int] = {}
    keys = ((r.acq_date, r.acq_time, r.satellite, r.instrument, r.confidence) for r in rows)
    sighting = np.array([shared.setdefault(key, len(shared)) for key in keys], np.int32)
    sides = [hotspot_side_km(row.scan, row.track, row.instrument) for row in rows]
    return Spots(
        longitude=np.array([row.longitude for row in rows]),
        latitude=np.array([row.latitude for row in rows]),
        frp=np.array([row.frp for row in rows], np.float32),
        side_km=np.array(sides, np.float32),
        sighting=sighting,
        sightings=[Sighting(_seconds(day, clock), *rest) for day, clock, *rest in shared],
    )


class _Features(Struct):
    features: Raw


def features(path: Path | None) -> Raw:
    """A GeoJSON file's list of features, unparsed. Days of format 1 lack some of the files."""
    return decode(path.read_bytes(), type=_Features).features if path else Raw(b"[]")


class _Shape(Struct):
    geometry: Raw


@lru_cache(maxsize=4)
def shapes(path: Path | None) -> Shapes:
    found = decode(features(path), type=list[_Shape])
    return np.asarray(shapely.from_geojson(np.array([bytes(f.geometry) for f in found], object)))
