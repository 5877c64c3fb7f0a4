"""How each download stands. This is kept beside its files, so none waits on the ledger."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import msgspec

from ....state.durable import write_file
from ...config import Config
from ...config.downloads import Download

_FILE = ".standing.json"
_LEAST_SILENCE = 3600  # seconds


class Record(msgspec.Struct, kw_only=True):
    """`owed_from` is the first day, in UTC, for which rows may yet be had."""

    began_at: float
    succeeded_at: float | None = None
    error: str | None = None
    not_before: float = 0
    owed_from: date | None = None


@dataclass(frozen=True)
class Standing:
    """`error` is that of the last try. A `silent` source has given no table for three of its
    intervals, and for an hour at least."""

    name: str
    succeeded_at: float | None
    error: str | None
    silent: bool


def folder_of(config: Config, download: Download) -> Path:
    return config.station.downloads / download.name


def load(folder: Path) -> Record | None:
    try:
        return msgspec.json.decode((folder / _FILE).read_bytes(), type=Record)
    except (OSError, msgspec.DecodeError):
        return None


def save(folder: Path, record: Record) -> None:
    write_file(folder / _FILE, msgspec.json.encode(record))


def distinct(config: Config) -> list[Download]:
    return list({download.name: download for download in config.download}.values())


def standings(config: Config, now: float) -> list[Standing]:
    found = []
    for download in distinct(config):
        record = load(folder_of(config, download)) or Record(began_at=now)
        waited = now - (record.succeeded_at or record.began_at)
        silent = waited > max(3 * 60 * download.every_minutes, _LEAST_SILENCE)
        found.append(Standing(download.name, record.succeeded_at, record.error, silent))
    return found
