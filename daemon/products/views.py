"""What a product shows, apart from any file format. A region's product is a cut of the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from ...algorithms.arrays import Band, Bytes, Days
from ..geo.grid import Floats, Grid
from ..geo.site import Site
from ..hotspots import Hotspot, positions

SOFTWARE = {"name": "scarwatch", "version": version("scarwatch")}
HOTSPOT_COLUMNS = (
    "latitude", "longitude", "brightness", "scan", "track", "acq_date", "acq_time", "satellite",
    "instrument", "confidence", "bright_t31", "frp", "daynight", "source", "region",
)  # fmt: skip


@dataclass(frozen=True)
class Feature:
    properties: dict[str, Any]
    shape: Any  # in longitude and latitude


@dataclass(frozen=True, eq=False)
class DayView:
    """`scars` and `fires` are None for a scene on its own, and `picture` for a day with no look."""

    grid: Grid
    borders: list[Floats]
    summary: dict[str, Any]
    classes: Bytes
    hotspots: list[dict[str, Any]]
    scars: Days | None
    fires: list[Feature] | None
    picture: Bytes | None


@dataclass(frozen=True, eq=False)
class SeasonView:
    grid: Grid
    borders: list[Floats]
    summary: dict[str, Any]
    burned: Bytes
    dates: Days
    loss: Band
    burns: list[Feature]
    picture: Bytes | None  # may be smaller than the grid


def hotspot_records(hotspots: Sequence[Hotspot], site: Site) -> list[dict[str, Any]]:
    regions = site.regions.name_at(site.grid.pixels_at(*positions(hotspots)))
    return [
        dict(
            zip(
                HOTSPOT_COLUMNS,
                (
                    h.latitude, h.longitude, h.brightness, h.scan, h.track, h.time[:10],
                    h.time[11:13] + h.time[14:16], h.satellite, h.instrument, h.confidence,
                    h.bright_t31, h.frp, h.daynight, h.source, region,
                ),
                strict=True,
            )
        )
        for h, region in zip(hotspots, regions, strict=True)
    ]  # fmt: skip
