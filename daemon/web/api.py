"""The JSON behind the page. Shapes are in pixel coordinates, as the page's map is."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import shapely
from msgspec import Struct
from msgspec.json import decode

from ...state import expected, outbox, products
from ...state.ledger import Ledger
from ..config import Config
from ..config.station import StationSettings
from ..fires.state import load_fires
from ..geo.grid import Grid
from ..products.cog import overview_count
from ..products.palette import SCAR_RAMP
from ..records.fires import Fire, TrackedFire
from ..records.plain import recast
from ..records.status import ListedDay, ListedDelivery, SeasonMap
from ..records.summaries import DaySummary
from ..station.site import Site

_RECENT_DELIVERIES = 500
Ring = list[tuple[float, float]]


class SiteAnswer(Struct, kw_only=True):
    width: int
    height: int
    pixel_km: float
    description: str
    levels: int
    borders: list[Ring]
    scar_colours: tuple[tuple[int, int, int], ...]
    lattice: list[list[list[float | None]]]  # longitudes, then latitudes


class ListedSeason(SeasonMap):
    season: int
    files: list[str]


class ListedPass(Struct):
    date: str
    satellite: str
    due_at: float
    status: str


class DrawnFire(Fire, kw_only=True):
    outline: list[list[Ring]]
    history: list[tuple[str, float, int]]


class DayAnswer(Struct):
    summary: DaySummary
    files: list[str]
    fires: list[DrawnFire]


@lru_cache(maxsize=1)
def _site(settings: StationSettings, grid: Grid) -> SiteAnswer:
    lattice = np.array(grid.lattice())[:, ::4, ::4].round(5)
    return SiteAnswer(
        width=grid.width,
        height=grid.height,
        pixel_km=grid.ground_km[1],
        description=str(grid),
        levels=overview_count(grid.shape),
        borders=[border.round(1).tolist() for border in Site(settings, grid).borders],
        scar_colours=SCAR_RAMP,
        lattice=np.where(np.isnan(lattice), np.array(None), lattice).tolist(),
    )


def site(state: Ledger, config: Config) -> SiteAnswer | None:
    stored = state.meta("grid")
    return _site(config.station, Grid.from_json(stored)) if stored else None


def days(state: Ledger, _: Config) -> list[ListedDay]:
    daily = products.of_kind(state, "daily")
    return [recast(p.headline, ListedDay, date=p.name, revision=p.revision) for p in daily]


def seasons(state: Ledger, _: Config) -> list[ListedSeason]:
    def listed(product: products.Product) -> ListedSeason:
        facts = {"season": int(product.name), "files": list(state.layers(product.owner))}
        return recast(product.headline, ListedSeason, revision=product.revision, **facts)

    return list(map(listed, products.of_kind(state, "season")))


def passes(state: Ledger, _: Config) -> list[ListedPass]:
    return [ListedPass(str(e.day), e.satellite, e.due, e.status) for e in expected.since(state)]


def deliveries(state: Ledger, _: Config) -> list[ListedDelivery]:
    return list(map(ListedDelivery.of, outbox.every(state)[-_RECENT_DELIVERIES:]))


def day(state: Ledger, product: products.Product) -> DayAnswer:
    def drawn(fire: TrackedFire) -> DrawnFire:
        parts = shapely.get_parts(shapely.from_wkb(fire.outline))
        rings = [[shapely.get_coordinates(r).tolist() for r in shapely.get_rings(p)] for p in parts]
        return recast(fire, DrawnFire, outline=rings)

    fires = load_fires(state.read_layer(f"day/{product.name}", "fires") or b"")
    summary = decode(state.read_layer(product.owner, "summary.json") or b"", type=DaySummary)
    files = list(state.layers(product.owner))
    return DayAnswer(summary, files, [drawn(fire) for fire in fires if not fire.absorbed])


LISTINGS: dict[str, Callable[[Ledger, Config], object]] = {
    listing.__name__: listing for listing in (site, days, seasons, passes, deliveries)
}
