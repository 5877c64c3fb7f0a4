"""Each season's standing: whether its map is current, and its stored composites."""

from dataclasses import dataclass
from datetime import date

from .ledger import Ledger


@dataclass(frozen=True)
class Season:
    season: int
    version: int
    mapped: int | None
    needs_rebuild: bool
    error: str | None
    failed_at: float | None


def every(ledger: Ledger) -> list[Season]:
    return [Season(*row) for row in ledger.rows("SELECT * FROM seasons ORDER BY season")]


def find(ledger: Ledger, season: int) -> Season | None:
    return next((found for found in every(ledger) if found.season == season), None)


def changed(ledger: Ledger, season: int) -> None:
    """A change also gives a failed map another try at once."""
    ledger.run(
        "UPDATE seasons SET version = version + 1, failed_at = NULL WHERE season = ?", season
    )


def set_needs_rebuild(ledger: Ledger, season: int, needed: bool) -> None:
    ledger.run("UPDATE seasons SET needs_rebuild = ? WHERE season = ?", needed, season)


def mapped(ledger: Ledger, season: int) -> None:
    ledger.run(
        "UPDATE seasons SET mapped = version, error = NULL, failed_at = NULL WHERE season = ?",
        season,
    )


def failed(ledger: Ledger, season: int, error: str, now: float) -> None:
    ledger.run("UPDATE seasons SET error = ?, failed_at = ? WHERE season = ?", error, now, season)


def composites_owner(season: int) -> str:
    return f"composites/{season}"


def composites(ledger: Ledger, season: int) -> dict[date, str]:
    """The blob of each composite, by its first day. It holds the passes of sealed days only."""
    layers = ledger.layers(composites_owner(season))
    return {date.fromisoformat(start): blob for start, blob in layers.items()}


def set_composite(ledger: Ledger, season: int, start: date, blob: str) -> None:
    owner = composites_owner(season)
    ledger.set_layers(owner, ledger.layers(owner) | {start.isoformat(): blob})
