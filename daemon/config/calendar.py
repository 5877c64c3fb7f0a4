"""The calendar: seasons, 10-day composites and day numbers."""

from calendar import isleap
from dataclasses import dataclass
from datetime import date, timedelta


@dataclass(frozen=True)
class Calendar:
    """Month-days as "04-01". An off-season day belongs with the season before it."""

    start: str
    end: str
    post_fire: str

    def day_in(self, season: int, month_day: str) -> date:
        year = season + (month_day < self.start)
        month, day = (int(part) for part in month_day.split("-"))
        return date(year, month, day - (month_day == "02-29" and not isleap(year)))

    def first_day(self, season: int) -> date:
        return self.day_in(season, self.start)

    def last_day(self, season: int) -> date:
        return self.day_in(season, self.end)

    def post_fire_day(self, season: int) -> date:
        return self.day_in(season, self.post_fire)

    def season_of(self, day: date) -> int:
        return day.year - (day < self.first_day(day.year))

    def in_season(self, day: date) -> bool:
        return day <= self.last_day(self.season_of(day))


def composite_start(day: date) -> date:
    """The first day of the composite that holds `day`: the 1st, 11th or 21st."""
    return day.replace(day=min((day.day - 1) // 10, 2) * 10 + 1)


def day_number(day: date, season: int) -> int:
    """The day of the year, counting on past New Year."""
    return (day - date(season, 1, 1)).days + 1


def numbered_day(number: int, season: int) -> date:
    return date(season, 1, 1) + timedelta(number - 1)


def days_in_year(year: int) -> int:
    return 365 + isleap(year)
