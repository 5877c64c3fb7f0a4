"""Many passes in one day, through the real service."""

import json
import os
import time
from datetime import datetime, timedelta
from statistics import median

import numpy as np

from scarwatch.daemon.simulation import files

from . import canada, station
from .reporting import show, show_memory

_GRANULE, _COUNT, _ACROSS = (400, 600), 41, 7
_AFTERNOON = datetime.fromisoformat(f"{canada.PEAK}T17:00Z")


def _grid_section(grid):
    bounds = [
        float(v) for corner in ((0, grid.height), (grid.width, 0)) for v in grid.to_crs(*corner)
    ]
    return f'[grid]\ncrs = "EPSG:3978"\nbounds = {bounds}\nresolution = 1000\n'


def _seconds_for(own, path, count):
    """From the file's rename into the drop folder to a published summary that lists it."""
    summary = own / "products" / "daily" / str(canada.PEAK) / "summary.json"
    start, seen = time.perf_counter(), summary.exists() and summary.stat().st_ino
    path.rename(own / "drop" / path.name)
    while not summary.exists() or summary.stat().st_ino == seen:
        assert time.perf_counter() - start < 300, (own / "log").read_text()
        time.sleep(0.01)
    seconds = time.perf_counter() - start
    assert len(json.loads(summary.read_text())["passes"]) == count
    time.sleep(0.3)  # for the service to finish tidying
    return seconds


def _settings(shape):
    """With no settling time, the wait for a burst's next file does not flatter the ratios."""
    return "settle_seconds = 0.05\n" + _grid_section(files.boreal_grid(shape))


def _by_turns(folder, paths, early, **station_options):
    """The seconds for the last passes of a day and for the `early` ones, and the day's service.

    The early ones are timed on a second station, by turns with the late, so that a slow spell of
    the machine falls on both.
    """

    def seconds(name, number):
        os.link(paths[number], staged := folder / paths[number].name)
        return _seconds_for(folder / name, staged, number + 1)

    late = range(len(paths) - len(early), len(paths))
    with (
        station.service(folder / "late", **station_options) as service,
        station.service(folder / "early", **station_options),
    ):
        for name, timed in (("late", late), ("early", early)):
            for number in range(timed.start):
                seconds(name, number)
        turns = [
            (seconds("late", a), seconds("early", b)) for a, b in zip(late, early, strict=True)
        ]
    return *map(median, zip(*turns, strict=True)), service


def granules(folder):
    grid, (height, width) = files.boreal_grid(canada.SHAPE), _GRANULE
    packed = np.stack([canada.tiled(b) for b in files.pack(canada.world().day(canada.PEAK).scene)])
    same_area, paths = np.full_like(packed, 65535), []
    (made := folder / "made").mkdir()
    for number in range(_COUNT):
        top, left = 1200 + height * (number // _ACROSS), 700 + width * (number % _ACROSS)
        window = np.s_[top : top + height, left : left + width]
        paths.append(made / f"noaa20_{_AFTERNOON + timedelta(minutes=5 * number):%Y%m%dT%H%M}.tif")
        same_area[:, *window] = packed[:, *window]
        files.write_packed(paths[-1], packed[:, *window], grid.window(*window))
    late, early, service = _by_turns(folder, paths, range(1, 4), settings=_settings(canada.SHAPE))
    show("Granules 39 to 41", late, "granules 2 to 4", early, -1.3)
    show_memory("Peak memory, any granule", service.peak, 1.0)

    files.write_packed(path := folder / f"mosaic_{canada.PEAK:%Y%m%d}.tif", same_area, grid)
    with station.service(folder / "mosaic", settings=_settings(canada.SHAPE)):
        _seconds_for(folder / "mosaic", path, 1)
    many, one = (station.folder_bytes(folder / name / "state") for name in ("late", "mosaic"))
    print(
        f"State: {many / 1e6:.0f} MB, {many / one:.2f} times a mosaic of the same area (limit 2)"
        + "  MISSED" * (many > 2 * one)
    )


def geostationary(folder):
    """A local day of scenes five minutes apart, in which the same fires burn throughout."""
    shape, own, paths = (500, 500), folder / "late", []
    grid = files.boreal_grid(shape)
    packed = np.stack([b[-500:, -500:] for b in files.pack(canada.world().day(canada.PEAK).scene)])
    options = {
        "shape": shape,
        "settings": _settings(shape),
        "cover": canada.landcover()[-500:, -500:],
    }
    rng, midnight = np.random.default_rng(0), datetime.fromisoformat(f"{canada.PEAK}T07:45Z")
    (made := folder / "made").mkdir()
    for number in range(288):
        paths.append(made / f"g18_{midnight + timedelta(minutes=5 * number):%Y%m%dT%H%M}.tif")
        files.write_packed(paths[-1], packed + rng.integers(0, 4, packed.shape, np.uint16), grid)
    late, early, service = _by_turns(folder, paths, range(5, 14), **options)
    show("Scenes 280 to 288", late, "scenes 6 to 14", early, -1.3)
    hotspots = service.summary(canada.PEAK)["hotspots"]
    assert hotspots, "with no fire, the day's lists would not grow"
    summary, ledger = (
        (own / name).stat().st_size / 1e6
        for name in (f"products/daily/{canada.PEAK}/summary.json", "state/ledger.sqlite")
    )
    print(f"  {hotspots:,} hotspots; summary.json has {summary:.2f} MB, the ledger {ledger:.1f} MB")
