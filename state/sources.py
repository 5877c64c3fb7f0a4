"""The static sources that each season hands on. They outlive the season's own days."""

from .ledger import Ledger

_LAYER = "sources"


def _owner(season: int) -> str:
    return f"sources/{season}"


def inherited(ledger: Ledger, season: int) -> str | None:
    """The blob that the latest earlier season handed on, if any did."""
    latest = "SELECT blob FROM layers WHERE owner > 'sources/' AND owner < ? ORDER BY owner DESC"
    found: str | None = ledger.value(latest, _owner(season))
    return found


def hand_on(ledger: Ledger, season: int, blob: str | None) -> None:
    """Note what a season's last day knows. If that is news, the next season's days are due again,
    and those that can no longer be rewound need a rebuild."""
    if blob == ledger.layers(_owner(season)).get(_LAYER):
        return
    before = inherited(ledger, season + 1)
    ledger.set_layers(_owner(season), {_LAYER: blob} if blob else {})
    if inherited(ledger, season + 1) != before:
        following = ledger.value("SELECT min(season) FROM days WHERE season > ?", season)
        ledger.run("UPDATE days SET stale = 1 WHERE season = ? AND NOT sealed", following)
        ledger.run(
            "UPDATE seasons SET needs_rebuild = 1 "
            "WHERE season > ? AND season IN (SELECT season FROM days WHERE sealed)",
            season,
        )
