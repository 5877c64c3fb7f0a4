"""Wall time, and the station's local day."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

Clock = Callable[[], float]  # seconds since 1970, as `time.time` gives them


def station_zone(name: str | None, longitude: float) -> tzinfo:
    """The named zone, or else mean solar time at the longitude."""
    return ZoneInfo(name) if name else timezone(timedelta(minutes=round(longitude * 4)))


def local_day(seconds: float, zone: tzinfo) -> date:
    return datetime.fromtimestamp(seconds, zone).date()


def local_moment(day: date, zone: tzinfo, at: time = time()) -> float:
    return datetime.combine(day, at, zone).timestamp()


def iso(seconds: float | None) -> str | None:
    return None if seconds is None else f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"


def retry_after(header: str) -> float | None:
    """The seconds that an HTTP server asks us to wait, from either form of its header."""
    from email.utils import mktime_tz, parsedate_tz

    if header.strip().isdecimal():
        return float(header)
    try:
        until = parsedate_tz(header)
        return max(mktime_tz(until) - datetime.now(UTC).timestamp(), 0) if until else None
    except (ValueError, OverflowError):
        return None
