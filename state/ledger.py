"""The SQLite ledger: connections, transactions, the format version, and references to blobs."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import astuple
from datetime import date
from pathlib import Path
from typing import Any

from .blobs import Blobs
from .durable import make_folder
from .errors import StateError
from .locks import blobs_pinned, sole_writer

FORMAT = 2
LEDGER = "ledger.sqlite"


class Ledger:
    """One thread's connection. Open it with `writing` or `visiting`."""

    def __init__(self, state: Path, mode: str) -> None:
        self.state, self.blobs = state, Blobs(state)
        uri = f"{(state / LEDGER).absolute().as_uri()}?mode={mode}"
        # SQLite cannot read a WAL file without writing beside it, unless it is told that nothing
        # else will. Format 1's backups are such files.
        if mode == "ro" and not (os.access(state, os.W_OK) or (state / f"{LEDGER}-wal").exists()):
            uri += "&immutable=1"
        self.connection = sqlite3.connect(uri, uri=True, timeout=30, isolation_level=None)

    def close(self) -> None:
        self.connection.close()

    def run(self, sql: str, *values: object) -> sqlite3.Cursor:
        plain = [value.isoformat() if isinstance(value, date) else value for value in values]
        return self.connection.execute(sql, plain)

    def rows(self, sql: str, *values: object) -> list[Any]:
        return self.run(sql, *values).fetchall()

    def value(self, sql: str, *values: object) -> Any:
        found = self.rows(sql, *values)
        return found[0][0] if found else None

    def put(self, table: str, record: Any) -> None:
        """Insert or replace a dataclass whose fields are the table's columns, in order."""
        values = [json.dumps(v) if isinstance(v, dict | list) else v for v in astuple(record)]
        self.run(f"REPLACE INTO {table} VALUES ({', '.join('?' * len(values))})", *values)

    @contextmanager
    def transaction(self, kind: str = "IMMEDIATE") -> Iterator[None]:
        self.run(f"BEGIN {kind}")
        try:
            yield
            self.commit()
        finally:
            self.connection.rollback()

    def commit(self) -> None:
        self.connection.commit()

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Read one consistent moment, with all of its blobs kept in place."""
        with blobs_pinned(self.state), self.transaction("DEFERRED"):
            yield

    def meta(self, key: str) -> Any:
        return json.loads(self.value("SELECT value FROM meta WHERE key = ?", key) or "null")

    def set_meta(self, key: str, value: object) -> None:
        self.run("REPLACE INTO meta VALUES (?, ?)", key, json.dumps(value))

    def layers(self, owner: str) -> dict[str, str]:
        return dict(
            self.rows("SELECT name, blob FROM layers WHERE owner = ? ORDER BY rowid", owner)
        )

    def layers_under(self, prefix: str) -> dict[str, dict[str, str]]:
        """The layers of every owner whose name starts so."""
        found: dict[str, dict[str, str]] = {}
        within = "SELECT * FROM layers WHERE owner >= ? AND owner < ? || x'ff' ORDER BY rowid"
        for owner, name, blob in self.rows(within, prefix, prefix):
            found.setdefault(owner, {})[name] = blob
        return found

    def set_layers(self, owner: str, layers: Mapping[str, str]) -> None:
        self.run("DELETE FROM layers WHERE owner = ?", owner)
        for name, blob in layers.items():
            self.run("INSERT INTO layers VALUES (?, ?, ?)", owner, name, blob)

    def release(self, blobs: Iterable[str]) -> None:
        """Offer blobs for deletion. Any that something refers to will stay."""
        for blob in blobs:
            self.run("INSERT OR IGNORE INTO released VALUES (?)", blob)

    def read_layer(self, owner: str, name: str) -> bytes | None:
        blob = self.value("SELECT blob FROM layers WHERE owner = ? AND name = ?", owner, name)
        return self.blobs.get(blob) if blob else None

    def upgrade(self) -> None:
        """From nothing, or from format 1. A crash leaves it as it was."""
        if (found := self.format()) < FORMAT:
            name = "from_format_1.sql" if found else "schema.sql"
            script = Path(__file__).with_name(name).read_text()
            self.connection.executescript(
                f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {FORMAT}"
            )
            self.commit()

    def format(self) -> int:
        try:
            found = int(self.value("PRAGMA user_version"))
        except sqlite3.DatabaseError as error:
            raise StateError(
                f"{self.state / LEDGER} cannot be read ({error}). Check the disk and the folder's "
                "permissions; if the file is damaged, restore a backup with `scarwatch restore`"
            ) from error
        if found > FORMAT:
            raise StateError(
                f"{self.state} has format version {found}, newer than this Scarwatch's {FORMAT}. "
                "Upgrade Scarwatch; the state was not changed"
            )
        return found


def exists(state: Path) -> bool:
    if not (state / LEDGER).exists():
        return False
    with closing(Ledger(state, "ro")) as ledger:
        return ledger.format() > 0


@contextmanager
def writing(state: Path) -> Iterator[Ledger]:
    """Open the state as its one writer, creating it if there is none."""
    make_folder(state)
    with sole_writer(state), closing(Ledger(state, "rwc")) as ledger:
        if ledger.format() == 0 and any(ledger.blobs):
            raise StateError(
                f"{state} holds data but its {LEDGER} is missing or empty. Restore a backup with "
                "`scarwatch restore`, or move the folder away to start afresh"
            )
        ledger.run("PRAGMA journal_mode = WAL")
        ledger.run("PRAGMA synchronous = FULL")
        ledger.upgrade()
        yield ledger


@contextmanager
def as_stored(state: Path, mode: str = "ro") -> Iterator[Ledger]:
    """Open the state in whichever format it has, to check or copy it."""
    if not exists(state):
        raise StateError(f"{state} holds no state yet. Start with `scarwatch run` or `process`")
    with closing(Ledger(state, mode)) as ledger:
        yield ledger


@contextmanager
def visiting(state: Path, *, outbox: bool = False) -> Iterator[Ledger]:
    """Open the state beside its writer: to read, or with `outbox` to update deliveries too.

    Reading an older format changes nothing: a copy of the ledger is upgraded in memory.
    """
    with as_stored(state, "rw" if outbox else "ro") as ledger:
        if ledger.format() < FORMAT and outbox:
            with sole_writer(state):
                ledger.upgrade()
        elif ledger.format() < FORMAT:
            with closing(ledger.connection) as stored:
                ledger.connection = sqlite3.connect(":memory:", isolation_level=None)
                stored.backup(ledger.connection)
            ledger.upgrade()
        yield ledger


@contextmanager
def blank() -> Iterator[Ledger]:
    """An empty ledger in memory, which answers for a station that has not started yet."""
    with closing(Ledger(Path(), "memory")) as ledger:
        ledger.upgrade()
        yield ledger
