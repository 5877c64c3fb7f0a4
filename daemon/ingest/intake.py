"""Take files into the state. Each is accepted, found to be a copy, kept waiting or rejected."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date
from pathlib import Path
from typing import Any, TypeVar

from ...state import files, inputs
from ..clock import local_day, local_moment, station_zone
from ..errors import InputError, ScarwatchError
from ..geo.grid import Grid
from ..geo.landcover import file_hash
from ..station import Station
from . import sources, tables, versions
from .headers import Header, read_header
from .isolation import reader
from .names import Stamp, stamp_in_tag
from .observation import Observation, observe
from .register import FutureFileError, Register
from .sources import Source

R = TypeVar("R")

_CLOCK_TOLERANCE = 3600  # seconds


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
        self.register = Register(station)
        self.days: set[date] = set()  # that the usable files were about, copies included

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
                current = coming or pool.submit(self._reading(source))
                coming = pool.submit(self._reading(scenes[0])) if self._ahead and scenes else None
                self._store_scene(source, current.result)
                del current
                if not scenes or self._day(scenes[0]) != self._day(source):
                    yield self._day(source)

    def survey(
        self, paths: list[Path], *, wait_for_sets: bool = False
    ) -> tuple[list[Path], deque[Source]]:
        """The tables, and the scenes in date order, from headers alone."""
        known = files.known(self._station.ledger) if paths else {}
        headers = self._headers(paths)
        sets = set(map(sources.channel_set, headers)) - {None}
        siblings = [Path(seen.path) for seen in known.values() if seen.channel_set in sets]
        headers += self._headers([p for p in siblings if p not in paths and p.exists()])
        headers.sort(key=lambda header: (self.register.modified([header.path]), header.path))

        scenes = []
        for source in sources.group(header for header in headers if not header.is_table):
            try:
                self._refuse_bad_date(source, source.paths[0], source.stamp, self._day(source))
                if not (wait_for_sets and self._keep_waiting(source)):
                    scenes.append(source)
            except InputError as error:
                self.register.reject(source.paths, error, sources.channel_set(source.headers[0]))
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
            self.register.look_at(path)
            try:
                headers.append(self._isolated(path, read_header, path, self._config))
            except (ScarwatchError, OSError) as error:
                self.register.reject([path], error)
            self._station.progress("")
        return headers

    def _isolated(self, what: object, function: Callable[..., R], *args: Any) -> R:
        return reader.call(what, self._config.input.read_timeout_seconds, function, *args)

    def _now(self) -> float:
        return self._station.clock()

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
            raise FutureFileError(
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
        until = self.register.arrived(source.paths) + self._config.input.set_timeout_seconds
        if until <= self._now():
            return False
        reason = f"waiting for the rest of its set: {', '.join(awaited)}"
        with self._station.ledger.transaction():
            name = sources.channel_set(source.headers[0])
            self.register.record(source.paths, "waiting", reason, name, until)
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
            return self.register.reject(source.paths, error, channel_set)
        if self.register.unchanged(source.paths):
            arrival = versions.Arrival(
                self.register.arrived(source.paths),
                self.register.modified(source.paths),
                self._again,
            )
            layers = result.observation.layers if result.observation else {}
            blobs = self._station.ledger.blobs.put_all(layers)
            with self._station.ledger.transaction():
                self._station.keep_grid(self._grid(source))
                outcome = versions.store_pass(
                    self._station, source, result.files, result.observation, blobs, arrival
                )
                self.register.record(source.paths, *outcome, channel_set)
                self._station.ledger.release(blobs.values())
            self.days.add(self._day(source))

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
            return self.register.reject([path], error)
        if self.register.unchanged([path]):
            arrived = self.register.arrived([path])
            changes = versions.table_changes(self._station, path, sha256, table, days, arrived)
            with self._station.ledger.transaction():
                self._station.keep_grid(site.grid)
                self.register.record(
                    [path], *versions.store_table(self._station, table, days, changes)
                )
            self.days.update(days)
