"""The stored days of one table, and the tables that format 1 knew by their name alone."""

from datetime import date

from .inputs import TableDay
from .ledger import Ledger


def of_origin(ledger: Ledger, origin: str) -> list[TableDay]:
    rows = ledger.rows("SELECT * FROM table_days WHERE origin = ? ORDER BY day", origin)
    return [TableDay(date.fromisoformat(day), *rest) for day, *rest in rows]


def namesakes(ledger: Ledger, name: str) -> list[str]:
    """The paths of the files of this name that were taken in."""
    sql = "SELECT path FROM files WHERE status IN ('accepted', 'duplicate') AND substr(path, ?) = ?"
    return [path for (path,) in ledger.rows(sql, -len(name) - 1, f"/{name}")]


def rename(ledger: Ledger, old: str, new: str) -> None:
    """Give a table's days another origin, but for those which that origin has already."""
    taken = {entry.day for entry in of_origin(ledger, new)}
    for entry in of_origin(ledger, old):
        if entry.day not in taken:
            heir = TableDay(entry.day, new, entry.sha256, entry.received)
            ledger.run("UPDATE layers SET owner = ? WHERE owner = ?", heir.owner, entry.owner)
            sql = "UPDATE table_days SET origin = ? WHERE day = ? AND origin = ?"
            ledger.run(sql, new, entry.day, old)


def read_again(ledger: Ledger, path: str) -> None:
    """Have the next scan take a file for changed."""
    ledger.run("UPDATE files SET signature = '' WHERE path = ?", path)


def modified_when_read(ledger: Ledger, path: str) -> float | None:
    """The time of modification that a file had when it was last taken in."""
    signature = ledger.value("SELECT signature FROM files WHERE path = ?", path)
    return int(signature.split(":")[1]) / 1e9 if signature else None
