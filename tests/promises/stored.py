"""The station in `format1.tar.xz`: what it holds, and how to set it up somewhere else."""

import shutil
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

from support.stations import Clock, TestStation

ARCHIVE = Path(__file__).with_name("format1.tar.xz")
HOME = Path("/tmp/station")  # where it was made, which its ledger records

SEALED_DAYS = (3, 6)
STORED_DAYS = (*SEALED_DAYS, 8, 10, 11)
LATE_DAY, SEVERAL_PASSES, LATER_DAYS = 9, 10, (12, 13)
ALL_DAYS = sorted((*STORED_DAYS, LATE_DAY, *LATER_DAYS))
OLDER_FIRE, MERGED_FIRE = "2019-578N1150W", "2019-578N1152W"

SITE = {"landcover": "landcover.tif", "regions": "regions.geojson", "exclusions": "flares.geojson"}
SETTINGS = """
[retention]
rewind_days = 3
[[agency]]
name = "province"
url = "agencies/province"
[[agency]]
name = "district"
url = "agencies/district"
region = "West"
"""


def clock():
    """The morning after the last of the later days."""
    return Clock("2019-06-15T12:00")


def unpack(folder):
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="data")
    return folder


def set_up(folder, cli, kept, *parts):
    """A station with the site and the drop folder of the unpacked archive, and its `parts`."""
    station = TestStation(folder, cli, SETTINGS, **SITE)
    for name in SITE.values():
        shutil.copy(kept / name, folder)
    for name in ("drop", *parts):
        shutil.copytree(kept / name, folder / name, dirs_exist_ok=True)
    return station


def upgraded(folder, cli, kept):
    """As if the station had always stood in `folder`, and no file in it had been touched."""
    station = set_up(folder, cli, kept, "state", "products")
    with closing(sqlite3.connect(station.state / "ledger.sqlite")) as ledger, ledger:
        for table in ("files", "passes"):
            moved = f"UPDATE {table} SET path = replace(path, ?, ?)"
            ledger.execute(moved, (str(HOME), str(folder)))
        for path in station.drop.rglob("*.*"):
            facts = path.stat()
            signature = f"{facts.st_size}:{facts.st_mtime_ns}:{facts.st_ctime_ns}"
            ledger.execute("UPDATE files SET signature = ? WHERE path = ?", (signature, str(path)))
    return station


def restored(folder, cli, kept):
    """The backup on a new machine: another path, no products, and drop files that look new."""
    station = set_up(folder, cli, kept)
    station.command("restore", shutil.copytree(kept / "backup", folder / "backup"))
    return station


def run_in_order(folder, cli, kept):
    """Every scene, the late one too, through a new station."""
    station = set_up(folder, cli, kept)
    (station.drop / "broken_20190608.tif").unlink()
    station.process(kept / "inbox", station.drop, kept / "late", kept / "later")
    station.command("season", 2019)
    return station
