"""What a product shows, apart from any file format. A region's product is a cut of the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from importlib.metadata import version
from pathlib import Path
from typing import Generic, TypeVar

from ...algorithms.arrays import Band, Bytes, Days
from ..geo.grid import Floats, Grid
from ..records.fires import Burn, Feature, Fire, Front, StaticSource
from ..records.hotspots import Hotspot, HotspotRow, positions
from ..records.resuming import resumed
from ..records.summaries import SceneSummary, SeasonSummary
from ..station.site import Site

SOFTWARE = {"name": "scarwatch", "version": version("scarwatch")}
_ANSWERS = {True: "yes", False: "no", None: ""}
S = TypeVar("S", bound=SceneSummary, covariant=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class DayView(Generic[S]):
    """A scene on its own has no `scars` or `fires`, and a day with no look no `picture`."""

    grid: Grid
    borders: list[Floats]
    summary: S
    classes: Bytes
    hotspots: list[HotspotRow]
    picture: Bytes | None
    scars: Days | None = None
    fires: Sequence[Feature[Fire]] = ()
    places: Path | None = None  # `station.places`, for the map's towns
    zone: tzinfo | None = None  # in which its day is reckoned
    fronts: Sequence[Feature[Front]] = ()
    static_sources: Sequence[StaticSource] = ()


@dataclass(frozen=True, eq=False)
class SeasonView:
    grid: Grid
    borders: list[Floats]
    summary: SeasonSummary
    burned: Bytes
    dates: Days
    loss: Band
    burns: list[Feature[Burn]]
    picture: Bytes | None  # may be smaller than the grid
    places: Path | None = None


@resumed
def hotspot_rows(hotspots: Sequence[Hotspot], site: Site) -> list[HotspotRow]:
    pixels, cover = site.grid.pixels_at(*positions(hotspots)), site.cover
    regions, classes = site.regions.name_at(pixels), cover.classes.ravel()[pixels].tolist()
    covers = [
        "" if code is None else name for code, name in zip(cover.codes, cover.names, strict=True)
    ]
    return [
        HotspotRow(
            latitude=spot.latitude,
            longitude=spot.longitude,
            brightness=spot.brightness,
            scan=spot.scan,
            track=spot.track,
            satellite=spot.satellite,
            instrument=spot.instrument,
            confidence=spot.confidence,
            bright_t31=spot.bright_t31,
            frp=spot.frp,
            daynight=spot.daynight,
            source=spot.source,
            acq_date=spot.time[:10],
            acq_time=spot.time[11:13] + spot.time[14:16],
            region=region,
            frp_lower_bound=_ANSWERS[spot.frp_lower_bound],
            cfda=_ANSWERS[spot.cfda],
            landcover=covers[kind] if pixel >= 0 else "",
        )
        for spot, region, kind, pixel in zip(hotspots, regions, classes, pixels, strict=True)
    ]
