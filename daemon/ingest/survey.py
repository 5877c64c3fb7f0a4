"""Sort files into tables and scenes from their headers alone, and refuse those of a bad date."""

from datetime import UTC, date
from pathlib import Path

from ...state import files
from ..clock import local_day, local_moment, station_zone
from ..errors import InputError, ScarwatchError
from ..geo.grid import Grid
from ..readers.headers import Header, read_header
from ..readers.imagery.sources import Source, channel_set, group, located
from ..readers.names import Stamp
from ..station import Station
from .isolation import isolated
from .register import FutureFileError, Register

_CLOCK_TOLERANCE = 3600  # seconds


def survey(
    register: Register, paths: list[Path], *, wait_for_sets: bool = False
) -> tuple[list[Path], list[Source]]:
    """The tables, and the scenes in date order."""
    station = register.station
    headers = _headers(register, paths)
    sets = set(filter(None, map(channel_set, headers)))
    siblings = {Path(path) for name in sets for path in files.of_set(station.ledger, name)}
    headers += _headers(register, [path for path in sorted(siblings - set(paths)) if path.exists()])
    headers.sort(key=lambda header: (register.modified([header.path]), header.path))

    scenes, fresh = [], set(paths)
    for source in group(header for header in headers if not header.is_table):
        try:
            if _only_spares_came(register, source, fresh):
                continue
            if station.grid:  # else the day is not known until the scene's place is
                refuse_bad_date(station, source, source.stamp, day_of(station, source))
            if wait_for_sets and _keep_waiting(register, source):
                continue
            if not station.grid:
                source = isolated(station.config, source, located, source, station.config.input)
                refuse_bad_date(station, source, source.stamp, day_of(station, source))
            scenes.append(source)
        except (ScarwatchError, OSError) as error:
            register.reject(source.paths, error, channel_set(source.headers[0]))
    scenes.sort(key=lambda source: (day_of(station, source), str(source.stamp)))
    return sorted(header.path for header in headers if header.is_table), scenes


def grid_for(station: Station, source: Source) -> Grid:
    """The station's grid, or the one that this scene would give it."""
    return station.site.grid if station.grid else source.grid(station.config.input)


def day_of(station: Station, source: Source) -> date:
    longitude = grid_for(station, source).centre[0]
    return source.day(station_zone(station.config.station.timezone, longitude))


def refuse_bad_date(station: Station, what: object, stamp: Stamp, day: date) -> None:
    valid_from = stamp.moment.timestamp() if stamp.moment else local_moment(day, UTC)
    if not stamp.moment and station.grid:
        valid_from = min(valid_from, local_moment(day, station.site.zone))
    if valid_from - _CLOCK_TOLERANCE > (now := station.clock()):
        raise FutureFileError(
            f"{what}: is dated {stamp}, in the future (today is {local_day(now, UTC)} in UTC), "
            "and is quarantined. Correct its date, or this machine's clock",
            valid_from,
        )
    if day.isoformat() <= (station.ledger.meta("forgotten_through") or ""):
        raise InputError(
            f"{what}: is dated {stamp}, in a season that retention has removed. Process it in a "
            "station with a state of its own"
        )


def _headers(register: Register, paths: list[Path]) -> list[Header]:
    headers, station = [], register.station
    for path in paths:
        if station.stopping():
            return []
        register.look_at(path)
        try:
            headers.append(isolated(station.config, path, read_header, path, station.config))
        except (ScarwatchError, OSError) as error:
            register.reject([path], error)
        station.progress("")
    return headers


def _only_spares_came(register: Register, source: Source, fresh: set[Path]) -> bool:
    """A raw set's other channels change nothing, and must not have it read again."""
    came, name = [path for path in source.paths if path in fresh], channel_set(source.headers[0])
    if name is None or fresh.intersection(source.used):
        return False
    if not set(files.of_set(register.station.ledger, name)) - set(map(str, came)):
        return False
    with register.station.ledger.transaction():
        register.record(came, "accepted", "is a part of its set that is not needed", name)
    return True


def _keep_waiting(register: Register, source: Source) -> bool:
    station, settings = register.station, register.station.config.input
    # Counted from the newest member's arrival, so that a restart does not begin the wait anew.
    until = register.arrived(source.paths) + settings.set_timeout_seconds
    if not (awaited := source.awaited(settings)) or until <= station.clock():
        return False
    reason = f"waiting for the rest of its set: {', '.join(awaited)}"
    with station.ledger.transaction():
        register.record(source.paths, "waiting", reason, channel_set(source.headers[0]), until)
    return True
