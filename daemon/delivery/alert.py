"""An alert in words: a title, a short text, and a line that fits an SMS."""

from dataclasses import replace
from datetime import UTC, datetime
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from msgspec.json import decode

from ..config import Config
from ..config.agencies import Agency
from ..products.formats import as_json
from ..records.alerts import Alert, AlertedFire
from ..records.fires import Near
from ..records.plain import plain
from ..text import printable
from .package import Gist, Package, make_package

_FIRES_SHOWN, _NEAR_SHOWN = 10, 4
_CAVEAT = "Distances are from the fire's mapped edge, and are not a forecast."


def alert_package(message: str, name: str, agency: Agency, config: Config) -> Package:
    alert, page = decode(message, type=Alert), config.http.public_url
    for fire in alert.fires if page else ():
        fire.link = f"{str(page).rstrip('/')}/#{urlencode({'day': alert.date, 'fire': fire.id})}"
    first, more = alert.fires[0], len(alert.fires) - 1
    lead = f"{'SIMULATED: ' * alert.simulated}{_headline(first)}"
    title = alert.statement = lead + f", and {more} more" * bool(more)

    blocks = [_account(fire, alert.date, config) for fire in alert.fires[:_FIRES_SHOWN]]
    if rest := alert.fires[_FIRES_SHOWN:]:
        blocks.append(f"And {len(rest)} more, in the station's bulletin of {alert.date}.")
    source = f"{'Simulated data, from' if alert.simulated else 'From'} {printable(alert.station)}."
    blocks.append(f"{_CAVEAT} " * any(fire.near for fire in alert.fires) + source)
    files = {
        "alert.txt": ("\n\n".join(blocks) + "\n").encode(),
        "alert.json": as_json(plain(alert)),
    }

    gist = Gist(revision=1, simulated=alert.simulated, statement=title)
    package = make_package(agency, f"alert/{name}", title, gist, files)
    brief = [title, f"{first.rating.capitalize()}{_power(first)}, seen {_when(first, config)}"]
    brief += [f"{first.latitude:.3f},{first.longitude:.3f}"]
    brief += [_near(item) for item in first.near[:1] if first.news != "near"]
    return replace(package, brief=(". ".join(brief), first.link or ""))


def _position(fire: AlertedFire) -> str:
    north, east = fire.latitude, fire.longitude
    return f"{abs(north):.3f}°{'NS'[north < 0]} {abs(east):.3f}°{'EW'[east < 0]}"


def _headline(fire: AlertedFire) -> str:
    place = printable(fire.place) or f"at {_position(fire)}"
    if fire.news != "near":
        return f"{'Rekindled' if fire.news == 'rekindled' else 'New'} fire {place}"
    item = fire.newly_near[0]
    gap = f"is now {item.distance_km:.1f} km from" if item.bearing else "has reached"
    return f"Fire {place} {gap} {printable(item.name)}"


def _power(fire: AlertedFire) -> str:
    return f", {fire.frp:,.{int(fire.frp < 10)}f} MW" if fire.frp else ""


def _when(fire: AlertedFire, config: Config) -> str:
    if "T" not in fire.last_time:
        return fire.last_seen
    zone = ZoneInfo(config.station.timezone) if config.station.timezone else UTC
    return f"{datetime.fromisoformat(fire.last_time).astimezone(zone):%Y-%m-%d %H:%M %Z}"


def _near(item: Near) -> str:
    where = f"{item.distance_km:.1f} km {item.bearing}" if item.bearing else "within the perimeter"
    return f"{printable(item.name)} {where}"


def _account(fire: AlertedFire, day: str, config: Config) -> str:
    by = f" by {printable(fire.satellite)}" * bool(fire.satellite)
    since = f", first on {fire.first_seen}" * (fire.first_seen < day)
    lines = [
        _headline(fire),
        f"Seen {_when(fire, config)}{by}{since}",
        f"{fire.rating.capitalize()}{_power(fire)}, about {max(fire.area_ha, 1):,.0f} ha",
    ]
    shown = [*fire.newly_near, *(n for n in fire.near if n not in fire.newly_near)][:_NEAR_SHOWN]
    if shown:
        more = max(fire.near_count, len(fire.near)) - len(shown)
        lines.append(f"Near: {'; '.join(map(_near, shown))}" + f"; {more:,} more" * bool(more))
    lines.append(f"{_position(fire)}, {fire.id}")
    return "\n".join([*lines, fire.link] if fire.link else lines)
