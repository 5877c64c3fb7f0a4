"""What a map shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import shapely

from ...algorithms.arrays import Bytes, Days
from ..geo.grid import Floats, Grid
from ..records.fires import Feature, Fire
from ..records.hotspots import HotspotRow


@dataclass(frozen=True, eq=False)
class MapContent:
    """`classes` follows hotspots.tif. `scars` holds days of the year, coloured within `dates`.

    `fires` come most urgent first. A `simulated` world has its own lakes, and no real water.
    """

    title: str
    caption: str
    grid: Grid
    borders: list[Floats]
    picture: Bytes | None
    classes: Bytes
    scars: Days | None
    dates: tuple[date, date] | None
    fires: Sequence[Feature[Fire]] = ()
    is_season: bool = False
    simulated: bool = False
    has_imagery: bool = True
    places: Path | None = None
    hotspots: Sequence[HotspotRow] = ()
    fronts: Sequence[shapely.Geometry] = ()
