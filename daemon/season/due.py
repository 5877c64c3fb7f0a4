"""When a season's map is due: from the ledger and the date, never from a timer."""

from datetime import UTC, timedelta

from ...state import seasons
from ...state.ledger import Ledger
from ..clock import local_moment
from ..config import Config


def season_end(config: Config, season: int) -> float:
    """Noon UTC on the next day, by when the last day is over in every time zone."""
    return local_moment(config.season.calendar.last_day(season) + timedelta(1), UTC) + 43200


def unmapped(ledger: Ledger, config: Config, now: float) -> list[seasons.Season]:
    """The seasons that are over, and whose days have changed since their last map."""
    return [
        season
        for season in seasons.every(ledger)
        if season.version and season.mapped != season.version
        if now >= season_end(config, season.season)
    ]
