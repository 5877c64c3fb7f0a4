"""The key under which a pass is stored, which all of its versions share."""

from ...state import inputs
from ...state.ledger import Ledger
from ..clock import station_zone
from ..config import Config
from ..geo.grid import Grid
from ..readers.imagery.sources import Source
from ..readers.names import satellite_named


def stored_key(ledger: Ledger, source: Source, config: Config, grid: Grid) -> str:
    """Its own, unless format 1 stored the pass. That knew it by the minute and by whole degrees,
    and knew fewer satellites."""
    zone = station_zone(config.station.timezone, grid.centre[0])
    for stored in inputs.acquired_at(ledger, source.day(zone), source.stamp.seconds(zone)):
        same_satellite = satellite_named(stored.satellite) in (source.satellite, "")
        same_place = stored.key.endswith(f"/{source.rough_place}")
        if not stored.facts.get("has_own_key") and same_satellite and same_place:
            return stored.key
    return source.key(zone, grid)
