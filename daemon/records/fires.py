"""Fires and burns."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from msgspec import Struct
from shapely import Geometry

NEW, GROWING, HIDDEN, QUIET, OUT = STATUSES = ("new", "growing", "hidden by cloud", "quiet", "out")
P = TypeVar("P", covariant=True)


@dataclass(frozen=True)
class Feature(Generic[P]):
    properties: P
    shape: Geometry  # in longitude and latitude


class Merge(Struct):
    id: str
    date: str


class Fire(Struct):
    """As it is published. `view` says how the day saw it."""

    id: str
    first_seen: str
    last_seen: str
    status: str = NEW
    view: str = "clear"
    last_look: str = ""
    area_ha: int | float = 0
    growth_ha: int | float = 0
    hotspots: int = 0
    direction: str = ""
    region: str = ""
    latitude: float = 0
    longitude: float = 0
    rekindled: bool = False
    has_scar: bool = False
    merged: list[Merge] = []


class TrackedFire(Fire):
    """As the state keeps it. `outline` is hexadecimal WKB in pixel coordinates."""

    absorbed: bool = False
    empty_looks: int | float = 0
    outline: str = ""
    history: list[tuple[str, float, int]] = []  # day, area in ha, hotspots


class Burn(Struct, kw_only=True):
    burn: int
    area_ha: float
    first_day: str
    last_day: str
    ndvi_loss: float
    region: str
