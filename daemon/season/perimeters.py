"""A season as its fires' perimeters: the map where there is no NDVI, and their growth by day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import shapely

from ...algorithms.arrays import Pixels
from ...state import days
from ..fires.published import on_earth
from ..fires.state import load_fires
from ..geo.grid import Floats, Grid
from ..geo.polygons import covered_pixels
from ..records.fires import DOUBTFUL, STATIC, Burn, Feature, Perimeter, TrackedFire
from ..station import Station


@dataclass(frozen=True, eq=False)
class Outlined:
    """`hectares` shares each fire's true area out among its `pixels`, which are sorted."""

    burns: list[Feature[Burn]]
    pixels: Pixels
    hectares: Floats
    note: str


def fires_on(station: Station, day: days.Day) -> list[TrackedFire]:
    stored = load_fires(station.ledger.read_layer(day.owner, "fires") or b"")
    return [fire for fire in stored if not fire.absorbed]


def outlined(fires: Sequence[TrackedFire], grid: Grid) -> Outlined:
    """Every fire but the static sources, the largest first."""
    wild = sorted((f for f in fires if f.rating != STATIC), key=lambda f: (-f.area_ha, f.id))
    burns = [
        Burn(
            burn=number,
            area_ha=fire.area_ha,
            first_day=fire.first_seen,
            last_day=fire.last_seen,
            ndvi_loss=None,
            region=fire.region,
            fire=fire.id,
            rating=fire.rating,
        )
        for number, fire in enumerate(wild, 1)
    ]
    covered = [_pixels(shapely.from_wkb(fire.outline), grid) for fire in wild]
    sizes = np.array([own.size for own in covered], np.int64)
    pixels, which = np.unique(np.concatenate([sizes[:0], *covered]), return_inverse=True)
    shares = np.repeat([fire.area_ha for fire in wild] / np.maximum(sizes, 1), sizes)
    doubtful = [fire.area_ha for fire in wild if fire.rating == DOUBTFUL]
    note = (
        "This map is drawn from the perimeters of hotspots, with no NDVI to confirm it. It takes "
        "in unburned islands, and lacks what burned between passes or under cloud. Doubtful "
        f"fires ({len(doubtful):,}) make {sum(doubtful):,.0f} ha of it. Static sources "
        f"({len(fires) - len(wild):,}) are left out."
    )
    features = list(map(Feature, burns, on_earth([fire.outline for fire in wild], grid)))
    return Outlined(features, pixels, np.bincount(which, shares, pixels.size).astype(float), note)


def _pixels(outline: shapely.Geometry, grid: Grid) -> Pixels:
    """A fire smaller than a pixel still has the one that it lies in."""
    if outline.area > 1 and (pixels := covered_pixels(outline, grid)).size:
        return pixels
    point = shapely.get_coordinates(shapely.point_on_surface(outline))
    columns, rows = np.clip(point, 0, (grid.width - 1, grid.height - 1)).astype(np.int64).T
    return np.asarray(rows * grid.width + columns)


def progression(station: Station, season: int, last: date) -> list[Feature[Perimeter]]:
    """Each fire's perimeter on each day that changed it, under the id that it had then."""
    found: list[Feature[Perimeter]] = []
    before: set[str] = set()
    for day in days.of_season(station.ledger, season):
        if day.day <= last and not day.stale:
            fires = [fire for fire in fires_on(station, day) if fire.rating != STATIC]
            changed = [fire for fire in fires if fire.outline not in before]
            records = [
                Perimeter(id=f.id, date=str(day.day), area_ha=f.area_ha, growth_ha=f.growth_ha)
                for f in changed
            ]
            found += map(
                Feature, records, on_earth([f.outline for f in changed], station.site.grid)
            )
            before = {fire.outline for fire in fires}
    return found
