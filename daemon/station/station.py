"""Open a station, and check its configuration against its state."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache

import structlog

from ...state import cleanup, days, ledger
from ..clock import Clock
from ..config import Config
from ..errors import ConfigError, ScarwatchError
from ..geo.grid import Grid
from ..heap import map_large_blocks
from .landmarks import landmarks_of, read_assets
from .overrule import overrule_of, read_overrule
from .site import Site, read_regions

log = structlog.get_logger()
_configured = lru_cache(maxsize=1)(Grid.configured)


@dataclass
class Station:
    """`progress` hears of each finished step. Products are queued for agencies with `deliver`."""

    config: Config
    ledger: ledger.Ledger
    clock: Clock = time.time
    deliver: bool = False
    progress: Callable[[str], None] = field(default=lambda _: None)
    stopping: Callable[[], bool] = field(default=bool)

    @property
    def grid(self) -> Grid | None:
        return station_grid(self.config, self.ledger)

    @cached_property
    def site(self) -> Site:
        if (grid := self.grid) is None:
            raise ScarwatchError("the station has no grid yet. Process a mosaic, or set [grid]")
        return Site(self.config.station, grid)

    def keep_grid(self, grid: Grid) -> None:
        """Called with each accepted input; the first one fixes the grid for good."""
        if self.ledger.meta("grid") is None:
            self.ledger.set_meta("grid", grid.to_json())

    def touch(self, day: date) -> None:
        """Note that a day's inputs changed."""
        days.touch(self.ledger, day, self.config.season.calendar.season_of(day))

    def check(self) -> None:
        """Find now whatever in the configuration would otherwise fail a day."""
        settings = self.config.station
        named = [settings.landcover, settings.exclusions]
        named += [
            p for pair in self.config.season.composites.values() for p in (pair.pre, pair.post)
        ]
        if absent := [path for path in named if path and not path.is_file()]:
            raise ConfigError(f"{absent[0]}: the configuration names this file, but it is missing")
        regions = read_regions(settings)
        if self.grid:
            _ = self.site.cover, self.site.exclusions
            regions = dict.fromkeys(self.site.regions.names)
            landmarks_of(self.site)
            overrule_of(self.site, self.config.fires)
            for note in self.site.notes:
                log.warning(note)
        else:
            read_assets(settings.assets)
            read_overrule(self.config.fires)
        for agency in self.config.agency:
            if agency.region and agency.region not in regions:
                raise ConfigError(
                    f"agency {agency.name!r}: {settings.regions} has no region {agency.region!r} "
                    f"on the station's grid. Choose from: {', '.join(regions)}"
                )


def station_grid(config: Config, state: ledger.Ledger) -> Grid | None:
    stored = state.meta("grid")
    configured = _configured(config.grid) if config.grid else None
    if stored is None:
        return configured
    grid = Grid.from_json(stored)
    if configured and not configured.matches(grid):
        raise ConfigError(
            f"[grid] ({configured}) differs from the grid of the state in {state.state} ({grid}). "
            "Put [grid] back, or give `station.state` a new folder"
        )
    return grid


@contextmanager
def open_station(
    config: Config, *, clock: Clock = time.time, deliver: bool = False
) -> Iterator[Station]:
    map_large_blocks()
    with ledger.writing(config.station.state) as state:
        station = Station(config, state, clock, deliver)
        station.check()
        cleanup.delete_orphans(state)
        yield station
