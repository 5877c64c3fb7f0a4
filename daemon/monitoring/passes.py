"""Compare the passes that were expected with those that came."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta, tzinfo

import structlog

from ...state import expected, inputs, products
from ...state.expected import Expected
from ..clock import local_day, local_moment, station_zone
from ..errors import ConfigError
from ..readers.names import satellite_named
from ..records.plain import recast
from ..records.summaries import Coverage
from ..station import Station
from .schedule import read_schedule

log = structlog.get_logger()

_SLACK_SECONDS = 600  # between a scheduled pass and a file's own time
_REVIEWED_DAYS = 400


def check_passes(station: Station) -> str | None:
    """Bring the record up to date. Returns what is wrong with the schedule, if anything."""
    ledger, now, settings = station.ledger, station.clock(), station.config.passes
    zone = station.site.zone if station.grid else station_zone(station.config.station.timezone, 0)
    if (began := ledger.meta("began")) is None:
        ledger.set_meta("began", began := now)
    first = local_day(now, zone) - timedelta(_REVIEWED_DAYS)
    known, fault = {entry.key: entry for entry in expected.since(ledger, first)}, None
    try:
        if settings.schedule:
            planned = list(_scheduled(station, zone))
            if not any(entry.end > now - 86400 for entry in planned):
                fault = f"{settings.schedule}: lists no pass in the last day or later. Renew it"
        else:
            since = max(began, now - 86400 * _REVIEWED_DAYS)
            planned = list(_daily(station, zone, since, now, known))
    except ConfigError as error:  # the passes already on record are still checked
        planned, fault = list(known.values()), str(error)

    calendar = station.config.season.calendar
    owed = {
        entry.key: entry
        for entry in planned
        if (entry.start if entry.satellite else entry.end) >= began and entry.day >= first
        if calendar.in_season(entry.day)
    }
    with ledger.transaction():
        for key, stored in known.items():
            # A schedule lists what is ahead, so a pass that has begun stays owed after it is gone.
            ahead = now < (stored.start if stored.satellite else stored.due)
            if key not in owed and ahead and stored.status == "expected":
                expected.withdraw(ledger, stored)
            elif key not in owed or not ahead:
                owed[key] = stored
        for key, entry in owed.items():
            settled = entry.status in ("received", "late")
            judged = entry if settled else replace(entry, status=_status(station, entry, now))
            if judged != known.get(key):
                expected.record(ledger, judged)
                if judged.status in ("missed", "partial"):
                    log.error(
                        f"pass {judged.status}", day=str(entry.day), satellite=entry.satellite
                    )
    return fault if calendar.in_season(local_day(now, zone)) else None


def _daily(
    station: Station, zone: tzinfo, since: float, now: float, known: dict[str, Expected]
) -> Iterator[Expected]:
    """The days before a change from a schedule to a deadline are left as the schedule had them."""
    settings, first = station.config.passes, local_day(since, zone)
    scheduled = {entry.day for entry in known.values() if entry.satellite}
    for offset in range((local_day(now, zone) - first).days + 1):
        if (day := first + timedelta(offset)) not in scheduled:
            end = local_moment(day, zone, settings.deadline)
            due = end + 60 * settings.grace_minutes
            yield Expected(str(day), day, "", local_moment(day, zone), end, due)


def _scheduled(station: Station, zone: tzinfo) -> Iterator[Expected]:
    settings = station.config.passes
    assert settings.schedule
    wanted = {satellite_named(name) for name in settings.satellites or ()}
    for entry in read_schedule(settings.schedule):
        if not wanted or entry.satellite in wanted:
            # Each new schedule moves a pass by seconds; an orbit takes a hundred minutes.
            same = expected.key_near(station.ledger, entry.satellite, entry.start, _SLACK_SECONDS)
            key = same or f"{entry.satellite}/{entry.start:.0f}"
            day, due = local_day(entry.start, zone), entry.end + 60 * settings.grace_minutes
            yield Expected(key, day, entry.satellite, entry.start, entry.end, due)


def _status(station: Station, entry: Expected, now: float) -> expected.Status:
    arrivals, coverage = (_of_pass if entry.satellite else _of_day)(station, entry)
    least = station.config.passes.min_coverage
    if arrivals and coverage >= ((0.05 if entry.satellite else 0.5) if least is None else least):
        return "received" if min(arrivals) <= entry.due else "late"
    return "expected" if now < entry.due else "partial" if arrivals else "missed"


def _of_pass(station: Station, entry: Expected) -> tuple[list[float], float]:
    around = inputs.passes(station.ledger, entry.day - timedelta(1), entry.day + timedelta(1))
    matches = [
        scene
        for scene in around
        if scene.satellite in ("", entry.satellite)
        if entry.start - _SLACK_SECONDS <= scene.acquired <= entry.end + _SLACK_SECONDS
    ]
    return [scene.received for scene in matches], sum(scene.coverage for scene in matches)


def _of_day(station: Station, entry: Expected) -> tuple[list[float], float]:
    """Tables stand in only at a station with no imagery, lest they hide a dead antenna."""
    ledger = station.ledger
    if not inputs.has_imagery(ledger):
        return [table.received for table in inputs.tables(ledger, entry.day)], 1
    scenes = inputs.passes(ledger, entry.day)
    product = products.find(ledger, "daily", str(entry.day))
    joined = 1 - recast(product.headline, Coverage).not_observed_fraction if product else 0
    return [scene.received for scene in scenes], max([joined, *(s.coverage for s in scenes)])
