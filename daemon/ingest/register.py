"""Record what becomes of each file, as it was when we looked at it."""

import time
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import structlog

from ...state import files
from ..errors import InputError
from ..records.plain import digest
from ..station import Station
from ..text import path_text
from .folders import signature

log = structlog.get_logger()

_RETRY_SECONDS = 60  # for a fault that is not the file's own


class FutureFileError(InputError):
    def __init__(self, message: str, valid_from: float) -> None:
        super().__init__(message)
        self.valid_from = valid_from


class Register:
    """`days` are those that the usable files were about, copies included."""

    def __init__(self, station: Station) -> None:
        self.station, self.days = station, set[date]()
        self._signatures: dict[Path, str] = {}
        self.outcomes: dict[Path, files.FileRecord] = {}

    def _settings(self) -> str:
        config = self.station.config
        return digest([str(config.input), str(config.station), self.station.grid is None])

    def unhandled(self, whole: Mapping[Path, str]) -> list[Path]:
        """The files that are new or changed, or that deserve another try."""
        known, settings = files.known(self.station.ledger), self._settings()
        now = self.station.clock()
        return [
            path
            for path, current in whole.items()
            if not (seen := known.get(path_text(path)))
            or seen.signature != current
            or (seen.status == "rejected" and seen.settings != settings)
            or (seen.retry_at is not None and not seen.at <= now < seen.retry_at)
        ]

    def look_at(self, path: Path) -> None:
        self._signatures[path] = signature(path) or "0:0:0"

    def unchanged(self, paths: list[Path]) -> bool:
        """A file that changed under us is left for the next scan. One that was removed is fine."""
        return all(signature(path) in (None, self._signatures[path]) for path in paths)

    def _latest(self, paths: list[Path], field: int) -> float:
        return max(int(self._signatures[path].split()[0].split(":")[field]) for path in paths) / 1e9

    def modified(self, paths: list[Path]) -> float:
        return self._latest(paths, 1)

    def arrived(self, paths: list[Path]) -> float:
        """When the last file landed, so that our own downtime does not make a pass late."""
        return self.station.clock() - max(time.time() - self._latest(paths, 2), 0)

    def reject(self, paths: list[Path], error: Exception, channel_set: str | None = None) -> None:
        if not self.unchanged(paths):
            return
        reason, retry_at = str(error), None
        if isinstance(error, OSError):
            reason = f"{paths[0]}: cannot be read ({error.strerror}). Check its permissions"
        if isinstance(error, FutureFileError):
            # If the file was written at about the time it claims, it is our clock that is behind.
            if self.modified(paths) > error.valid_from - 86400:
                retry_at = error.valid_from
        elif not isinstance(error, InputError):
            retry_at = self.station.clock() + _RETRY_SECONDS
        with self.station.ledger.transaction():
            self.record(paths, "rejected", path_text(reason), channel_set, retry_at)

    def record(
        self,
        paths: list[Path],
        status: files.Status,
        reason: str,
        channel_set: str | None = None,
        retry_at: float | None = None,
        off_grid: int = 0,
    ) -> None:
        station = self.station
        for path in paths:
            record = files.FileRecord(
                path=path_text(path),
                signature=self._signatures[path],
                status=status,
                reason=reason,
                at=station.clock(),
                settings=self._settings(),
                channel_set=channel_set,
                retry_at=retry_at,
                off_grid=off_grid,
                present=path.is_relative_to(station.config.station.drop),
            )
            files.record(station.ledger, record)
            self.outcomes[path] = record
            say = log.error if status == "rejected" else log.info
            say(f"file {status}", file=record.path, reason=reason)
            station.progress("file")
