"""Write the archive and the lists. `remake.py` runs this with the released commit's code."""

import contextlib
import io
import json
import shutil
import sys
import tarfile
from pathlib import Path
from types import SimpleNamespace

from scarwatch.daemon.cli import main
from support.outside import eventually
from support.stations import Clock, TestStation

from . import declared, listing, story, tour
from .stored import ARCHIVE, HOME, SEALED_DAYS, SETTINGS, SITE, clock, run_in_order, unpack


def cli(*arguments, code=0):
    out = io.StringIO()
    with contextlib.redirect_stdout(out):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as ended:
            assert (ended.code or 0) == code, arguments
    return SimpleNamespace(out=out.getvalue())


def live(station):
    """Day 10 is delivered. Then the agencies are out of reach, so day 11 and the season wait."""
    folder = station.folder
    station.process(station.inbox, station.drop)
    station.process(*station.inbox.glob("noaa19_*"), "--deliver")
    shutil.rmtree(folder / "agencies")
    (folder / "agencies").touch()
    station.process(*station.drop.glob("mosaic_*"), "--deliver", code=1)
    station.command("season", 2019, "--deliver", code=1)
    (station.drop / "broken_20190608.tif").write_bytes(b"II*\0 and no more")
    with station.serving(Clock("2019-06-12T23:00")):
        eventually(lambda: station.status()["rejected_files"] and station.get("/api/passes").json())
    with station.serving(clock()):
        eventually(lambda: station.status()["passes"]["missed"])
        answers = {route: station.get(route).json() for route in tour.JSON_ROUTES}
    del answers["/api/status"]["disks"]
    (folder / "answers.json").write_text(json.dumps(answers))
    (folder / "agencies").unlink()
    station.command("backup", folder / "backup")
    station.config.unlink()
    assert station.query("SELECT count(*) FROM days WHERE sealed") == [(len(SEALED_DAYS),)]
    assert station.query("PRAGMA user_version") == [(1,)]


def pack(target):
    def anonymous(member):
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        member.mtime = int(member.mtime)
        return member

    with tarfile.open(target, "w:xz", preset=9) as archive:
        for path in sorted(HOME.iterdir()):
            archive.add(path, path.name, filter=anonymous)


def record(target):
    station = TestStation(HOME, cli, SETTINGS, **SITE)
    story.write_site(HOME)
    story.write_inputs(HOME)
    story.write_loose_files(HOME / "loose")
    live(station)
    pack(ARCHIVE)
    shutil.copy(ARCHIVE, target)

    kept = unpack(HOME / "kept")
    offers = declared.offers() | tour.offers(run_in_order(HOME / "new", cli, kept), cli, kept)
    for topic, offer in offers.items():
        listing.write(target / "offers" / f"{topic}.txt", offer)


if __name__ == "__main__":
    if not Path(main.__code__.co_filename).is_relative_to(Path(__file__).parents[1]):
        sys.exit("This is not the released code. Run tests/promises/remake.py")
    if HOME.exists():
        sys.exit(f"{HOME} exists, and the station must be made there. Move it away")
    try:
        record(Path(sys.argv[1]))
    finally:
        shutil.rmtree(HOME, ignore_errors=True)
