"""What a file's name says: when, which satellite, which version."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from ..clock import local_day, local_moment

YEARS = range(1971, 3000)  # 1970 is what an unset clock says
_YEAR = r"(?P<year>19[7-9]\d|2\d{3})"
_CLOCK = r"(?P<hour>[0-2]\d)[:-]?(?P<minute>[0-5]\d)(?:[:-]?(?P<second>[0-5]\d)\d?)?"
_STAMPS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?<=_s){_YEAR}(?P<doy>\d{{3}}){_CLOCK}(?=_e)",  # ABI
        rf"(?<!\d){_YEAR}[-_.]?(?P<month>[01]\d)[-_.]?(?P<day>[0-3]\d)"
        rf"(?:(?:_t|[-T_. ])?{_CLOCK})?(?!\d)",
        rf"(?<!\d){_YEAR}[-_.]?(?P<doy>[0-3]\d\d)(?:[-T_.]?{_CLOCK})?(?!\d)",
    )
)
_SATELLITES = (
    (r"(?:suomi|s)?[-_ ]?npp", "Suomi-NPP"),
    (r"j0?1|jpss[-_ ]?1|n20", "NOAA-20"),
    (r"j0?2|jpss[-_ ]?2|n21", "NOAA-21"),
    (r"noaa[-_ ]?0?(\d\d?)", "NOAA-{}"),
    (r"n(1[0-9])|n0([6-9])", "NOAA-{}"),
    (r"metop[-_ ]?([abc])", "Metop-{}"),
    (r"(?:eos[-_ ])?terra|mod0\w+", "Terra"),
    (r"(?:eos[-_ ])?aqua|myd0\w+", "Aqua"),
    (r"(?:goes[-_ ]?|g)(1[6-9])", "GOES-{}"),
    (r"vnp0\w+", "Suomi-NPP"),
    (r"vj10\w+", "NOAA-20"),
    (r"vj20\w+", "NOAA-21"),
    (r"him(?:awari)?[-_ ]?0?([89])", "Himawari-{}"),
    (r"met(?:eosat)?[-_ ]?0?([89]|1\d)", "Meteosat-{}"),
    *((rf"msg[-_ ]?{number}", f"Meteosat-{number + 7}") for number in range(1, 5)),
    (r"mti1|mtg[-_ ]?i1", "Meteosat-12"),
    (r"geo[-_ ]?kompsat[-_ ]?2a|gk[-_ ]?2a", "GK-2A"),
    (r"(?:sentinel[-_ ]?|s)3([a-d])", "Sentinel-3{}"),
)
_FIRMS_CODES = {"T": "Terra", "A": "Aqua", "N": "Suomi-NPP", "1": "NOAA-20", "2": "NOAA-21"}
_NOMINAL_PASS = time(13, 30)


@dataclass(frozen=True)
class Stamp:
    """A moment in UTC, or only the day that a daily mosaic is named for.

    `midnight` is set where the day was written with a time of 00:00:00, which may mean either.
    """

    day: date
    moment: datetime | None = None
    midnight: datetime | None = None

    def local_day(self, zone: tzinfo) -> date:
        return local_day(self.moment.timestamp(), zone) if self.moment else self.day

    def seconds(self, zone: tzinfo) -> float:
        """A mosaic with no time counts as an early afternoon pass."""
        if self.moment:
            return self.moment.timestamp()
        return local_moment(self.day, zone, _NOMINAL_PASS)

    def __str__(self) -> str:
        return f"{self.moment:%Y-%m-%dT%H:%M:%SZ}" if self.moment else self.day.isoformat()


def stamp_at(moment: datetime, has_clock: bool = True) -> Stamp:
    """Midnight to the second is also how a date is written where a time is required."""
    if moment.time() == time():
        aware = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        return Stamp(moment.date(), midnight=aware if has_clock else None)
    moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    return Stamp(moment.date(), moment.replace(microsecond=0))


def stamp_in_name(name: str) -> Stamp | None:
    """The first valid date; later ones are usually the end or the processing time."""
    matches = [match for pattern in _STAMPS for match in pattern.finditer(name)]
    for match in sorted(matches, key=lambda match: match.start()):
        parts = {key: int(value) for key, value in match.groupdict().items() if value}
        try:
            day = date(parts["year"], parts.get("month", 1), parts.get("day", 1))
            day += timedelta(parts.get("doy", 1) - 1)
            clock = time(*(parts.get(key, 0) for key in ("hour", "minute", "second")))  # type: ignore[arg-type]
        except ValueError:
            continue
        if day.year == parts["year"]:
            return stamp_at(datetime.combine(day, clock, UTC), "hour" in parts)
    return None


def stamp_in_tag(text: str) -> Stamp | None:
    try:
        moment = datetime.fromisoformat(re.sub(r"^(\d{4}):(\d\d):", r"\1-\2-", text.strip()))
    except ValueError:
        return stamp_in_name(text)
    has_clock = len(re.findall(r"\d", text)) > len("YYYYMMDD")
    return stamp_at(moment, has_clock) if moment.year in YEARS else None


def _as_word(pattern: str) -> str:
    return rf"(?i)(?<![a-z0-9])(?:{pattern})(?![a-z0-9])"


def satellite_in(text: str) -> str:
    for pattern, name in _SATELLITES:
        if match := re.search(_as_word(pattern), text):
            return name.format(*(group.upper() for group in match.groups() if group))
    return ""


@lru_cache(maxsize=256)
def satellite_named(text: str) -> str:
    """One spelling for each satellite, so that sources and schedules can be matched."""
    return _FIRMS_CODES.get(text.upper()) or satellite_in(text) or text


def names_a_mosaic(stem: str) -> bool:
    return bool(re.search(_as_word("mosaic|composite|daily"), stem))


def before_stamp(stem: str) -> str:
    starts = (match.start() for pattern in _STAMPS if (match := pattern.search(stem)))
    return stem[: min(starts, default=0)]


def version_in(stem: str) -> int:
    """1, or more where the name marks a later version of the same pass."""
    if match := re.search(_as_word(r"(?:v|rev|version)[-_]?(\d{1,3})"), stem):
        return int(match[1])
    return 2 if re.search(_as_word("corrected|correction|fixed|resent|reprocessed"), stem) else 1


def without_labels(stem: str) -> str:
    """The name less its dates, satellite and instrument, whose digits are not channel numbers."""
    for pattern in _STAMPS:
        stem = pattern.sub("_", stem)
    for satellite, _ in _SATELLITES:
        stem = re.sub(_as_word(satellite), "_", stem)
    return re.sub(r"(?i)avhrr(?:-[123](?![a-z0-9]))?|(?<=-)M\d(?=C\d\d)", "_", stem)
