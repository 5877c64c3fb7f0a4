"""Whole days through the real service, with the memory of both of its processes."""

import json
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import timedelta

import psutil
import rasterio

from scarwatch.daemon.simulation.files import (
    boreal_grid,
    write_districts,
    write_mosaic,
    write_raster,
)

from . import canada
from .kernels import best

SCARWATCH = [sys.executable, "-c", "from scarwatch.daemon.cli import main; main()"]
# The real command, on a clock at which the simulated season is not over yet.
_RUN_IN_2019 = """
import time
real, start = time.time, time.time()
time.time = lambda: real() - start + 1_577_000_000
from scarwatch.daemon.cli import main
main()
"""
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
[watch]
scan_seconds = 60
[http]
listen = "127.0.0.1:0"
"""


@contextmanager
def peak_memory(pid):
    """Samples the resident memory of a process and its children; the list gets the peak."""
    peak, done = [0], threading.Event()

    def watch():
        while not done.wait(0.02):
            try:
                parent = psutil.Process(pid)
                children = [child.memory_info() for child in parent.children()]
                # Both map the same libraries, which count once.
                total = parent.memory_info().rss + sum(c.rss - c.shared for c in children)
            except psutil.Error:
                continue
            peak[0] = max(peak[0], total)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield peak
    finally:
        done.set()
        thread.join()


def make_station(folder, shape, fiery):
    grid = boreal_grid(shape)
    (folder / "drop").mkdir(parents=True)
    (folder / "station.toml").write_text(_CONFIG)
    write_raster(folder / "landcover.tif", canada.tiled(canada.landcover(fiery), shape), grid)
    write_districts(folder / "districts.geojson", grid)
    return grid


def decode_seconds(path):
    def decode():
        with rasterio.Env(GDAL_CACHEMAX=64 << 20), rasterio.open(path) as dataset:
            dataset.read()

    return best(decode, 2)


def run_days(folder, days, shape=canada.SHAPE, fiery=False):
    """Each day's seconds from the file's rename to its published summary, and other facts."""
    grid, seconds, peaks = make_station(folder, shape, fiery), [], []
    command = [sys.executable, "-c", _RUN_IN_2019, "run", "-c", folder / "station.toml"]
    with (folder / "log").open("w") as log, subprocess.Popen(command, stderr=log) as service:
        try:
            while '"ready"' not in (folder / "log").read_text():
                assert service.poll() is None, (folder / "log").read_text()
                time.sleep(0.1)
            for day in days:
                staged = folder / "staged.tif"
                write_mosaic(staged, canada.scene(day, fiery, shape), grid)
                path = folder / "drop" / f"mosaic_{day:%Y%m%d}.tif"
                summary = folder / "products" / "daily" / str(day) / "summary.json"
                with peak_memory(service.pid) as peak:
                    start = time.perf_counter()
                    staged.rename(path)
                    while not summary.exists():
                        assert '"level": "error"' not in (folder / "log").read_text()[-2000:]
                        time.sleep(0.02)
                    seconds.append(time.perf_counter() - start)
                peaks.append(peak[0])
                path.rename(folder / "last.tif")
        finally:
            service.send_signal(signal.SIGTERM)
    return {
        "seconds": seconds,
        "peak": max(peaks),
        "decode": decode_seconds(folder / "last.tif"),
        "file_bytes": (folder / "last.tif").stat().st_size,
        "hotspots": json.loads(summary.read_text())["hotspots"],
    }


def season_job(folder):
    start = time.perf_counter()
    command = [*SCARWATCH, "season", "-c", folder / "station.toml", "2019"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as job, peak_memory(job.pid) as peak:
        assert job.wait() == 0
    return time.perf_counter() - start, peak[0]


def command_seconds(*command):
    return best(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), 7)


def up_to_peak(count):
    return [canada.PEAK - timedelta(back) for back in range(count - 1, -1, -1)]


def folder_bytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
