"""[input] and [grid]: what a file does not say of itself."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from ..sensors import Sensor
from .fields import LocalPath, Positive, Section

Role = Literal["R1", "R2", "T3", "T4", "T5"]
ROLES: tuple[Role, ...] = ("R1", "R2", "T3", "T4", "T5")
Unit = Literal["fraction", "percent", "kelvin", "celsius"]


class Channel(Section):
    """`name` is a band number, or a band's, variable's or file's name for the channel."""

    name: str | int | None = None
    scale: float | None = None
    offset: float | None = None
    units: Unit | None = None


class Headerless(Section):
    byte_order: Literal["big", "little"]
    signed: bool = False


class Input(Section):
    sensor: Sensor | None = None
    pattern: str | None = None
    channels: dict[Role, Channel] = Field(default_factory=dict)
    nodata: float | None = None
    sun_correction: Literal["as-delivered", "apply", "undo"] = "as-delivered"
    headerless: Headerless | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    orbits: LocalPath | None = None
    ignore: tuple[str, ...] = ()
    set_timeout_seconds: Positive = 300
    read_timeout_seconds: Positive = 300

    @field_validator("pattern")
    @classmethod
    def _parses(cls, pattern: str) -> str:
        import trollsift

        trollsift.validate(pattern, "")  # raises on a malformed pattern
        trollsift.globify(pattern)
        return pattern

    def channel(self, role: Role) -> Channel:
        return self.channels.get(role) or Channel()


class GridSettings(Section):
    """`bounds` is west, south, east, north, and `resolution` the pixel size, in the CRS's units."""

    crs: str
    bounds: tuple[float, float, float, float]
    resolution: Annotated[float, Field(gt=0)]

    @field_validator("bounds")
    @classmethod
    def _ordered(cls, bounds: tuple[float, ...]) -> tuple[float, ...]:
        if bounds[0] >= bounds[2] or bounds[1] >= bounds[3]:
            raise ValueError("give [west, south, east, north], with west < east and south < north")
        return bounds
