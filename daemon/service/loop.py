"""The long-running service: one loop that does whatever the folder and the ledger say is due."""

import os
import queue
import signal
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC
from pathlib import Path

import structlog
from apscheduler.schedulers.background import BackgroundScheduler

from ...state import cleanup, files, inputs
from .. import pipeline
from ..clock import Clock
from ..config import load_config
from ..daily.retention import forget_old_seasons
from ..delivery.courier import Dispatch
from ..delivery.readiness import require_secrets
from ..errors import ConfigError, ScarwatchError
from ..heap import import_without
from ..ingest.burst import Burst
from ..ingest.downloads.downloader import Downloader
from ..ingest.isolation import reader
from ..ingest.register import Register
from ..ingest.watch import DropFolder, Scan
from ..monitoring.health import Health, notify_systemd, watchdog_seconds
from ..monitoring.passes import check_passes
from ..products import archive
from ..products.revisions import publish, republish_missing
from ..season.job import map_due_seasons
from ..station import Station, open_station
from ..text import path_text
from ..web.server import serving
from .warmup import warm_up

log = structlog.get_logger()

CHORE_SECONDS = {"passes": 5, "season": 5, "retention": 3600}
_FIRST_SCAN_SECONDS = 15  # that the files found at start may take to settle
_STOP_SECONDS = 45
_LENIENT = {"coalesce": True, "misfire_grace_time": None}


class Service:
    def __init__(self, config_path: Path, clock: Clock = time.time) -> None:
        self._path, self.clock = config_path, clock
        self.config = load_config(config_path)
        self.health = Health(self.config.watch.stuck_seconds, reader.within_its_time)
        self.url = ""
        # The one primitive that a signal handler may safely touch.
        self._calls: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._stop_asked: float | None = None
        self._arriving, self._burst = False, Burst()
        self._dispatch, self._downloads = Dispatch(), Downloader(self.wake)
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults=_LENIENT)

    def wake(self, reason: str = "scan") -> None:
        """`reason` is "scan", "reload" or one of the chores."""
        self._calls.put(reason)

    def stop(self) -> None:
        self._stop_asked = self._stop_asked or time.monotonic()
        self.wake()

    def handle_signals(self) -> None:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: self.stop())
        signal.signal(signal.SIGHUP, lambda *_: self.wake("reload"))

    def run(self) -> None:
        import_without("pyogrio", "pandas")
        with ExitStack() as stack:
            opening = open_station(self.config, clock=self.clock, deliver=True)
            self._station = station = stack.enter_context(opening)
            station.progress, station.stopping = self._progress, lambda: bool(self._stop_asked)
            pipeline.refuse_unfinished_rebuild(self._station)
            self.url = stack.enter_context(serving(lambda: self.config, self.health, self.clock))
            self._drop = DropFolder(self.config, self.wake)
            stack.callback(lambda: self._drop.close())
            self._drop.scan()  # the files' settling time runs while the kernels compile
            warm_up(self.config, station.grid)
            self._start_threads()
            stack.callback(self._downloads.stop)
            stack.callback(self._dispatch.stop, 5)
            self._schedule_chores()
            self._scheduler.start()
            stack.callback(self._scheduler.shutdown, wait=False)
            ended = threading.Event()
            threading.Thread(target=self._stand_guard, args=(ended,), daemon=True).start()
            stack.callback(ended.set)
            self._loop()
            notify_systemd("STOPPING=1")
        log.info("stopped")

    def _start_threads(self) -> None:
        """The couriers and the downloads, in place of any that are running."""
        self._dispatch.start(self.config, self.clock)
        self._downloads.start(self.config, self.clock, inputs.last_received(self._station.ledger))

    def _progress(self, step: str) -> None:
        self.health.beat()
        if step == "published":
            self._dispatch.ring()

    def _schedule_chores(self) -> None:
        """A job only wakes the loop, so one that fires late, twice or never loses nothing."""
        self._clock_offset = time.time() - time.monotonic()
        for chore, seconds in CHORE_SECONDS.items():
            self._scheduler.add_job(
                self.wake,
                "interval",
                args=[chore],
                id=chore,
                seconds=seconds,
                replace_existing=True,
            )

    def _stand_guard(self, ended: threading.Event) -> None:
        while not ended.wait(watchdog_seconds()):
            if self.health.alive:
                notify_systemd("WATCHDOG=1")
            if self._stop_asked and time.monotonic() - self._stop_asked > _STOP_SECONDS:
                log.warning("stopped in the middle of a step, which the next start will repeat")
                reader.stop()
                os._exit(0)

    def _loop(self) -> None:
        first_scan = self._drop.scan()
        self.health.beat()
        self.health.ready = True
        notify_systemd("READY=1")
        log.info("ready", page=self.url, drop=str(self.config.station.drop))
        if self.config.station.landcover is None and inputs.has_imagery(self._station.ledger):
            log.warning("no land cover is configured, so everything burns")
        self._let_settle(first_scan)

        due, started, failures = set(CHORE_SECONDS), False, 0
        while not self._stop_asked:
            if "reload" in due:
                due.discard("reload")
                self._reload()
            if abs(time.time() - time.monotonic() - self._clock_offset) > 30:
                log.warning("the clock was stepped")
                self._schedule_chores()  # the scheduler would sleep through a step backwards
            try:
                started = started or self._start_up()
                wait = self._round(due)
                self.health.error, failures = None, 0
                self.health.beat()
            except Exception as error:
                self._failed(error)
                failures += 1
                due |= self._wait(min(2.0**failures, self.config.watch.scan_seconds), fully=True)
            else:
                due |= self._wait(wait)

    def _let_settle(self, first: Scan) -> None:
        """Take a backlog in one batch, so that it goes in date order."""
        until, scan = time.monotonic() + _FIRST_SCAN_SECONDS, first
        while set(scan.unsettled) & set(first.unsettled) and time.monotonic() < until:
            if self._stop_asked:
                return
            time.sleep(self._drop.seconds_to_next_scan(scan))
            scan = self._drop.scan()

    def _wait(self, seconds: float, *, fully: bool = False) -> set[str]:
        calls, until = set[str](), time.monotonic() + seconds
        try:
            while not self._stop_asked:
                left = max(until - time.monotonic(), 0) if fully or not calls else 0
                calls.add(self._calls.get(timeout=left))
        except queue.Empty:
            pass
        return calls - {"scan"}

    def _start_up(self) -> bool:
        republish_missing(self._station)
        publish(self._station)
        archive.note_start(self._station)
        return True

    def _round(self, due: set[str]) -> float:
        station, scan = self._station, self._drop.scan()
        scan = replace(scan, whole=scan.whole | self._downloads.files())
        if scan.readable != self.health.drop_readable:
            self.health.drop_readable = scan.readable
            say = log.info if scan.readable else log.error
            say(f"the drop folder is {'back' if scan.readable else 'missing or unreadable'}")
        with station.ledger.transaction():
            present = {path_text(path) for path in (*scan.whole, *scan.unsettled)}
            files.note_present(station.ledger, present, self.clock())
        register, self._arriving = Register(station), bool(scan.unsettled)
        came, wait = time.monotonic(), self._drop.seconds_to_next_scan(scan)
        if paths := register.unhandled(scan.whole):
            pipeline.take_in(register, paths, watching=True)
            self._burst.took_files(came)
            due |= {"passes", "season"}
        settle = self.config.watch.settle_seconds
        left = self._burst.seconds_left(settle, took=bool(paths), arriving=self._arriving)
        if left is not None:
            return min(left, wait)
        pipeline.catch_up(station)

        chores: dict[str, Callable[[], None]] = {
            "passes": self._check_passes,
            "season": self._map_seasons,
            "retention": lambda: forget_old_seasons(station),
        }
        for chore, work in chores.items():
            if chore in due and not self._stop_asked:
                work()
                due.discard(chore)
        return wait

    def _check_passes(self) -> None:
        fault = check_passes(self._station)
        if fault and fault != self.health.schedule_error:
            log.error("the schedule is unusable", reason=fault)
        self.health.schedule_error = fault

    def _map_seasons(self) -> None:
        ledger = self._station.ledger
        idle = abs(self.clock() - files.last_handled(ledger))
        map_due_seasons(self._station, idle_seconds=0 if self._arriving else idle)
        if not self._stop_asked:
            archive.release(self._station, arriving=self._arriving)

    def _failed(self, error: Exception) -> None:
        outside = isinstance(error, OSError | sqlite3.OperationalError)
        if str(error) != self.health.error:
            known = outside or isinstance(error, ScarwatchError)
            log.error(
                "the pipeline failed and will try again", reason=str(error), exc_info=not known
            )
        self.health.error = str(error)
        if outside:  # a restart would not empty a full disk, and would silence the metrics
            self.health.beat()
        try:
            cleanup.delete_orphans(self._station.ledger)
        except (OSError, sqlite3.Error):
            return

    def _reload(self) -> None:
        notify_systemd(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
        try:
            config = load_config(self._path)
            if (config.station.state, config.http) != (self.config.station.state, self.config.http):
                raise ConfigError(
                    f"{self._path}: `station.state` and [http] change only on a restart"
                )
            station: Station = replace(self._station, config=config)
            station.check()
            require_secrets(config)
        except Exception as error:
            self.health.reload_error = str(error)
            log.error("the new configuration was refused; the old one stays", reason=str(error))
        else:
            self.config, self._station, self.health.reload_error = config, station, None
            self.health.stuck_seconds = config.watch.stuck_seconds
            self._drop.close()
            self._drop = DropFolder(config, self.wake)
            self._start_threads()
            log.info("configuration reloaded")
        notify_systemd("READY=1")
