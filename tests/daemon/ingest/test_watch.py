import os
import time
from contextlib import closing

import pytest

from scarwatch.daemon.ingest import watch
from scarwatch.daemon.ingest.folders import data_files, signature
from support import scenes
from support.outside import eventually


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x")


def found(folder, barred=()):
    return [str(path.relative_to(folder)) for path in data_files(folder, ["*.LOG"], barred)]


def test_housekeeping_and_sidecars_are_passed_over(tmp_path):
    make(tmp_path, "#recycle/a.csv", "@eaDir/a", "$RECYCLE.BIN/a.csv", "@Recycle/a", "b/Thumbs.db")
    make(tmp_path, "desktop.ini", "~$a.xlsx", "Readme.txt", "a.log", "a.csv:Zone.Identifier")
    make(tmp_path, "a.shp", "a.dbf", "a.shx", "a.cpg", "lone.dbf", "b/a.csv")
    assert found(tmp_path) == ["a.shp", "lone.dbf", "b/a.csv"]
    before = signature(tmp_path / "a.shp")
    make(tmp_path, "a.prj")
    assert signature(tmp_path / "a.shp") != before


def test_links_are_followed_once_or_reported(tmp_path):
    make(tmp_path, "drop/z/a.csv", "away/b.csv", "products/daily/hotspots.csv")
    links = {"alias": "z", "far": "../away", "loop": ".", "up": "..", "own": "../products/daily"}
    for name, target in (links | {"broken": "nothing", "self": "self"}).items():
        (tmp_path / "drop" / name).symlink_to(target)
    listed = found(tmp_path / "drop", [tmp_path / "products"])
    assert listed == ["broken", "own", "self", "up", "z/a.csv", "far/b.csv"]


def test_what_cannot_be_searched_is_reported_until_it_can(station, monkeypatch):
    scenes.mosaic(station.drop / "shut", 0)
    (station.drop / "share").symlink_to("unmounted")
    access = os.access  # root may read anything, so the refusal is made here
    monkeypatch.setattr(
        os, "access", lambda p, *a, **k: "shut" not in str(p) and access(p, *a, **k)
    )
    said = station.process(station.drop, code=1).err
    assert ("shut: is a folder that cannot" in said, "share: is a link to" in said) == (True, True)
    with station.serving():
        eventually(lambda: station.metric("files_rejected") == 2)
        monkeypatch.undo()
        station.published(0)
        eventually(lambda: station.metric("files_rejected") == 1)


@pytest.mark.parametrize("told_by", ["events", "lease"])
@pytest.mark.parametrize("where", ["linked drop", "linked subfolder", "new subfolder"])
def test_a_file_still_being_written_is_awaited(new_station, tmp_path, monkeypatch, where, told_by):
    watching = f"[watch]\nsettle_seconds = 0.1\nevents = {str(told_by == 'events').lower()}"
    station, away = new_station(settings=watching), tmp_path / "away"
    if told_by == "events":
        monkeypatch.setattr(watch, "is_open_for_writing", lambda _: False)
    make(away, "earlier.csv")
    folder = station.drop if where == "linked drop" else station.drop / "sub"
    if where != "new subfolder":
        folder.rmdir() if folder.exists() else None
        folder.symlink_to(away)

    with closing(watch.DropFolder(station.settings(), lambda: None)) as drop:
        for _ in range(2):  # the first finds the links
            drop.scan()
        folder.mkdir(exist_ok=True)
        with (path := folder / "f.csv").open("wb", buffering=0) as file:
            for _ in range(3):
                file.write(b"row\n")
                time.sleep(0.1)
            for _ in range(4):
                assert path not in drop.scan().whole
                time.sleep(0.1)
        eventually(lambda: path in drop.scan().whole)
