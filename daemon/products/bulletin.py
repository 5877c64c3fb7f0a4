"""The day in a minute's reading: what is announced, what is growing, and a count of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

from ..records.fires import AWAITING, DOUBTFUL, HIDDEN, OUT, QUIET, STATIC, Feature, Fire, Near
from ..records.summaries import DaySummary
from .provenance import title
from .templating import render

_NEAREST = 3


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A fire in words."""

    id: str
    place: str
    position: str
    rating: str
    area: str
    change: str
    reasons: str
    seen: str
    near: str


@dataclass(frozen=True)
class Section:
    heading: str
    entries: list[Entry]
    brief: bool = False


def bulletin_files(
    summary: DaySummary, features: Sequence[Feature[Fire]], zone: tzinfo | None, credit: str
) -> dict[str, bytes]:
    """Times are local where the station names a time zone. `credit` is the gazetteer's."""
    fires, clock = [f.properties for f in features], zone if isinstance(zone, ZoneInfo) else UTC
    groups: dict[str, list[Fire]] = {}
    for fire in fires:
        groups.setdefault(_group(fire, summary.date), []).append(fire)

    def section(group: str, heading: str, *, brief: bool = False) -> Section:
        entries = [_entry(fire, summary.date, clock) for fire in groups.get(group, ())]
        return Section(heading, entries, brief)

    others = (
        section("growing", "Growing"),
        section("burning", "Burning, with no growth seen", brief=True),
        section(AWAITING, "Burning yesterday, awaiting today's passes", brief=True),
    )
    counted = {
        HIDDEN: "could not be seen, and may be burning",
        QUIET: "quiet",
        OUT: "out",
        DOUBTFUL: "doubtful and hot today, listed at the end",
        STATIC: "static and hot today",
        "cold": "doubtful or static, with no hotspot today",
    }
    told = {
        "summary": summary,
        "title": title(summary),
        "announced": section("announced", "New fires announced"),
        "sections": [found for found in others if found.entries],
        "doubtful": section(DOUBTFUL, "Doubtful, not announced", brief=True),
        "rest": [f"{len(groups[key]):,} {what}" for key, what in counted.items() if key in groups],
        "merges": [
            f"Fire {merge.id} has merged into {fire.id}."
            for fire in fires
            for merge in fire.merged
            if merge.date == summary.date
        ],
        "has_near": any(fire.near and fire.credible and fire.active for fire in fires),
        "in_utc": clock is UTC,
        "credit": credit,
    }
    return {name: render(name, **told) for name in ("bulletin.html", "bulletin.txt")}


def _group(fire: Fire, day: str) -> str:
    if not fire.credible:
        return fire.rating if fire.hotspots or fire.first_seen == day else "cold"
    if fire.announced_on == day:
        return "announced"
    if fire.growth_ha >= 1:
        return "growing"
    return AWAITING if fire.view == AWAITING else "burning" if fire.active else fire.status


def _entry(fire: Fire, day: str, clock: tzinfo) -> Entry:
    grew = fire.first_seen != day and fire.growth_ha >= 1
    change = ["burning again"] * fire.rekindled + [f"+{fire.growth_ha:,.0f} ha"] * grew
    change += [f"spreading {fire.direction}"] * bool(grew and fire.direction)
    north, east = fire.latitude, fire.longitude
    near = [_near(found) for found in fire.near[:_NEAREST]]
    near += [f"and {fire.near_count - _NEAREST:,} more"] * (fire.near_count > _NEAREST)
    return Entry(
        id=fire.id,
        place=", ".join(filter(None, (fire.place, fire.region))),
        position=f"{abs(north):.2f}°{'NS'[north < 0]} {abs(east):.2f}°{'EW'[east < 0]}",
        rating=fire.rating,
        area=f"{fire.area_ha:,.0f} ha",
        change=", ".join(change),
        reasons=", ".join(fire.reasons),
        seen=" by ".join(
            filter(None, (_moment(fire.last_time or fire.last_seen, clock), fire.satellite))
        ),
        near="; ".join(near),
    )


def _near(near: Near) -> str:
    if not near.bearing:
        return f"{near.name} {'newly ' * near.closer}inside the mapped perimeter"
    gap = f"{near.distance_km or 'under 0.1'} km {near.bearing}"
    return f"{near.name} {gap}{', closer than yesterday' * near.closer}"


def _moment(stamp: str, clock: tzinfo) -> str:
    moment = datetime.fromisoformat(stamp)
    if "T" not in stamp:
        return f"{moment.day} {moment:%b}"
    local = moment.astimezone(clock)
    return f"{local.day} {local:%b %H:%M %Z}"
