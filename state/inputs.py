"""What each day is made from: satellite passes and the rows of hotspot tables."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

from .ledger import Ledger


@dataclass(frozen=True)
class Pass:
    """One scene. `replaced` lists the `content` hashes of its other, losing versions."""

    key: str
    day: date
    satellite: str
    acquired: float
    received: float
    coverage: float
    path: str
    content: str
    version: int
    modified: float
    replaced: list[str]
    facts: dict[str, object]

    @property
    def owner(self) -> str:
        return f"pass/{self.key}"

    @property
    def precedence(self) -> tuple[int, float]:
        return self.version, self.modified


@dataclass(frozen=True)
class TableDay:
    """One day's rows from the table at `origin`: its path from the drop folder, or in format 1
    only its name."""

    day: date
    origin: str
    sha256: str
    received: float

    @property
    def owner(self) -> str:
        return f"table/{self.day}/{self.origin}"


def _passes(ledger: Ledger, where: str, *values: object) -> list[Pass]:
    rows = ledger.rows(f"SELECT * FROM passes WHERE {where} ORDER BY day, acquired, key", *values)
    found: list[list[Any]] = [[key, date.fromisoformat(day), *rest] for key, day, *rest in rows]
    return [Pass(*row[:-2], *map(json.loads, row[-2:])) for row in found]


def find_pass(ledger: Ledger, key: str) -> Pass | None:
    return next(iter(_passes(ledger, "key = ?", key)), None)


def passes(ledger: Ledger, first: date, last: date | None = None) -> list[Pass]:
    return _passes(ledger, "day BETWEEN ? AND ?", first, last or first)


def acquired_at(ledger: Ledger, day: date, acquired: float) -> list[Pass]:
    return _passes(ledger, "day = ? AND acquired = ?", day, acquired)


def passes_with_layer(ledger: Ledger, name: str) -> list[Pass]:
    return _passes(ledger, "'pass/' || key IN (SELECT owner FROM layers WHERE name = ?)", name)


def sealed_with_layer(ledger: Ledger, name: str) -> list[Pass]:
    """The passes of finished, sealed days that still have this layer."""
    owners = "SELECT substr(owner, 6) FROM layers WHERE name = ? AND owner LIKE 'pass/%'"
    finished = "SELECT day FROM days WHERE sealed AND NOT stale"
    return _passes(ledger, f"key IN ({owners}) AND day IN ({finished})", name)


def has_imagery(ledger: Ledger) -> bool:
    return ledger.value("SELECT 1 FROM passes LIMIT 1") is not None


def tables(ledger: Ledger, day: date) -> list[TableDay]:
    rows = ledger.rows("SELECT * FROM table_days WHERE day = ? ORDER BY origin", day)
    return [TableDay(day, *row[1:]) for row in rows]


def last_received(ledger: Ledger) -> float | None:
    newest: float | None = ledger.value(
        "SELECT max(at) FROM (SELECT max(received) AS at FROM passes"
        " UNION SELECT max(received) FROM table_days)"
    )
    return newest
