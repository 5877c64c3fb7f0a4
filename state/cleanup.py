"""Delete what nothing refers to any more."""

from datetime import date

from . import seasons
from .ledger import Ledger
from .locks import blobs_pinned


def delete_released(ledger: Ledger) -> None:
    """Delete the blobs that commits have let go of, unless a backup or a check is reading."""
    with blobs_pinned(ledger.state, to_delete=True) as free:
        if free and ledger.value("SELECT 1 FROM released"):
            unused = "SELECT blob FROM released WHERE blob NOT IN (SELECT blob FROM layers)"
            for (blob,) in ledger.rows(unused):
                ledger.blobs.path(blob).unlink(missing_ok=True)
            ledger.run("DELETE FROM released")


def delete_orphans(ledger: Ledger) -> None:
    """Delete the blobs that a crash or a failed write left with no reference."""
    with blobs_pinned(ledger.state, to_delete=True) as free:
        if free:
            used = {blob for (blob,) in ledger.rows("SELECT blob FROM layers")}
            for path in ledger.blobs:
                if path.name not in used:
                    path.unlink()


def forget_season(ledger: Ledger, season: int, first: date, last: date) -> None:
    """Drop a season's days, inputs and daily products. Its season map stays."""
    for prefix in ("pass/", "table/", "day/", "view/", "product/daily/"):
        ledger.run(
            "DELETE FROM layers WHERE owner BETWEEN ? AND ?", f"{prefix}{first}", f"{prefix}{last}~"
        )
    ledger.set_layers(seasons.composites_owner(season), {})
    for table in ("passes", "table_days", "days", "expected"):
        ledger.run(f"DELETE FROM {table} WHERE day BETWEEN ? AND ?", first, last)
    for table in ("products", "outbox"):
        ledger.run(
            f"DELETE FROM {table} WHERE kind = 'daily' AND name BETWEEN ? AND ?", first, last
        )
    alerts = "kind = 'alert' AND name BETWEEN ? AND ?"
    ledger.run(f"DELETE FROM outbox WHERE {alerts}", first, f"{last}~")
    ledger.run("DELETE FROM told WHERE day <= ?", last)
    ledger.run("DELETE FROM seasons WHERE season = ?", season)
    ledger.set_meta("forgotten_through", last.isoformat())
