"""Group files into the scenes that they make."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, tzinfo
from pathlib import Path

from ...config.reading import Input, Role
from ...errors import InputError
from ...geo.grid import Grid
from ...sensors import Sensor
from ..headers import Header
from ..names import Stamp
from .channels import Layer, Match, assign, missing_roles, sensor_of


@dataclass(frozen=True)
class Source:
    """One scene: a single file, or a set of one file a channel."""

    headers: tuple[Header, ...]

    @property
    def paths(self) -> list[Path]:
        return [header.path for header in self.headers]

    @property
    def layers(self) -> list[Layer]:
        return [layer for header in self.headers for layer in header.layers]

    @property
    def satellite(self) -> str:
        return self.headers[0].satellite

    @property
    def stamp(self) -> Stamp:
        if (stamp := self.headers[0].stamp) is None:
            raise InputError(
                f"{self}: has no date in its name or tags. Name it like mosaic_20190530.tif, set "
                "`input.pattern`, or pass --date to `scarwatch detect`"
            )
        return stamp

    def day(self, zone: tzinfo) -> date:
        return self.stamp.local_day(zone)

    def sensor(self, settings: Input) -> Sensor | None:
        return sensor_of(self.layers, self.satellite, settings)

    def channels(self, settings: Input) -> dict[str, Match]:
        return assign(self.layers, self.sensor(settings), settings)

    def awaited(self, settings: Input) -> list[Role]:
        """The channels that may yet arrive as files of their own."""
        return missing_roles(self.channels(settings)) if channel_set(self.headers[0]) else []

    def grid(self, settings: Input) -> Grid:
        """The 3.7 µm channel's grid, on which fires are detected."""
        found = self.channels(settings)
        return (found["T3"].layer if "T3" in found else self.layers[0]).grid.north_up()[0]

    def key(self, zone: tzinfo) -> str:
        """The same for every version of a pass. Tiles of one mosaic differ in their place."""
        minute = f"{self.stamp.moment:%H%M}" if self.stamp.moment else ""
        return f"{self.day(zone)}/{minute}/{self.satellite}/{_place(self.headers[0])}"

    def __str__(self) -> str:
        others = len(self.headers) - 1
        return f"{self.paths[0]}" + (f" (and {others} more of its set)" if others else "")


def _place(header: Header) -> str:
    return ",".join(str(round(degrees)) for degrees in header.layers[0].grid.centre)


def channel_set(header: Header) -> str | None:
    """What the files of one set share; None for a file that is a scene by itself."""
    if len(header.layers) != 1:
        return None
    return f"{header.path.parent}|{header.stamp}|{header.satellite}|{_place(header)}"


def group(headers: Iterable[Header]) -> list[Source]:
    sets: dict[object, list[Header]] = {}
    for header in headers:
        sets.setdefault(channel_set(header) or header.path, []).append(header)
    return [Source(tuple(members)) for members in sets.values()]
