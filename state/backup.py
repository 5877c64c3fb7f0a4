"""Check, copy and restore the state. Checking and copying are safe beside a running service."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from .blobs import Blobs
from .durable import PARTIAL, make_folder, sync_folder
from .errors import StateError
from .ledger import LEDGER, Ledger, as_stored


def problems(ledger: Ledger) -> list[str]:
    """Every fault in the ledger, and every blob that is missing or does not match its hash."""
    with ledger.snapshot():
        try:
            found = [f"{LEDGER}: {row[0]}" for row in ledger.rows("PRAGMA integrity_check")]
            blobs = ledger.rows("SELECT blob, owner || '/' || name FROM layers GROUP BY blob")
        except sqlite3.DatabaseError as error:
            return [f"{LEDGER}: {error}"]
        found = [problem for problem in found if problem != f"{LEDGER}: ok"]
        for blob, user in blobs:
            try:
                ledger.blobs.get(blob)
            except StateError:
                found.append(f"{user}: {ledger.blobs.path(blob)} is missing or damaged")
    return found


def copy_state(source: Path, target: Path) -> None:
    """Copy one consistent moment of a state to a new folder, checking every blob on the way."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise StateError(
            f"{target} is not empty, and nothing is ever overwritten. Move it away, or name a new "
            "folder"
        )
    partial = target.with_name(f".{target.name}{PARTIAL}")
    # An empty folder that exists may be a mount point or belong to the service, so it is kept.
    staging = target if target.exists() else partial
    shutil.rmtree(partial, ignore_errors=True)
    with as_stored(source) as ledger, ledger.snapshot():
        make_folder(staging)
        blobs, unfinished = Blobs(staging), staging / f".{LEDGER}{PARTIAL}"
        for (blob,) in ledger.rows("SELECT DISTINCT blob FROM layers"):
            blobs.put(ledger.blobs.get(blob))
        with closing(sqlite3.connect(unfinished)) as copy:
            ledger.connection.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # so that it reads from a read-only place
    unfinished.replace(staging / LEDGER)
    sync_folder(staging)
    if staging != target:
        staging.replace(target)
        sync_folder(target.parent)
