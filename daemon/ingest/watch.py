"""The drop folder. Scans say what is there; events only wake us, and hint at who is writing."""

import fnmatch
import os
import stat
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import structlog
from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from ..config import Config
from ..geo.rasters import envi_header

log = structlog.get_logger()

_NOT_DATA = (
    ".*", "*~", "*.part", "*.partial", "*.filepart", "*.tmp", "*.temp", "*.crdownload", "*.lock",
    "*.hdr", "*.aux.xml", "*.ovr", "*.prj", "*.tfw", "*.md5", "*.sha256", "lost+found",
)  # fmt: skip
_AFTER_RENAME = 0.05  # seconds of stillness for a file that arrived whole
_OPEN_WRITER = 120  # seconds of stillness after which a writer that never closed is given up on
_POLL = 0.2


def data_files(folder: Path, ignore: Sequence[str]) -> Iterator[Path]:
    """The files in a folder and below it, less temporary names and sidecars."""

    def wanted(name: str) -> bool:
        return not any(fnmatch.fnmatch(name.lower(), p.lower()) for p in (*_NOT_DATA, *ignore))

    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(filter(wanted, folders))
        yield from (Path(parent, name) for name in sorted(filter(wanted, files)))


def signature(path: Path) -> str | None:
    """Changes whenever the file does, even by a copy that keeps its times. None if it is gone."""
    try:
        found = [file.stat() for file in filter(None, (path, envi_header(path)))]
    except OSError:
        return None
    if not stat.S_ISREG(found[0].st_mode):
        return None
    return " ".join(f"{s.st_size}:{s.st_mtime_ns}:{s.st_ctime_ns}" for s in found)


@dataclass(frozen=True)
class Scan:
    """The signatures of the files that are whole, and the files that may not be yet."""

    whole: dict[Path, str]
    unsettled: list[Path]
    readable: bool


class DropFolder(events.FileSystemEventHandler):
    def __init__(self, config: Config, wake: Callable[[], None]) -> None:
        self._config, self._wake = config, wake
        self._still_since: dict[Path, tuple[str, float]] = {}
        self._activity: dict[str, str] = {}  # by path: "arrived", "opened" or "writing"
        self._observer: BaseObserver | None = None
        self._watched: tuple[int, int] | None = None

    def scan(self) -> Scan:
        drop, now = self._config.station.drop, time.monotonic()
        readable = drop.is_dir() and os.access(drop, os.R_OK | os.X_OK)
        self._keep_watching(drop if readable else None)
        whole, unsettled, still_since = {}, [], {}
        for path in data_files(drop, self._config.input.ignore):
            if (current := signature(path)) is None:
                continue
            before, since = self._still_since.get(path, (None, now))
            still_since[path] = current, since if before == current else now
            if now - still_since[path][1] >= self._stillness_needed(path):
                whole[path] = current
                self._activity.pop(str(path), None)
                still_since[path] = current, -float("inf")
            else:
                unsettled.append(path)
        self._still_since = still_since
        for name in [name for name in list(self._activity) if not os.path.lexists(name)]:
            self._activity.pop(name, None)
        return Scan(whole, unsettled, readable)

    def seconds_to_next_scan(self, scan: Scan) -> float:
        if not scan.unsettled:
            return self._config.watch.scan_seconds
        return min(_POLL, *map(self._stillness_needed, scan.unsettled))

    def _stillness_needed(self, path: Path) -> float:
        usual = self._config.watch.settle_seconds
        special = {"arrived": min(_AFTER_RENAME, usual), "writing": max(_OPEN_WRITER, usual)}
        return special.get(self._activity.get(str(path), ""), usual)

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        path, kind = os.fsdecode(getattr(event, "src_path", "")), event.event_type
        doing = self._activity.get(path)
        if event.is_directory:
            if kind in ("deleted", "moved") and path == str(self._config.station.drop):
                self._watched = None  # a new folder may reuse the old one's inode
        elif kind == "moved":
            self._activity[os.fsdecode(event.dest_path)] = (
                doing if doing == "writing" else "arrived"
            )
        elif kind == "created":
            self._activity[path] = "arrived"
        elif kind == "opened" and doing != "writing":
            self._activity[path] = "opened"
        elif kind == "modified":
            self._activity[path] = "writing" if doing in ("opened", "writing") else "changed"
        elif kind == "closed" or (kind == "closed_no_write" and doing == "opened"):
            self._activity.pop(path, None)
        # Our own reading raises the open and close events, and a copy raises thousands of writes.
        if kind not in ("opened", "closed_no_write") and (kind, doing) != ("modified", "writing"):
            self._wake()

    def _keep_watching(self, drop: Path | None) -> None:
        """An observer goes deaf without a sign when its folder is replaced, so compare inodes."""
        wanted = drop and self._config.watch.events
        identity = (drop.stat().st_dev, drop.stat().st_ino) if drop and wanted else None
        alive = self._observer is None or self._observer.is_alive()
        if identity == self._watched and alive and (identity or not self._observer):
            return
        self.close()
        self._watched = identity
        if identity:
            try:
                observer = Observer()
                observer.schedule(self, str(drop), recursive=True)
                observer.start()
                self._observer = observer
            except OSError as error:
                log.warning("no file events; scanning at intervals", reason=str(error))

    def close(self) -> None:
        if self._observer:
            self._observer.stop()
            self._observer.join(5)
            self._observer = None
        self._activity.clear()
