"""Print each piece of work beside its yardstick. Arguments choose among the parts."""

import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from . import canada, kernels, station


def show(work, seconds, yardstick, its_seconds, target):
    if target > 0:
        ratio, verdict = its_seconds / seconds, f"x faster (target {target})"
        met = ratio >= target
    else:
        ratio, verdict = seconds / its_seconds, f"x as long (limit {-target})"
        met = ratio <= -target
    print(
        f"{work:36}{seconds:7.3f} s | {yardstick:20}{its_seconds:7.3f} s |{ratio:6.1f}{verdict}"
        + "  MISSED" * (not met),
        flush=True,
    )


def show_memory(work, peak):
    print(f"{work:36}{peak / 1e9:7.2f} GB (limit 1.5)" + "  MISSED" * (peak > 1.5e9), flush=True)


def algorithms(_):
    for row in kernels.rows():
        show(*row)


def day(folder):
    run = station.run_days(folder, station.up_to_peak(8))
    print("Each day took", *(f"{seconds:.1f}" for seconds in run["seconds"]), "s")
    print(f"The file has {run['file_bytes'] / 1e6:.0f} MB and {run['hotspots']:,} hotspots")
    show("A whole day in the service", median(run["seconds"][-5:]), "decode", run["decode"], -4)
    show_memory("Peak memory, a day", run["peak"])
    seconds, peak = station.season_job(folder)
    show_memory(f"Peak memory, season job ({seconds:.0f} s)", peak)
    numpy = station.command_seconds(sys.executable, "-c", "import numpy")
    for arguments in (["--help"], ["status", "-c", folder / "station.toml"]):
        seconds = station.command_seconds(*station.SCARWATCH, *arguments)
        show(arguments[0], seconds, "import numpy", numpy, -3)


def compare_with_usual(folder, name, **change):
    days = station.up_to_peak(2)
    usual, run = (
        station.run_days(folder / "usual", days),
        station.run_days(folder / "other", days, **change),
    )
    show(name, run["seconds"][-1], "the usual day", usual["seconds"][-1], -10)
    print(
        f"  {run['hotspots']:,} hotspots against {usual['hotspots']:,}; peak memory "
        f"{run['peak'] / 1e9:.2f} GB, {run['peak'] / usual['peak']:.1f} times the usual"
    )


def hotspots(folder):
    compare_with_usual(folder, "Ten times the hotspots", fiery=True)


def pixels(folder):
    compare_with_usual(folder, "Ten times the pixels", shape=(16_000, 17_100))


def season(folder):
    """A whole season on a ninth of the mosaic, to keep the run to minutes."""
    days = [date(2019, 4, 1) + timedelta(n) for n in range(214)]
    run = station.run_days(folder, days, (canada.SHAPE[0] // 3, canada.SHAPE[1] // 3))
    seconds = run["seconds"]
    show("Days 198 to 202", median(seconds[197:202]), "days 2 to 6", median(seconds[1:6]), -1.5)
    print(f"Median day {median(seconds):.2f} s, slowest {max(seconds[1:]):.2f} s")
    show_memory("Peak memory, any day", run["peak"])
    job_seconds, peak = station.season_job(folder)
    show_memory(f"Peak memory, season job ({job_seconds:.0f} s)", peak)
    for name in ("state", "products"):
        print(
            f"Disk for {len(days)} days, {name}: {station.folder_bytes(folder / name) / 1e9:.1f} GB"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (algorithms, day, hotspots, pixels, season)}
    for name in sys.argv[1:] or ("algorithms", "day"):
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
