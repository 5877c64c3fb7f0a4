"""Format 1 becomes format 2 whole or not at all. tests/promises carries on from it."""

import os
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing

import pytest

from scarwatch.state import backup, ledger
from support.outside import ROOT
from support.stations import hashes

_DIE_BEFORE_COMMIT = """
import os, sys, pathlib
from scarwatch.state import ledger
ledger.Ledger.commit = lambda _: os.kill(os.getpid(), 9)
ledger.writing(pathlib.Path(sys.argv[1])).__enter__()
"""


@pytest.fixture
def released(tmp_path):
    with tarfile.open(ROOT / "tests/promises/format1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return next(tmp_path.rglob("backup")).parent


def layout(state):
    with closing(sqlite3.connect(state / ledger.LEDGER)) as raw:
        found = {"format": raw.execute("PRAGMA user_version").fetchone()[0]}
        for kind, name in raw.execute("SELECT type, name FROM sqlite_schema").fetchall():
            found[name] = (
                kind != "trigger" and raw.execute(f"PRAGMA {kind}_info({name})").fetchall()
            )
        return found


def test_a_migrated_ledger_has_the_schema_of_a_new_one(released, tmp_path):
    for state in (released / "state", tmp_path / "new"):
        with ledger.writing(state):
            pass
    assert layout(released / "state") == layout(tmp_path / "new")
    assert layout(released / "state")["format"] == 2


def test_a_crash_in_the_migration_leaves_format_1(released):
    state = released / "state"
    before, blobs = layout(state), hashes(state / "blobs")
    killed = subprocess.run([sys.executable, "-c", _DIE_BEFORE_COMMIT, state], check=False)
    assert (killed.returncode, layout(state), before["format"]) == (-9, before, 1)
    with ledger.writing(state) as opened:
        assert (opened.format(), backup.problems(opened)) == (2, [])
    assert hashes(state / "blobs") == blobs


def test_reading_or_copying_format_1_leaves_it_so(released, tmp_path):
    with ledger.visiting(released / "state") as opened:
        assert opened.format() == 2
    backup.copy_state(released / "state", tmp_path / "copy")
    assert layout(released / "state")["format"] == layout(tmp_path / "copy")["format"] == 1


@pytest.mark.parametrize("made_by", ["format 1", "today"])
def test_a_backup_restores_from_a_place_that_cannot_be_written(released, tmp_path, made_by):
    source = released / "backup"
    if made_by == "today":
        backup.copy_state(released / "state", source := tmp_path / "today")
    source.chmod(0o555)
    restore = "import sys, pathlib; from scarwatch.state.backup import copy_state; "
    restore += "copy_state(*map(pathlib.Path, sys.argv[1:]))"
    # Without this capability, the folder's mode binds root as it does anyone.
    as_a_user = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    before = hashes(source)
    subprocess.run(
        [*as_a_user, sys.executable, "-c", restore, source, tmp_path / "back"], check=True
    )
    assert hashes(source) == before
    with ledger.writing(tmp_path / "back") as opened:
        assert opened.value("SELECT count(*) FROM days") == 5
        assert backup.problems(opened) == []
