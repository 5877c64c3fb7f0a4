"""Take files into the state. Each is accepted, found to be a copy, kept waiting or rejected."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date
from pathlib import Path
from typing import Any, TypeVar

import structlog

from ...state import files, inputs
from ..clock import local_day, local_moment, station_zone
from ..errors import InputError, ScarwatchError
from ..geo.grid import Grid
from ..geo.landcover import file_hash
from ..station import Station, digest
from ..text import path_text
from . import sources, tables, versions
from .headers import Header, read_header
from .isolation import reader
from .names import Stamp, stamp_in_tag
from .observation import Observation, observe
from .sources import Source
from .watch import signature

log = structlog.get_logger()
R = TypeVar("R")

_CLOCK_TOLERANCE = 3600  # seconds
_RETRY_SECONDS = 60  # for a fault that is not the file's own


class _FutureFileError(InputError):
    def __init__(self, message: str, valid_from: float) -> None:
        super().__init__(message)
        self.valid_from = valid_from


@dataclass(frozen=True)
class _Read:
    files: list[dict[str, str]]
    observation: Observation | None  # None where the stored pass has the same content


class Intake:
    """`again` reads files whose content is already stored. `ahead` reads the next file while
    the caller works on this one, at the cost of memory."""

    def __init__(self, station: Station, *, again: bool = False, ahead: bool = False) -> None:
        self._station, self._config = station, station.config
        self._again, self._ahead = again, ahead
        self._signatures: dict[Path, str] = {}
        self._known: dict[str, files.FileRecord] = {}
        self.outcomes: dict[Path, files.FileRecord] = {}

    def _settings(self) -> str:
        config = self._config
        return digest([config.input, config.station, self._station.grid is None])

    def unhandled(self, whole: Mapping[Path, str]) -> list[Path]:
        """The files that are new or changed, or that deserve another try."""
        known, settings, now = files.known(self._station.ledger), self._settings(), self._now()
        return [
            path
            for path, current in whole.items()
            if not (seen := known.get(path_text(path)))
            or seen.signature != current
            or (seen.status == "rejected" and seen.settings != settings)
            or (seen.retry_at is not None and not seen.at <= now < seen.retry_at)
        ]

    def take(self, paths: list[Path], *, wait_for_sets: bool = False) -> Iterator[date]:
        """Store the files in date order, yielding each day once all of its scenes are in."""
        table_paths, scenes = self.survey(paths, wait_for_sets=wait_for_sets)
        while scenes and self._station.grid is None:
            first = scenes.popleft()
            self._store_scene(first, self._reading(first))
        for path in table_paths:
            self._store_table(path)
        with ThreadPoolExecutor(1) as pool:
            coming: Future[_Read] | None = None
            while scenes and not self._station.stopping():
                source = scenes.popleft()
                current = coming.result if coming else self._reading(source)
                if self._ahead and not coming:
                    current = pool.submit(current).result
                coming = pool.submit(self._reading(scenes[0])) if self._ahead and scenes else None
                self._store_scene(source, current)
                del current
                if not scenes or self._day(scenes[0]) != self._day(source):
                    yield self._day(source)

    def survey(
        self, paths: list[Path], *, wait_for_sets: bool = False
    ) -> tuple[list[Path], deque[Source]]:
        """The tables, and the scenes in date order, from headers alone."""
        self._known = files.known(self._station.ledger)
        headers = self._headers(paths)
        sets = set(map(sources.channel_set, headers)) - {None}
        siblings = [Path(seen.path) for seen in self._known.values() if seen.channel_set in sets]
        headers += self._headers([p for p in siblings if p not in paths and p.exists()])
        headers.sort(key=lambda header: (self._modified(header.path), header.path))

        scenes = []
        for source in sources.group(header for header in headers if not header.is_table):
            try:
                self._refuse_bad_date(source, source.paths[0], source.stamp, self._day(source))
                if not (wait_for_sets and self._keep_waiting(source)):
                    scenes.append(source)
            except InputError as error:
                self._reject(source.paths, error, sources.channel_set(source.headers[0]))
        scenes.sort(key=lambda source: (self._day(source), str(source.stamp)))
        return sorted(header.path for header in headers if header.is_table), deque(scenes)

    def last_day(self, paths: list[Path]) -> date | None:
        """The latest day in these files that is not in the future. Nothing is recorded."""
        found = []
        for path in paths:
            with suppress(ScarwatchError, OSError):
                header = self._isolated(path, read_header, path, self._config)
                if header.is_table:
                    table = self._isolated(path, tables.read_table, path, self._config.input)
                    found += [date.fromisoformat(when[:10]) for when in table.times]
                else:
                    found.append(Source((header,)).stamp.day)
            self._station.progress("")
        return max((day for day in found if day <= local_day(self._now(), UTC)), default=None)

    def _headers(self, paths: list[Path]) -> list[Header]:
        headers = []
        for path in paths:
            if self._station.stopping():
                return []
            self._signatures[path] = signature(path) or ""
            try:
                headers.append(self._isolated(path, read_header, path, self._config))
            except (ScarwatchError, OSError) as error:
                self._reject([path], error)
            self._station.progress("")
        return headers

    def _isolated(self, what: object, function: Callable[..., R], *args: Any) -> R:
        return reader.call(what, self._config.input.read_timeout_seconds, function, *args)

    def _now(self) -> float:
        return self._station.clock()

    def _stat_seconds(self, path: Path, field: int) -> float:
        return int((self._signatures[path] or "0:0:0").split()[0].split(":")[field]) / 1e9

    def _modified(self, path: Path) -> float:
        return self._stat_seconds(path, 1)

    def _arrived(self, paths: list[Path]) -> float:
        """When the last file landed, so that our own downtime does not make a pass late."""
        age = time.time() - max(self._stat_seconds(path, 2) for path in paths)
        return self._now() - max(age, 0)

    def _grid(self, source: Source) -> Grid:
        return self._station.site.grid if self._station.grid else source.grid(self._config.input)

    def _day(self, source: Source) -> date:
        longitude = self._grid(source).centre[0]
        return source.day(station_zone(self._config.station.timezone, longitude))

    def _refuse_bad_date(self, what: object, path: Path, stamp: Stamp, day: date) -> None:
        valid_from = stamp.moment.timestamp() if stamp.moment else local_moment(day, UTC)
        if not stamp.moment and self._station.grid:
            valid_from = min(valid_from, local_moment(day, self._station.site.zone))
        if valid_from - _CLOCK_TOLERANCE > self._now():
            raise _FutureFileError(
                f"{what}: is dated {stamp}, in the future (today is {local_day(self._now(), UTC)} "
                "in UTC), and is quarantined. Correct its date, or this machine's clock",
                valid_from,
            )
        if day.isoformat() <= (self._station.ledger.meta("forgotten_through") or ""):
            raise InputError(
                f"{path}: is dated {stamp}, in a season that retention has removed. Process it "
                "in a station with a state of its own"
            )

    def _keep_waiting(self, source: Source) -> bool:
        if not (awaited := source.awaited(self._config.input)):
            return False
        # Counted from the newest member's arrival, so that a restart does not begin the wait anew.
        until = self._arrived(source.paths) + self._config.input.set_timeout_seconds
        if until <= self._now():
            return False
        reason = f"waiting for the rest of its set: {', '.join(awaited)}"
        with self._station.ledger.transaction():
            name = sources.channel_set(source.headers[0])
            self._record(source.paths, "waiting", reason, name, until)
        return True

    def _reading(self, source: Source) -> Callable[[], _Read]:
        """The slow part of taking a scene, in a form that any thread may run."""
        grid = self._grid(source)
        key = source.key(station_zone(self._config.station.timezone, grid.centre[0]))
        stored = None if self._again else inputs.find_pass(self._station.ledger, key)

        def hashes() -> list[dict[str, str]]:
            return [{"name": path.name, "sha256": file_hash(path)} for path in sorted(source.paths)]

        def read() -> _Read:
            with ThreadPoolExecutor(1) as pool:
                named = pool.submit(hashes)
                if stored and stored.content == versions.content_of(named.result()):
                    return _Read(named.result(), None)
                observation = self._isolated(source, observe, source, self._config, grid)
            return _Read(named.result(), observation)

        return read

    def _store_scene(self, source: Source, read: Callable[[], _Read]) -> None:
        channel_set = sources.channel_set(source.headers[0])
        try:
            result = read()
        except (ScarwatchError, OSError) as error:
            return self._reject(source.paths, error, channel_set)
        if self._still_as_read(source.paths):
            arrival = versions.Arrival(
                self._arrived(source.paths), max(map(self._modified, source.paths)), self._again
            )
            layers = result.observation.layers if result.observation else {}
            blobs = self._station.ledger.blobs.put_all(layers)
            with self._station.ledger.transaction():
                self._station.keep_grid(self._grid(source))
                outcome = versions.store_pass(
                    self._station, source, result.files, result.observation, blobs, arrival
                )
                self._record(source.paths, *outcome, channel_set)
                self._station.ledger.release(blobs.values())

    def _store_table(self, path: Path) -> None:
        try:
            if self._station.grid is None:
                raise InputError(
                    f"{path}: a hotspot table needs a grid to go on. Set [grid], or send a mosaic"
                )
            site, sha256 = self._station.site, file_hash(path)
            table = self._isolated(path, tables.read_table, path, self._config.input)
            days = tables.by_day(table, site.grid, site.zone)
            if latest := stamp_in_tag(max(table.times, default="")):
                self._refuse_bad_date(path, path, latest, max(days))
        except (ScarwatchError, OSError) as error:
            return self._reject([path], error)
        if self._still_as_read([path]):
            arrived = self._arrived([path])
            changes = versions.table_changes(self._station, path, sha256, table, days, arrived)
            with self._station.ledger.transaction():
                self._station.keep_grid(site.grid)
                self._record([path], *versions.store_table(self._station, table, days, changes))

    def _still_as_read(self, paths: list[Path]) -> bool:
        """A file that changed under us is left for the next scan. One that was removed is fine."""
        return all(signature(path) in (None, self._signatures[path]) for path in paths)

    def _reject(self, paths: list[Path], error: Exception, channel_set: str | None = None) -> None:
        if not self._still_as_read(paths):
            return
        reason, retry_at = path_text(str(error)), None
        if isinstance(error, OSError):
            reason = path_text(
                f"{paths[0]}: cannot be read ({error.strerror}). Check its permissions"
            )
        if isinstance(error, _FutureFileError):
            # If the file was written at about the time it claims, it is our clock that is behind.
            if self._modified(paths[0]) > error.valid_from - 86400:
                retry_at = error.valid_from
        elif not isinstance(error, InputError):
            retry_at = self._now() + _RETRY_SECONDS
        with self._station.ledger.transaction():
            self._record(paths, "rejected", reason, channel_set, retry_at)

    def _record(
        self,
        paths: list[Path],
        status: files.Status,
        reason: str,
        channel_set: str | None = None,
        retry_at: float | None = None,
    ) -> None:
        for path in paths:
            name = path_text(path)
            record = files.FileRecord(
                name, self._signatures[path], status, reason, self._now(), self._settings(),
                channel_set, retry_at, path.is_relative_to(self._config.station.drop),
            )  # fmt: skip
            files.record(self._station.ledger, record)
            self.outcomes[path] = record
            say = log.error if status == "rejected" else log.info
            say(f"file {status}", file=name, reason=reason)
            self._station.progress("file")
