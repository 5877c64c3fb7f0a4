"""The fires that each agency has been alerted to. A rewind changes none of this."""

import json
from dataclasses import dataclass

from .ledger import Ledger


@dataclass(frozen=True)
class Told:
    """A fire as it stood on `day`: its outline as WKB in pixels, and what was near it."""

    agency: str
    alert: str
    day: str
    outline: bytes
    near: list[str]


def add(ledger: Ledger, entry: Told) -> None:
    ledger.put("told", entry)


def since(ledger: Ledger, agency: str, day: str) -> list[Told]:
    rows = ledger.rows("SELECT * FROM told WHERE agency = ? AND day >= ?", agency, day)
    return [Told(*(*plain, json.loads(near))) for *plain, near in rows]


def forget(ledger: Ledger, agency: str, alert: str) -> None:
    ledger.run("DELETE FROM told WHERE agency = ? AND alert = ?", agency, alert)
