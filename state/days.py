"""The chain of days. A new input makes its day stale; advancing a day makes the next one stale."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from .ledger import Ledger


@dataclass(frozen=True)
class Day:
    day: date
    season: int
    stale: bool
    sealed: bool

    @property
    def owner(self) -> str:
        return f"day/{self.day}"

    @property
    def view_owner(self) -> str:
        """Of its passes' joined view, which is kept until the day is sealed."""
        return f"view/{self.day}"


def _days(ledger: Ledger, where: str, *values: object) -> list[Day]:
    rows = ledger.rows(f"SELECT * FROM days WHERE {where}", *values)
    return [Day(date.fromisoformat(day), season, bool(a), bool(b)) for day, season, a, b in rows]


def _one(ledger: Ledger, where: str, *values: object) -> Day | None:
    return next(iter(_days(ledger, f"{where} LIMIT 1", *values)), None)


def touch(ledger: Ledger, day: date, season: int) -> None:
    """Note that a day's inputs changed. One at or before a sealed day is sealed as well."""
    sealed = _one(ledger, "season = ? AND day >= ? AND sealed", season, day) is not None
    ledger.run("INSERT OR IGNORE INTO seasons (season) VALUES (?)", season)
    ledger.run(
        "INSERT INTO days VALUES (?, ?, 1, ?) ON CONFLICT DO UPDATE SET stale = 1",
        *(day, season, sealed),
    )


def find(ledger: Ledger, day: date) -> Day | None:
    return _one(ledger, "day = ?", day)


def next_stale(ledger: Ledger, until: date = date.max) -> Day | None:
    return _one(ledger, "stale AND day <= ? ORDER BY day", until)


def count_stale(ledger: Ledger) -> int:
    return int(ledger.value("SELECT count(*) FROM days WHERE stale"))


def before(ledger: Ledger, day: Day) -> Day | None:
    """D1: the day processed before this one in its season."""
    return _one(ledger, "season = ? AND day < ? ORDER BY day DESC", day.season, day.day)


def every(ledger: Ledger) -> list[Day]:
    return _days(ledger, "1 ORDER BY day")


def of_season(ledger: Ledger, season: int) -> list[Day]:
    return _days(ledger, "season = ? ORDER BY day", season)


def newest(ledger: Ledger) -> Day | None:
    return _one(ledger, "NOT stale ORDER BY day DESC")


def advanced(ledger: Ledger, day: Day, layers: Mapping[str, str]) -> None:
    """Store a day's state. Later days are redone only for as long as the state differs."""
    changed = ledger.layers(day.owner) != layers
    ledger.set_layers(day.owner, layers)
    ledger.run("UPDATE days SET stale = 0 WHERE day = ?", day.day)
    following = _one(ledger, "season = ? AND day > ? ORDER BY day", day.season, day.day)
    if changed and following and not day.sealed:
        ledger.run("UPDATE days SET stale = 1 WHERE day = ?", following.day)


def to_seal(ledger: Ledger, cutoff: date) -> list[Day]:
    """Unsealed days before `cutoff` with no unfinished work at or before them."""
    if stale := next_stale(ledger):
        cutoff = min(cutoff, stale.day)
    return _days(ledger, "NOT sealed AND day < ? ORDER BY day", cutoff)


def last_sealed(ledger: Ledger, season: int) -> date:
    return date.fromisoformat(
        ledger.value("SELECT max(day) FROM days WHERE season = ? AND sealed", season)
    )


def seal(ledger: Ledger, day: Day, memory_prefix: str) -> None:
    """The newest sealed day keeps its memory layers, since a rewind starts from them."""
    ledger.run("UPDATE days SET sealed = 1 WHERE day = ?", day.day)
    ledger.set_layers(day.view_owner, {})
    if earlier := before(ledger, day):
        ledger.run(
            "DELETE FROM layers WHERE owner = ? AND name LIKE ?", earlier.owner, f"{memory_prefix}%"
        )


def reopen(ledger: Ledger, season: int) -> None:
    """Make every day of a season due again, from its first."""
    ledger.run("UPDATE days SET stale = 1, sealed = 0 WHERE season = ?", season)
