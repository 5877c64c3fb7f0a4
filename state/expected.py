"""The passes that the station expects, and what became of each."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from .ledger import Ledger

Status = Literal["expected", "received", "late", "partial", "missed"]


@dataclass(frozen=True)
class Expected:
    """An empty `satellite` means the day's data from any source."""

    key: str
    day: date
    satellite: str
    start: float
    end: float
    due: float
    status: Status = "expected"


def record(ledger: Ledger, expected: Expected) -> None:
    ledger.put("expected", expected)


def since(ledger: Ledger, first: date = date.min) -> list[Expected]:
    rows = ledger.rows("SELECT * FROM expected WHERE day >= ? ORDER BY due, key", first)
    return [Expected(key, date.fromisoformat(day), *rest) for key, day, *rest in rows]


def withdraw(ledger: Ledger, expected: Expected) -> None:
    ledger.run("DELETE FROM expected WHERE key = ?", expected.key)


def key_near(ledger: Ledger, satellite: str, start: float, seconds: float) -> str | None:
    sql = "SELECT key FROM expected WHERE satellite = ? AND start BETWEEN ? AND ?"
    key: str | None = ledger.value(sql, satellite, start - seconds, start + seconds)
    return key
