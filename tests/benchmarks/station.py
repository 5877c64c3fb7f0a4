"""Whole days through the real service, with the memory of both of its processes."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import partial

import numpy as np
import psutil
import rasterio

from scarwatch.daemon.geo.rasters import file_hash
from scarwatch.daemon.simulation.files import boreal_grid, write_districts, write_raster
from scarwatch.state import ledger

from . import canada
from .kernels import by_turns

SCARWATCH = [sys.executable, "-c", "from scarwatch.daemon.cli import main; main()"]
# The real command, on a clock at which the simulated season is not over yet.
_IN_2019 = [
    sys.executable,
    "-c",
    """
import time
real, start = time.time, time.time()
time.time = lambda: real() - start + 1_577_000_000
from scarwatch.daemon.cli import main
main()
""",
]
_CONFIG = """
[station]
drop = "drop"
state = "state"
products = "products"
landcover = "landcover.tif"
regions = "districts.geojson"
[season]
start = "01-01"
end = "12-31"
[http]
listen = "127.0.0.1:0"
[watch]
scan_seconds = 60
"""
_IDLE_SECONDS = 6


def straight_away():
    pass


def after_idling():
    """Some virtual machines hand free memory back to their host, and are slow to regain it."""
    time.sleep(_IDLE_SECONDS)


def with_memory_at_hand():
    """Nearer to a machine that keeps its memory."""
    np.ones(1_200_000_000, np.uint8)


@contextmanager
def peak_memory(pid):
    """Samples the resident memory of a process and its children; the list gets the peak."""
    peak, done, parent = [0], threading.Event(), psutil.Process(pid)

    def watch():
        children = []
        while not done.wait(0.02):
            with suppress(psutil.Error):
                children = [child for child in children if child.is_running()] or parent.children()
                # Both map the same libraries, which count once.
                own = sum(c.rss - c.shared for c in map(psutil.Process.memory_info, children))
                peak[0] = max(peak[0], parent.memory_info().rss + own)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield peak
    finally:
        done.set()
        thread.join()


def make_station(folder, shape=canada.SHAPE, fiery=False, settings="", cover=None):
    grid = boreal_grid(shape)
    (folder / "drop").mkdir(parents=True)
    (folder / "station.toml").write_text(_CONFIG + settings)
    cover = canada.tiled(canada.landcover(fiery), shape) if cover is None else cover
    write_raster(folder / "landcover.tif", cover, grid)
    write_districts(folder / "districts.geojson", grid)


def mosaic(folder, day, fiery=False, shape=canada.SHAPE, compress=True):
    path = folder / f"mosaic_{day:%Y%m%d}.tif"
    if not path.exists():
        folder.mkdir(exist_ok=True)
        canada.write_mosaic(path, day, fiery, shape, compress)
        with path.open("rb") as file:  # so that the day does not pay for writing its input out
            os.fsync(file)
    return path


class Service:
    """`peak` is the most memory that it has used since it was ready."""

    def __init__(self, folder, log, peak, pid):
        self._folder, self._log, self._peak = folder, log, peak
        self._process = psutil.Process(pid)

    def user_seconds(self):
        """The CPU time that it and its reader have spent outside the kernel."""
        return sum(p.cpu_times().user for p in (self._process, *self._process.children()))

    @property
    def peak(self):
        return self._peak[0]

    def _summary(self, day):
        return self._folder / "products" / "daily" / str(day) / "summary.json"

    def summary(self, day):
        return json.loads(self._summary(day).read_text())

    def seconds_for(self, day, path, prepare=with_memory_at_hand):
        """From the file's rename into the drop folder to its day's published summary."""
        dropped = self._folder / "drop" / path.name
        file_hash(path)  # a file that has just landed is still in the cache
        prepare()
        start = time.perf_counter()
        path.rename(dropped)
        while not self._summary(day).exists():
            assert '"level": "error"' not in (said := self._log.read()), said
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        dropped.rename(path)
        return seconds


@contextmanager
def service(folder, shape=canada.SHAPE, fiery=False, settings="", cover=None):
    make_station(folder, shape, fiery, settings, cover)
    command = [*_IN_2019, "run", "-c", folder / "station.toml"]
    with (
        (folder / "log").open("w") as errors,
        (folder / "log").open() as log,
        subprocess.Popen(command, stderr=errors) as process,
    ):
        try:
            while '"ready"' not in (said := (folder / "log").read_text()):
                assert process.poll() is None, said
                time.sleep(0.1)
            with peak_memory(process.pid) as peak:
                yield Service(folder, log, peak, process.pid)
        finally:
            process.send_signal(signal.SIGTERM)


def decode_seconds(path, prepare):
    """On one thread."""
    file_hash(path)
    prepare()
    start = time.perf_counter()
    with rasterio.open(path) as dataset:
        dataset.read()
    return time.perf_counter() - start


def measured(folder, *arguments):
    """The seconds and the peak memory of a command on the station in `folder`."""
    start = time.perf_counter()
    command = [*_IN_2019, *arguments, "-c", folder / "station.toml"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as job, peak_memory(job.pid) as peak:
        assert job.wait() == 0
    return time.perf_counter() - start, peak[0]


def command_seconds(*commands):
    quietly = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    return by_turns(*(partial(quietly, command) for command in commands))


def up_to_peak(count):
    return [canada.PEAK - timedelta(back) for back in range(count - 1, -1, -1)]


def folder_bytes(*folders):
    """A file with several names counts once, as it does on the disk."""
    files = (path.stat() for folder in folders for path in folder.rglob("*") if path.is_file())
    return sum({file.st_ino: file.st_size for file in files}.values())


def largest_layers(folder, count=14):
    """The bytes that the state holds of each kind of layer, products included."""
    sizes = Counter()
    with ledger.visiting(folder / "state") as state:
        for owner, name, blob in state.rows("SELECT * FROM layers GROUP BY blob"):
            kind = owner.partition("/")[0]
            kind += "" if kind == "composites" else f" {name}"
            sizes[kind] += state.blobs.path(blob).stat().st_size
    return sizes.most_common(count)
