"""The drop folder. Scans say what is there; events only wake us, and hint at who is writing."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import structlog
from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from ..config import Config
from .folders import data_files
from .folders import signature as signature
from .writers import is_open_for_writing

log = structlog.get_logger()

_AFTER_RENAME = 0.05  # seconds of stillness for a file that arrived whole
_OPEN_WRITER = 120  # seconds of stillness after which a writer that never closed is given up on
_NEW_FOLDER = 1  # seconds in which the files of a new folder may have been opened unseen
_POLL = 0.2
_SETTLED = -float("inf")


@dataclass(frozen=True)
class Scan:
    """The signatures of the files that are whole, and the files that may not be yet."""

    whole: dict[Path, str]
    unsettled: list[Path]
    readable: bool


class DropFolder(events.FileSystemEventHandler):
    """Events name a file by its real path, since a link itself cannot be watched."""

    def __init__(self, config: Config, wake: Callable[[], None]) -> None:
        self._config, self._wake = config, wake
        self._still_since: dict[Path, tuple[str, float]] = {}
        # By real path: "arrived", "opened", "writing", "changed", or "unseen" in a new folder.
        self._activity: dict[str, str] = {}
        self._new_folders: dict[str, float] = {}
        self._observer: BaseObserver | None = None
        self._watched: dict[str, tuple[int, int]] | None = {}
        self._linked: set[Path] = set()

    def scan(self) -> Scan:
        station, now = self._config.station, time.monotonic()
        readable = os.access(station.drop, os.R_OK | os.X_OK) and station.drop.is_dir()
        self._keep_watching([station.drop, *self._linked] if readable else [])
        whole, unsettled, still_since = {}, [], {}
        barred = station.state, station.products
        for path in data_files(station.drop, self._config.input.ignore, barred):
            if (current := signature(path)) is None:
                continue
            before, since = self._still_since.get(path, (None, now))
            since = since if before == current else now
            if since == _SETTLED or self._has_settled(path, now - since):
                whole[path], since = current, _SETTLED
            else:
                unsettled.append(path)
            still_since[path] = current, since
        self._still_since = still_since
        folders = {path.parent for path in still_since}
        folders = {above for folder in folders for above in (folder, *folder.parents)}
        self._linked = {f for f in folders if station.drop in f.parents and f.is_symlink()}
        self._forget(now)
        return Scan(whole, unsettled, readable)

    def _has_settled(self, path: Path, still: float) -> bool:
        if still < self._stillness_needed(path):
            return False
        if still < _OPEN_WRITER and is_open_for_writing(path):
            return False
        self._activity.pop(os.path.realpath(path), None)
        return True

    def _forget(self, now: float) -> None:
        for name in [name for name in list(self._activity) if not os.path.lexists(name)]:
            self._activity.pop(name, None)
        for name, made in list(self._new_folders.items()):
            if now - made > _NEW_FOLDER:
                self._new_folders.pop(name, None)

    def seconds_to_next_scan(self, scan: Scan) -> float:
        if not scan.unsettled:
            return self._config.watch.scan_seconds
        return min(_POLL, *map(self._stillness_needed, scan.unsettled))

    def _stillness_needed(self, path: Path) -> float:
        usual = self._config.watch.settle_seconds
        special = {"arrived": min(_AFTER_RENAME, usual), "writing": max(_OPEN_WRITER, usual)}
        doing = self._activity.get(os.path.realpath(path), "")
        in_parts = path.suffix.lower() in (".shp", ".shx", ".dbf")  # which come one by one
        return usual if doing == "arrived" and in_parts else special.get(doing, usual)

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        path, kind = os.fsdecode(getattr(event, "src_path", "")), event.event_type
        doing = self._activity.get(path)
        if event.is_directory:
            if kind in ("deleted", "moved") and path in (self._watched or ()):
                self._watched = None  # a new folder may reuse the old one's inode
            elif kind == "created":
                self._new_folders[path] = time.monotonic()
        elif kind == "moved":
            moved = os.fsdecode(event.dest_path)
            self._activity[moved] = doing if doing == "writing" else "arrived"
        elif kind == "created" and path.rpartition("/")[0] in self._new_folders:
            self._activity.setdefault(path, "unseen")
        elif kind == "created":
            self._activity[path] = "arrived"
        elif kind == "opened" and doing != "writing":
            self._activity[path] = "opened"
        elif kind == "modified":
            is_open = doing in ("opened", "writing") or (doing == "unseen" and _just_written(path))
            self._activity[path] = "writing" if is_open else "changed"
        elif kind == "closed" or (kind == "closed_no_write" and doing == "opened"):
            self._activity.pop(path, None)
        # Our own reading raises the open and close events, and a copy raises thousands of writes.
        if kind not in ("opened", "closed_no_write") and (kind, doing) != ("modified", "writing"):
            self._wake()

    def _keep_watching(self, folders: list[Path]) -> None:
        """An observer goes deaf without a sign when its folder is replaced, so compare inodes."""
        wanted = {}
        for folder in folders if self._config.watch.events else ():
            with suppress(OSError):
                wanted[os.path.realpath(folder)] = (found := folder.stat()).st_dev, found.st_ino
        if wanted == self._watched and (self._observer is None or self._observer.is_alive()):
            return
        self.close()
        self._watched = wanted
        if wanted:
            observer = Observer()
            try:
                for real in wanted:
                    observer.schedule(self, real, recursive=True)
                observer.start()
                self._observer = observer
            except OSError as error:
                observer.unschedule_all()
                log.warning("no file events; scanning at intervals", reason=str(error))

    def close(self) -> None:
        if self._observer:
            self._observer.stop()
            self._observer.join(5)
            self._observer = None
        self._activity.clear()


def _just_written(path: str) -> bool:
    """Whether the last change was to its content. A change of mode or times has no `closed`."""
    with suppress(OSError):
        return (found := Path(path).stat()).st_mtime_ns == found.st_ctime_ns
    return False
