"""A first guess at a place's fire season, from its latitude and the dates of a sample."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date

from ..config.calendar import Calendar

_TROPIC, _EQUATORIAL = 23.5, 6
_LATE_SHARE = 0.1  # of the sample, beyond which the usual post-fire date is too early


def _usual(latitude: float) -> tuple[int, int, str]:
    """The first month, the number of months, and the post-fire date. The tropics burn in their
    winter, which is dry; near the equator there are two dry seasons, or none."""
    if abs(latitude) < _EQUATORIAL:
        return (12, 12, "11-21") if latitude >= 0 else (1, 12, "12-21")
    if abs(latitude) < _TROPIC:
        return (11, 7, "05-21") if latitude > 0 else (5, 8, "12-01")
    return (4, 7, "09-11") if latitude > 0 else (10, 7, "04-01")


def fire_season(latitude: float, dates: Sequence[date]) -> Calendar:
    """The usual season, grown by whole months until it holds every date."""
    start, length, post_fire = _usual(latitude)
    needed = {*((start + n - 1) % 12 + 1 for n in range(length)), *(day.month for day in dates)}
    months = sorted({12 * day.year + day.month for day in dates})
    span = months[-1] - months[0] if months else 12

    def cost(option: tuple[int, int]) -> tuple[bool, int, int]:
        first, count = option
        cuts_the_sample = span < 12 and (months[0] - first) % 12 + span >= 12  # and so its fires
        return cuts_the_sample, count, (start - first) % 12

    options = [(first, count) for first in range(1, 13) for count in range(length, 13)]
    first, count = min(
        (option for option in options if all((m - option[0]) % 12 < option[1] for m in needed)),
        key=cost,
    )
    last = (first + count - 2) % 12 + 1
    season = Calendar(f"{first:02}-01", f"{last:02}-{monthrange(2000, last)[1]}", post_fire)
    late = sum(day > season.post_fire_day(season.season_of(day)) for day in dates)
    if late > _LATE_SHARE * len(dates) and (first + count - start - length) % 12:
        return Calendar(season.start, season.end, f"{last:02}-21")
    return season
