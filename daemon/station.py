"""A station's configuration, state and clock, as every stage of the pipeline needs them."""

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..state import cleanup, ledger
from .clock import Clock
from .config import Config
from .errors import ConfigError, ScarwatchError
from .geo.grid import Grid
from .geo.site import Site, read_regions


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def _ignore(_: str) -> None:
    pass


@dataclass
class Station:
    """`progress` hears of each finished step. Products are queued for agencies with `deliver`."""

    config: Config
    ledger: ledger.Ledger
    clock: Clock = time.time
    deliver: bool = False
    progress: Callable[[str], None] = field(default=_ignore)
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
        for agency in self.config.agency:
            if agency.region and agency.region not in regions:
                raise ConfigError(
                    f"agency {agency.name!r}: {settings.regions} has no region {agency.region!r} "
                    f"on the station's grid. Choose from: {', '.join(regions)}"
                )


def station_grid(config: Config, state: ledger.Ledger) -> Grid | None:
    stored = state.meta("grid")
    configured = Grid.configured(config.grid) if config.grid else None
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
def open_station(config: Config, **options: Any) -> Iterator[Station]:
    with ledger.writing(config.station.state) as state:
        station = Station(config, state, **options)
        station.check()
        cleanup.delete_orphans(state)
        yield station
