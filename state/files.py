"""What became of each input file."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from .ledger import Ledger

Status = Literal["accepted", "duplicate", "superseded", "waiting", "rejected"]
_REMEMBER_GONE = 7 * 86400  # seconds; a share that is remounted in this time is not read again


@dataclass(frozen=True)
class FileRecord:
    """A file is tried again when its `signature` changes or at `retry_at`. A rejected one is
    also tried under other `settings`."""

    path: str
    signature: str
    status: Status
    reason: str
    at: float
    settings: str
    channel_set: str | None = None
    retry_at: float | None = None
    present: bool = True
    off_grid: int = 0  # of a table's rows


def record(ledger: Ledger, file: FileRecord) -> None:
    ledger.put("files", file)


def known(ledger: Ledger) -> dict[str, FileRecord]:
    """The files that are in the drop folder."""
    return {row[0]: FileRecord(*row) for row in ledger.rows("SELECT * FROM files WHERE present")}


def of_set(ledger: Ledger, channel_set: str) -> list[str]:
    return [
        path for (path,) in ledger.rows("SELECT path FROM files WHERE channel_set = ?", channel_set)
    ]


def with_status(ledger: Ledger, status: Status) -> list[FileRecord]:
    rows = ledger.rows("SELECT * FROM files WHERE status = ? ORDER BY at DESC, path", status)
    return [FileRecord(*row) for row in rows]


def note_present(ledger: Ledger, paths: Collection[str], now: float) -> None:
    """Mark which files are in the drop folder, and forget those long gone."""
    present = {path for (path,) in ledger.rows("SELECT path FROM files WHERE present")}
    for path in present.symmetric_difference(paths):
        ledger.run("UPDATE files SET present = ? WHERE path = ?", path in paths, path)
    for (path,) in ledger.rows(
        "SELECT path FROM files WHERE NOT present AND at < ?", now - _REMEMBER_GONE
    ):
        if path not in present:  # else it went only just now
            ledger.run("DELETE FROM files WHERE path = ?", path)


def last_handled(ledger: Ledger) -> float:
    return float(ledger.value("SELECT max(at) FROM files WHERE status = 'accepted'") or 0)


def rows_off_grid(ledger: Ledger) -> int:
    return int(ledger.value("SELECT total(off_grid) FROM files"))
