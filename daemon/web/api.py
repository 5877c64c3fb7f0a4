"""The JSON behind the page. Shapes are in pixel coordinates, as the page's map is."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import shapely

from ...state import expected, outbox, products
from ...state.ledger import Ledger
from ..config import Config
from ..config.model import StationSettings
from ..fires.record import load_fires
from ..geo.grid import Grid
from ..geo.site import Site
from ..monitoring.status import readable
from ..products.cog import overview_count
from ..products.palette import SCAR_RAMP

_RECENT_DELIVERIES = 500


@lru_cache(maxsize=1)
def _site(settings: StationSettings, grid: Grid) -> dict[str, Any]:
    lon, lat = (degrees[::4, ::4].round(5) for degrees in grid.lattice())
    return {
        "width": grid.width,
        "height": grid.height,
        "pixel_km": grid.ground_km[1],
        "description": str(grid),
        "levels": overview_count(grid.shape),
        "borders": [border.round(1).tolist() for border in Site(settings, grid).borders],
        "scar_colours": SCAR_RAMP,
        "lattice": json.loads(json.dumps([lon.tolist(), lat.tolist()]).replace("NaN", "null")),
    }


def site(state: Ledger, config: Config) -> dict[str, Any] | None:
    stored = state.meta("grid")
    return _site(config.station, Grid.from_json(stored)) if stored else None


def days(state: Ledger, _: Config) -> list[dict[str, Any]]:
    daily = products.of_kind(state, "daily")
    return [{"date": p.name, "revision": p.revision} | p.headline for p in daily]


def seasons(state: Ledger, _: Config) -> list[dict[str, Any]]:
    return [
        {"season": int(p.name), "revision": p.revision, "files": list(state.layers(p.owner))}
        | p.headline
        for p in products.of_kind(state, "season")
    ]


def passes(state: Ledger, _: Config) -> list[dict[str, Any]]:
    return [
        readable(
            {"date": str(e.day), "satellite": e.satellite, "due_at": e.due, "status": e.status}
        )
        for e in expected.since(state)
    ]


def deliveries(state: Ledger, _: Config) -> list[dict[str, Any]]:
    return [readable(row.facts()) for row in outbox.every(state)[-_RECENT_DELIVERIES:]]


def day(state: Ledger, product: products.Product) -> dict[str, Any]:
    fires = []
    for fire in load_fires(state.read_layer(f"day/{product.name}", "fires") or b""):
        if not fire.absorbed:
            facts = {k: v for k, v in asdict(fire).items() if k not in ("absorbed", "empty_looks")}
            parts = shapely.get_parts(shapely.from_wkb(fire.outline))
            rings = [
                [shapely.get_coordinates(r).tolist() for r in shapely.get_rings(p)] for p in parts
            ]
            fires.append(facts | {"outline": rings})
    return {
        "summary": json.loads(state.read_layer(product.owner, "summary.json") or b""),
        "files": list(state.layers(product.owner)),
        "fires": fires,
    }


LISTINGS: dict[str, Callable[[Ledger, Config], Any]] = {
    listing.__name__: listing for listing in (site, days, seasons, passes, deliveries)
}
