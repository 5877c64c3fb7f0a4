"""A thread for each download, so that none holds up the pipeline or another."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import structlog

from ...clock import Clock
from ...config import Config
from ...config.downloads import Download
from ...errors import ScarwatchError
from ..folders import data_files, signature
from . import standing
from .fetching import days_behind, fetch, first_owed
from .request import DownloadError
from .standing import Record

log = structlog.get_logger()

_RETRY_SECONDS = 900  # at most, after a failure
_LONGEST_PAUSE = 6 * 3600  # that a server may ask for
_DEEP = 3  # days behind, from which the order of the sources' files matters to rewinds
_LONGEST_HOLD = 600  # seconds


class Downloader:
    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake, self._stop = wake, threading.Event()
        self._folders: list[Path] = []
        self._files: dict[Path, str] = {}
        self._threads: list[threading.Thread] = []
        self._catching_up: dict[str, float] = {}
        # By name. After a reload, an old thread may still be in the middle of a request.
        self._turns: dict[str, threading.Lock] = {}

    def start(self, config: Config, clock: Clock, since: float | None) -> None:
        """Begin, or begin anew under another configuration. A download with no record of its own,
        as after a restore, catches up from `since`, the time of the station's last data."""
        self.stop(0)
        self._stop, downloads = threading.Event(), standing.distinct(config)
        self._folders = [standing.folder_of(config, download) for download in downloads]
        self._catching_up.clear()
        self.files()
        fresh, self._threads = first_owed(since) if since else None, []
        for download, folder in zip(downloads, self._folders, strict=True):
            record = standing.load(folder) or Record(began_at=clock(), owed_from=fresh)
            self._note_backlog(download, record, clock())
            self._turns.setdefault(download.name, threading.Lock())
            arguments = download, folder, record, clock, self._stop
            self._threads.append(threading.Thread(target=self._run, args=arguments, daemon=True))
        for thread in self._threads:
            thread.start()

    def stop(self, seconds: float = 1) -> None:
        """A request under way is left to end by itself, since files are written whole."""
        self._stop.set()
        until = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(until - time.monotonic(), 0))

    def files(self) -> dict[Path, str]:
        """The signature of each file that has been fetched. New ones wait while a source catches
        up, since another's latest days would seal its early ones."""
        paths = [path for folder in self._folders for path in data_files(folder, ())]
        found = {path: current for path in paths if (current := signature(path))}
        began = list(self._catching_up.values())
        if all(time.monotonic() - moment > _LONGEST_HOLD for moment in began):
            self._files = found
        return self._files

    def _note_backlog(self, download: Download, record: Record, now: float) -> None:
        if len(days_behind(download, record, now)) >= _DEEP:
            self._catching_up[download.name] = time.monotonic()

    def _run(
        self, download: Download, folder: Path, record: Record, clock: Clock, stop: threading.Event
    ) -> None:
        began, interval = time.monotonic(), 60 * download.every_minutes
        while not stop.is_set():
            with self._turns[download.name]:
                if not 0 < record.not_before - clock() <= _LONGEST_PAUSE:
                    self._note_backlog(download, record, clock())
                    _try(download, folder, record, clock(), stop)
                self._catching_up.pop(download.name, None)
            self._wake()
            # Counted from the start, so that all sources come back together after an outage.
            step = min(interval, _RETRY_SECONDS) if record.error else interval
            stop.wait(step - (time.monotonic() - began) % step)


def _try(
    download: Download, folder: Path, record: Record, now: float, stop: threading.Event
) -> None:
    before, record.owed_from = record.error, record.owed_from or first_owed(now)
    try:
        standing.save(folder, record)  # so that silence is timed even if this request hangs
        fetch(download, folder, record, now, stop.is_set)
        record.error = None
    except (ScarwatchError, OSError) as error:
        record.error = str(error)
        if isinstance(error, DownloadError):
            record.not_before = now + min(error.retry_after, _LONGEST_PAUSE)
    except Exception as error:  # its text might hold the key, and the thread must live
        record.error = f"the download failed unexpectedly ({type(error).__name__})"
    with suppress(OSError):  # on a full disk the source falls silent, which is an alert too
        standing.save(folder, record)
    if record.error and record.error != before:
        log.error("download failed", source=download.name, reason=record.error)
    elif before and not record.error:
        log.info("download works again", source=download.name)
