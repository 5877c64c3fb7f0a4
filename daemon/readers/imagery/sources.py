"""Group files into the scenes that they make."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from functools import cached_property
from pathlib import Path

from ...config.reading import Input
from ...errors import InputError
from ...geo.grid import Grid
from ...geo.placing import grid_for_swaths
from ...geo.rasters import is_simulated
from ...geo.swath import Outline
from ...sensors import SENSORS, Sensor
from ..headers import Header
from ..names import Stamp, names_a_mosaic
from . import level1
from .channels import Layer, Match, assign, missing_roles, sensor_of
from .raw_sets import RawSet

_KM_A_DEGREE = 111.2


@dataclass(frozen=True)
class Source:
    """One scene: a single file, or a set of one file a channel. `own_grid`, once it has been
    worked out, saves `grid` from doing so."""

    headers: tuple[Header, ...]
    own_grid: Grid | None = None

    @property
    def paths(self) -> list[Path]:
        return [header.path for header in self.headers]

    @property
    def used(self) -> list[Path]:
        """The files whose content makes the pass."""
        return sorted(self.paths)

    @property
    def layers(self) -> list[Layer]:
        return [layer for header in self.headers for layer in header.layers]

    @property
    def satellite(self) -> str:
        return self.headers[0].satellite

    @property
    def simulated(self) -> bool:
        return any(is_simulated(layer.tags) for layer in self.layers[:1])

    @cached_property
    def known_stamp(self) -> Stamp | None:
        """Midnight is a pass's time where a satellite is named. Otherwise it stands for a date."""
        stamp = self.headers[0].stamp
        if stamp and stamp.midnight and not names_a_mosaic(self.paths[0].stem):
            sensor = self.sensor(Input())
            if self.satellite or (sensor and SENSORS[sensor].geostationary):
                return Stamp(stamp.day, stamp.midnight)
        return stamp

    @property
    def stamp(self) -> Stamp:
        if self.known_stamp is None:
            raise InputError(
                f"{self}: has no date in its name or tags. Name it like "
                f"mosaic_20190530{self.paths[0].suffix}, set `input.pattern`, or pass --date to "
                "`scarwatch detect`"
            )
        return self.known_stamp

    @property
    def moment(self) -> datetime | None:
        return self.known_stamp.moment if self.known_stamp else None

    def day(self, zone: tzinfo) -> date:
        return self.stamp.local_day(zone)

    def sensor(self, settings: Input) -> Sensor | None:
        return sensor_of(self.layers, self.satellite, settings)

    def channels(self, settings: Input) -> dict[str, Match]:
        return assign(self.layers, self.sensor(settings), settings)

    def awaited(self, settings: Input) -> list[str]:
        """What may yet arrive as files of its own."""
        return [*missing_roles(self.channels(settings))] if channel_set(self.headers[0]) else []

    def lead(self, settings: Input) -> Layer:
        """The 3.7 µm channel, on whose pixels fires are detected."""
        found = self.channels(settings)
        return found["T3"].layer if "T3" in found else self.layers[0]

    def extent(self, settings: Input) -> Grid | Outline:
        place = self.lead(settings).grid
        return place.north_up()[0] if isinstance(place, Grid) else place

    def grid(self, settings: Input) -> Grid:
        """Its own grid or, for a swath, one that suits it."""
        place = self.own_grid or self.extent(settings)
        return place if isinstance(place, Grid) else grid_for_swaths([place])

    def key(self, zone: tzinfo, grid: Grid) -> str:
        """The same for every version of a pass. `grid` is the station's."""
        clock = f"{self.moment:%H%M%S}".removesuffix("00") if self.moment else ""
        return f"{self.day(zone)}/{clock}/{self.satellite}/{self._place(grid)}"

    @property
    def rough_place(self) -> str:
        """Its centre in whole degrees, which is all that format 1 knew a pass's place by."""
        return _rough_place(self.headers[0])

    def _place(self, grid: Grid) -> str:
        """Fine enough that two tiles differ, and coarse enough that a correction does not."""
        place = self.layers[0].grid
        if isinstance(place, Grid) and place.north_up()[0].matches(grid):
            return self.rough_place
        sizes = place.ground_km if isinstance(place, Grid) else (place.nadir_km,) * 2
        side = min(n * km for n, km in zip(place.shape, sizes, strict=True)) / _KM_A_DEGREE
        if not 0 < side < 2:
            return self.rough_place
        step = 2.0 ** math.floor(math.log2(side / 2))
        return ",".join(str(round(degrees / step) * step) for degrees in place.centre)

    def __str__(self) -> str:
        others = len(self.headers) - 1
        return f"{self.paths[0]}" + (f" (and {others} more of its set)" if others else "")


class RawSource(Source):
    """A scene of Level 1 files. Their names say all but where it lies."""

    @cached_property
    def raw_set(self) -> RawSet:
        return RawSet([header.raw for header in self.headers if header.raw])

    @property
    def used(self) -> list[Path]:
        return self.raw_set.used

    def sensor(self, settings: Input) -> Sensor:
        return self.raw_set.lead.sensor

    def awaited(self, settings: Input) -> list[str]:
        return self.raw_set.awaited

    def extent(self, settings: Input) -> Grid | Outline:
        return level1.extent(self.raw_set, settings)

    @property
    def rough_place(self) -> str:
        return f"{self.raw_set.lead.sensor}{self.raw_set.lead.sector}"

    def _place(self, grid: Grid) -> str:
        return self.rough_place


def located(source: Source, settings: Input) -> Source:
    """With its grid worked out, which for raw files means opening them."""
    return type(source)(source.headers, source.grid(settings))


def _rough_place(header: Header) -> str:
    return ",".join(str(round(degrees)) for degrees in header.layers[0].grid.centre)


def channel_set(header: Header) -> str | None:
    """What the files of one set share; None for a file that is a scene by itself."""
    if header.raw:
        return header.raw.scene
    if len(header.layers) != 1:
        return None
    return f"{header.path.parent}|{header.stamp}|{header.satellite}|{_rough_place(header)}"


def group(headers: Iterable[Header]) -> list[Source]:
    sets: dict[object, list[Header]] = {}
    for header in headers:
        sets.setdefault(channel_set(header) or header.path, []).append(header)
    return [(RawSource if found[0].raw else Source)(tuple(found)) for found in sets.values()]
