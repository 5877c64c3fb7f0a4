"""Play a simulated season through the real service, on a simulated clock."""

import shutil
import socket
import time
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np

from ...state import days, files, ledger, outbox, products
from ...state.locks import sole_writer
from ..errors import ConfigError, ScarwatchError
from ..season.due import unmapped
from ..service.loop import Service
from .files import boreal_grid, write_districts, write_mosaic, write_raster
from .world import World

FIRST, LAST = date(2019, 5, 20), date(2019, 9, 20)
_SEED, _SHAPE, _LATE_DAY = 12, (180, 240), date(2019, 7, 9)
_MARKER = "# A simulated station, made by `scarwatch demo`.\n"
_CONFIG = """\
[station]
name = "Scarwatch demo"
drop = "drop"
state = "state"
products = "products"
timezone = "America/Edmonton"
landcover = "landcover.tif"
regions = "districts.geojson"

[season]
start = "05-20"
end = "09-20"
method = "robust"

[season.composites.2019]
pre = "ndvi_2018-09.tif"

[watch]
settle_seconds = 0.02

[http]
listen = "127.0.0.1:{port}"

[[agency]]
name = "Simulated agency"
url = "agency"
"""
_MADE = (
    "drop", "state", "products", "agency", "landcover.tif", "districts.geojson", "ndvi_2018-09.tif",
    "truth.tif",
)  # fmt: skip


class Demo:
    def __init__(self, folder: Path, *, any_port: bool) -> None:
        self.folder, self._grid = folder.absolute(), boreal_grid(_SHAPE)
        self._clear()
        self._world = World(_SEED, _SHAPE, fires=14)
        self._prepare(0 if any_port else _free_port(8750))
        self._set_clock(FIRST, 12)
        self.service = Service(self.folder / "station.toml", lambda: time.time() + self._offset)

    def _clear(self) -> None:
        """Only an earlier demo's own files are ever removed."""
        config = self.folder / "station.toml"
        if config.is_file() and config.read_bytes().startswith(_MARKER.encode()):
            if (self.folder / "state").is_dir():
                with sole_writer(self.folder / "state"):
                    shutil.rmtree(self.folder / "state")
            for path in (self.folder / name for name in _MADE):
                shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        elif taken := [name for name in (*_MADE, config.name) if (self.folder / name).exists()]:
            raise ConfigError(
                f"{self.folder}: already holds {taken[0]}. Give the demo a new folder"
            )

    def _prepare(self, port: int) -> None:
        (self.folder / "drop").mkdir(parents=True)
        (self.folder / "station.toml").write_text(_MARKER + _CONFIG.format(port=port))
        write_raster(self.folder / "landcover.tif", self._world.landcover, self._grid)
        write_raster(self.folder / "truth.tif", self._world.burned(LAST).view(np.uint8), self._grid)
        write_districts(self.folder / "districts.geojson", self._grid)
        best = np.full(_SHAPE, np.nan, np.float32)
        for look in self._world.days(date(2018, 9, 6), date(2018, 9, 25)):
            scene = look.scene
            best = np.fmax(best, (scene.r2 - scene.r1) / (scene.r2 + scene.r1))
        write_raster(self.folder / "ndvi_2018-09.tif", best, self._grid, np.nan)

    def _set_clock(self, day: date, hour: float) -> None:
        moment = datetime(day.year, day.month, day.day, tzinfo=UTC) + timedelta(hours=hour)
        self._offset = moment.timestamp() - time.time()

    def page(self, cancelled: Callable[[], bool]) -> str:
        """The page's address, once it is served. Call this first."""
        self._cancelled = cancelled
        self._until(lambda: bool(self.service.url))
        return self.service.url

    def play(self, progress: Callable[[], None]) -> None:
        """Drop each day's mosaic while the service runs. Some days never come; one comes late."""
        self._until(lambda: self.service.health.ready)
        self._until_state(lambda state: state.meta("began") is not None)
        dropped = 0
        for day in (FIRST + timedelta(n) for n in range((LAST - FIRST).days + 1)):
            lost = self._world.is_missing(day) and (LAST - day).days > 2
            arriving = [] if lost or day == _LATE_DAY else [day]
            for acquired in arriving + [_LATE_DAY] * (day == _LATE_DAY + timedelta(2)):
                scene = self._world.day(acquired).scene
                self._until_taken(dropped)
                self._set_clock(day, 21.25)
                name = f"simulated_{acquired:%Y%m%d}T2030.tif"
                write_mosaic(self.folder / "drop" / name, scene, self._grid)
                dropped += 1
            progress()
        self._until_taken(dropped)
        self._set_clock(LAST + timedelta(1), 13)
        self.service.wake("season")
        self._until_state(self._finished)

    def _until_taken(self, count: int) -> None:
        """Until that many files are mapped and delivered, so that the clock may jump."""

        def idle(state: ledger.Ledger) -> bool:
            taken = len(files.known(state)) >= count
            return taken and not days.count_stale(state) and not outbox.pending(state)

        self._until_state(idle)

    def _finished(self, state: ledger.Ledger) -> bool:
        due = unmapped(state, self.service.config, self.service.clock())
        if due and due[0].error:
            raise ScarwatchError(f"the demo's season map failed: {due[0].error}")
        return not (due or outbox.pending(state) or products.unpublished(state))

    def _until_state(self, reached: Callable[[ledger.Ledger], bool]) -> None:
        with ledger.visiting(self.service.config.station.state) as state:
            self._until(lambda: reached(state))

    def _until(self, reached: Callable[[], bool]) -> None:
        while not reached():
            if self._cancelled() or self.service.health.error:
                raise ScarwatchError(self.service.health.error or "the demo was interrupted")
            time.sleep(0.01)


def _free_port(wanted: int) -> int:
    """That port, or 0 for any."""
    try:
        socket.create_server(("127.0.0.1", wanted)).close()
    except OSError:
        return 0
    return wanted
