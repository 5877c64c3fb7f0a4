"""What one pass has to tell one agency: alert.json."""

from typing import Literal

from msgspec import Struct

from .fires import Near


class AlertedFire(Struct, kw_only=True):
    """The fire's own fields, and what is news of it. `newly_near` is a part of `near`."""

    news: Literal["new", "rekindled", "near"]
    id: str
    place: str
    latitude: float
    longitude: float
    first_seen: str
    last_seen: str
    last_time: str
    satellite: str
    rating: str
    reasons: list[str]
    frp: float | None
    area_ha: float
    near: list[Near]
    near_count: int
    newly_near: list[Near]
    link: str | None = None


class Alert(Struct, kw_only=True):
    """`fires` are in order of urgency. `date` and `revision` name the product that shows them."""

    station: str
    date: str
    revision: int
    simulated: bool
    region: str | None
    statement: str = ""
    fires: list[AlertedFire]
