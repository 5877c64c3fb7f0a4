"""Fires, burns and static sources."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from msgspec import Struct, field
from shapely import Geometry

NEW, GROWING, HIDDEN, QUIET, OUT = STATUSES = ("new", "growing", "hidden by cloud", "quiet", "out")
CONFIRMED, LIKELY, DOUBTFUL, STATIC = RATINGS = ("confirmed", "likely", "doubtful", "static")
AWAITING, TABLES_ONLY = "awaiting pass", "tables only"  # views
P = TypeVar("P", covariant=True)


@dataclass(frozen=True)
class Feature(Generic[P]):
    properties: P
    shape: Geometry  # in longitude and latitude


class Merge(Struct):
    id: str
    date: str


class Near(Struct, kw_only=True):
    """A town or an asset. `bearing` points to it from the fire's edge; inside there is none."""

    name: str
    kind: str
    distance_km: float
    bearing: str
    closer: bool
    since: str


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
    rating: str = LIKELY  # format 1 announced every fire
    reasons: list[str] = []
    announced_on: str = ""
    frp: float | None = None
    first_time: str = ""
    last_time: str = ""
    satellite: str = ""
    place: str = ""
    near: list[Near] = []
    near_count: int = 0

    @property
    def credible(self) -> bool:
        return self.rating in (CONFIRMED, LIKELY)

    @property
    def active(self) -> bool:
        """Burning today, or yesterday with today's passes still to come."""
        return self.status in (NEW, GROWING) or self.view == AWAITING


class Strength(Struct):
    """What a fire's passes have shown. `best_mw` are its two strongest of late, as trusted."""

    passes: int = 0
    best_mw: list[float] = []
    most_pixels: int = 0
    peak_mw: float = 0
    only_glint: bool = False  # every hotspot so far may have been sunlight off water


class TrackedFire(Fire):
    """As the state keeps it. `outline` and `front` are hexadecimal WKB in pixel coordinates."""

    absorbed: bool = False
    empty_looks: int | float = 0
    outline: str = ""
    history: list[tuple[str, float, int]] = []  # day, area in ha, hotspots
    front: str = ""
    scar_pixels: int = 0
    owed: bool = False  # it has rekindled, and has not been announced since
    strength: Strength = field(default_factory=Strength)
    landmarks: str = ""  # the digest of what `place` and `near` were measured against


class Front(Struct):
    """The stretch of a fire's perimeter that was burning when it was last seen."""

    id: str
    rating: str
    last_time: str


class Perimeter(Struct, kw_only=True):
    """A fire's extent at the end of a day on which it changed."""

    id: str
    date: str
    area_ha: float
    growth_ha: float


class StaticSource(Struct, kw_only=True):
    """`origin` is learned, provider or operator. `frp` is its usual power in MW."""

    latitude: float
    longitude: float
    origin: str
    days: int = 0
    first_seen: str = ""
    last_seen: str = ""
    frp: float | None = None
    overruled: bool = False


class Burn(Struct, kw_only=True):
    """One that is a fire's perimeter has that `fire`'s id and `rating`, and no `ndvi_loss`."""

    burn: int
    area_ha: float
    first_day: str
    last_day: str
    ndvi_loss: float | None
    region: str
    fire: str = ""
    rating: str = ""
