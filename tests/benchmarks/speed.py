"""Print each piece of work beside its yardstick. Arguments choose among the parts."""

import sys
import tempfile
import time
from datetime import date, timedelta
from itertools import cycle
from pathlib import Path
from statistics import median

from . import geotiffs, kernels, station
from .granules import geostationary, granules
from .reporting import show, show_memory
from .swath import swath


def algorithms(_):
    for row in kernels.rows():
        show(*row)


def day(folder):
    days, own = station.up_to_peak(13), folder / "station"
    conditions = station.with_memory_at_hand, station.after_idling
    timings = {prepare: [] for prepare in conditions}
    with station.service(own) as service:
        for day, prepare in zip(days, cycle(conditions)):
            path, spent = station.mosaic(folder / "archive", day), service.user_seconds()
            took = service.seconds_for(day, path, prepare)
            time.sleep(1)  # for the service to finish tidying
            spent = service.user_seconds() - spent
            timings[prepare].append((took, spent, station.decode_seconds(path, prepare)))
    hotspots = service.summary(days[-1])["hotspots"]
    print(f"The last file has {path.stat().st_size / 1e6:.0f} MB and {hotspots:,} hotspots")
    for prepare, runs in timings.items():
        took, spent, decode = map(median, zip(*runs[-5:], strict=True))
        show(f"A whole day, {prepare.__name__.replace('_', ' ')}", took, "decode", decode, -2.5)
        show("  its user CPU, tidying included", spent, "decode", decode, -4)
    show_memory("Peak memory, a day", service.peak, 1.0)
    ours, gdal = geotiffs.cpu_seconds(own / "products" / "daily" / str(days[-1]))
    saving = (gdal - ours) / (spent + gdal - ours)
    print(f"GeoTIFFs: {ours:.2f} s of CPU, or {gdal:.2f} by GDAL; ours save {saving:.0%} of a day")
    season_job(own)
    numpy, helping, status = station.command_seconds(
        [sys.executable, "-c", "import numpy"],
        [*station.SCARWATCH, "--help"],
        [*station.SCARWATCH, "status", "-c", own / "station.toml"],
    )
    show("--help", helping, "import numpy", numpy, -3)
    show("status", status, "import numpy", numpy, -3)

    station.make_station(folder / "batch")
    took, peak = station.measured(folder / "batch", "process", folder / "archive")
    show_memory(f"`process` ({took / len(days):.1f} s a day)", peak, 1.2)


def season_job(folder):
    seconds, peak = station.measured(folder, "season", "2019")
    show_memory(f"Peak memory, season job ({seconds:.0f} s)", peak)


def short_run(folder, days, **scene):
    """The median seconds and hotspots of the days after the first, and the peak memory."""
    seconds = []
    with station.service(folder, **scene) as service:
        for day in days:
            seconds.append(service.seconds_for(day, path := station.mosaic(folder, day, **scene)))
            path.unlink()
    hotspots = [service.summary(day)["hotspots"] for day in days[1:]]
    return median(seconds[1:]), median(hotspots), service.peak


def growth(folder):
    days = station.up_to_peak(4)
    usual, usual_hotspots, usual_peak = short_run(folder / "usual", days)
    for name, scene in {"hotspots": {"fiery": True}, "pixels": {"shape": (16_000, 17_100)}}.items():
        seconds, hotspots, peak = short_run(folder / name, days, **scene)
        show(f"Ten times the {name}", seconds, "the usual day", usual, -10)
        print(
            f"  {hotspots:,} hotspots against {usual_hotspots:,}; peak memory "
            f"{peak / 1e9:.2f} GB, {peak / usual_peak:.1f} times the usual"
        )


def season(folder):
    """April's snow is cheap to store, so late days are also set beside a new station's days 2 to 6
    on the very same files."""
    days, own, seconds = [date(2019, 4, 1) + timedelta(n) for n in range(214)], folder / "old", []
    with station.service(own) as service:
        for number, day in enumerate(days, 1):
            compared = 2 <= number <= 6 or 198 <= number <= 202
            prepare = station.with_memory_at_hand if compared else station.straight_away
            path = station.mosaic(folder, day, compress=compared)  # which takes longer than a day
            seconds.append(service.seconds_for(day, path, prepare))
            path.unlink()
        last = service.summary(days[-1])
    late, anew = median(seconds[197:202]), short_run(folder / "new", days[196:202])[0]
    show("Days 198 to 202", late, "days 2 to 6", median(seconds[1:6]), -1.5)
    show("Days 198 to 202", late, "the same files anew", anew, -1.5)
    print(f"{sum(last['fires'].values()):,} fires, {last['scar_area_ha']:,.0f} ha of scars")
    show_memory("Peak memory, any day", service.peak)
    season_job(own)
    both, products = (
        station.folder_bytes(*(own / name for name in names)) / 1e9
        for names in (("state", "products"), ("products",))
    )
    show_memory(f"Disk, {products:.1f} GB of it products", both * 1e9, 5)
    print(*(f"{size / 1e9:.2f} GB {name};" for name, size in station.largest_layers(own)))


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (algorithms, day, granules, geostationary, swath, growth, season)
    }
    for name in sys.argv[1:] or ("algorithms", "day", "granules", "geostationary", "swath"):
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
