"""The JSON from which the page draws its map. Everything is in longitude and latitude."""

from collections import Counter, defaultdict
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely
from msgspec import Raw, Struct
from msgspec.json import decode

from ...state import expected
from ...state.ledger import Ledger
from ..clock import iso
from ..config import Config
from ..config.station import StationSettings
from ..fires.state import load_fires
from ..geo import outlines
from ..geo.extent import Extent, extent_of
from ..geo.footprint import footprint
from ..geo.grid import Floats, Grid
from ..geo.towns import towns_to_draw
from ..products.marks import paths
from ..products.palette import SCAR_RAMP
from ..station.site import Site
from . import shelf

_MOST_TOWNS = 30_000
_MOST_NAMED = 6  # passes of a day in the calendar
Line = list[tuple[float, float]]


class MapAnswer(Struct, kw_only=True):
    """Across 180°, longitudes go on past it. Each town is a name, a place and a population."""

    extent: Extent
    edge: list[Line]
    regions: list[Line]
    pixel_km: float
    towns: list[tuple[str, float, float, int]]
    credits: list[str]
    scar_colours: tuple[tuple[int, int, int], ...]
    tile_url: str | None
    tile_credit: str
    public_url: str | None


class CalendarDay(Struct):
    """`named` lists the first few passes, each as its satellite and its status."""

    date: str
    counts: dict[str, int]
    named: list[tuple[str, str]]


class _Pass(Struct):
    time: str


class DayGist(Struct, kw_only=True):
    """What the page shows of summary.json, which can be long."""

    date: str
    revision: int
    statement: str
    notes: list[str]
    simulated: bool
    has_imagery: bool
    season_dates: tuple[str, str]
    renamed_fires: dict[str, str] = {}
    passes: list[_Pass]


class DayMap(Struct, kw_only=True):
    """`fires` and `fronts` are lists of GeoJSON features."""

    summary: DayGist
    last_observed: str
    files: list[str]
    fires: Raw
    fronts: Raw


class DayHotspots(Struct, kw_only=True):
    """In columns, which a browser reads much faster than GeoJSON."""

    longitude: list[float]
    latitude: list[float]
    frp: list[float | None]
    side_km: list[float]
    sighting: list[int]
    sightings: list[shelf.Sighting]


@lru_cache(maxsize=1)
def _outlines(settings: StationSettings, grid: Grid) -> tuple[Extent, list[Line], list[Line]]:
    extent = extent_of(grid) or Extent(-180, -90, 180, 90)

    def unwrapped(points: Floats) -> Line:
        points = points[np.isfinite(points).all(axis=1)]
        line: Line = np.column_stack([extent.unwrap(points[:, 0]), points[:, 1]]).round(4).tolist()
        return line

    parts = shapely.get_parts(footprint(grid))
    whole = shapely.union_all(
        [shapely.Polygon(unwrapped(p)) for p in paths(shapely.boundary(parts))]
    )
    edge = [ring.tolist() for ring in paths(shapely.get_rings(shapely.get_parts(whole)))]
    # A straight border on the grid is a curve on the page.
    borders = shapely.segmentize(
        [shapely.LineString(border) for border in Site(settings, grid).borders], 20
    )
    regions = [unwrapped(np.column_stack(grid.to_lonlat(*line.T))) for line in paths(borders)]
    return extent, edge, regions


def station_map(state: Ledger, config: Config) -> MapAnswer | None:
    if (stored := state.meta("grid")) is None:
        return None
    grid = Grid.from_json(stored)
    extent, edge, regions = _outlines(config.station, grid)
    known = towns_to_draw(grid, config.station.places)
    columns = extent.unwrap(known.longitude), known.latitude, known.population
    return MapAnswer(
        extent=Extent(*map(float, extent)),
        edge=edge,
        regions=regions,
        pixel_km=max(grid.ground_km),
        towns=list(zip(known.names, *(c[:_MOST_TOWNS].tolist() for c in columns), strict=False)),
        credits=[credit for credit in (outlines.CREDIT, known.credit) if credit],
        scar_colours=SCAR_RAMP,
        tile_url=config.http.tile_url,
        tile_credit=config.http.tile_credit,
        public_url=config.http.public_url,
    )


def calendar(state: Ledger, _: Config) -> list[CalendarDay]:
    by_day = defaultdict(list)
    for entry in expected.since(state):
        by_day[str(entry.day)].append((entry.satellite, str(entry.status)))
    return [
        CalendarDay(day, dict(Counter(status for _, status in passes)), passes[:_MOST_NAMED])
        for day, passes in sorted(by_day.items())
    ]


@lru_cache(maxsize=4)
def _gist(path: Path) -> DayGist:
    return decode(path.read_bytes(), type=DayGist)


def last_observed(day: shelf.Shelved) -> str:
    """When the day's newest pass or hotspot was seen, or its date if nothing has a time."""
    times = [scene.time for scene in _gist(day.files["summary.json"]).passes if "T" in scene.time]
    seen = shelf.spots(day.files["hotspots.geojson"]).sightings
    newest = iso(max((s.time for s in seen if s.time is not None), default=None))
    return max([*times, newest or ""]) or day.product.name


def day_map(day: shelf.Shelved) -> DayMap:
    return DayMap(
        summary=_gist(day.files["summary.json"]),
        last_observed=last_observed(day),
        files=list(day.files),
        fires=shelf.features(day.files["fires.geojson"]),
        fronts=shelf.features(day.files.get("fronts.geojson")),
    )


def day_hotspots(day: shelf.Shelved) -> DayHotspots:
    spots = shelf.spots(day.files["hotspots.geojson"])
    return DayHotspots(
        longitude=spots.longitude.round(5).tolist(),
        latitude=spots.latitude.round(5).tolist(),
        frp=spots.frp.astype(float).round(2).tolist(),  # NaN becomes null
        side_km=spots.side_km.astype(float).round(2).tolist(),
        sighting=spots.sighting.tolist(),
        sightings=spots.sightings,
    )


def histories(state: Ledger, day: shelf.Shelved) -> dict[str, list[tuple[str, float, int]]]:
    """Each fire's days: the date, its area in ha, and its hotspots."""
    fires = load_fires(state.read_layer(f"day/{day.product.name}", "fires") or b"")
    return {fire.id: fire.history for fire in fires if not fire.absorbed}
