import errno
import os
import sqlite3
import threading
from contextlib import closing

import numpy as np
import pytest

from scarwatch.algorithms.robust_scars import MARK
from scarwatch.state import backup, cleanup, codec, durable, ledger
from scarwatch.state.blobs import Blobs
from scarwatch.state.errors import StateError


@pytest.mark.parametrize(
    "array",
    [
        np.random.default_rng(0).integers(-9, 9, (2100, 2100)).astype(np.int16),
        np.zeros(0, MARK),
        np.ones(3, MARK),
        np.eye(5, dtype=bool)[::-1],
        np.zeros((2, 0), np.int64),
    ],
)
@pytest.mark.parametrize("noisy", [False, True])
def test_arrays_come_back_whole(array, noisy):
    back = codec.decode_array(codec.encode_array(array, noisy=noisy))
    assert back.dtype == array.dtype
    assert np.array_equal(back, array)


def test_a_second_writer_is_refused_by_name(tmp_path):
    with ledger.writing(tmp_path), pytest.raises(StateError, match=f"pid {os.getpid()}"):
        ledger.writing(tmp_path).__enter__()


@pytest.mark.parametrize("opening", [ledger.writing, ledger.visiting])
def test_a_newer_format_is_refused(tmp_path, opening):
    with ledger.writing(tmp_path) as state:
        state.run(f"PRAGMA user_version = {ledger.FORMAT + 1}")
    with pytest.raises(StateError, match="newer"):
        opening(tmp_path).__enter__()


def test_a_damaged_or_lost_ledger_is_never_replaced_by_an_empty_one(tmp_path):
    with ledger.writing(tmp_path) as state:
        blob = state.blobs.put(b"precious")
    for content, message in ((b"not a database" * 99, "cannot be read"), (b"", "missing or empty")):
        (tmp_path / ledger.LEDGER).write_bytes(content)
        with pytest.raises(StateError, match=message):
            ledger.writing(tmp_path).__enter__()
    assert (tmp_path / "blobs" / blob).exists()


def test_a_failed_transaction_leaves_nothing(tmp_path):
    with ledger.writing(tmp_path) as state:
        with pytest.raises(ZeroDivisionError), state.transaction():
            state.set_meta("key", 1)
            raise ZeroDivisionError
        assert state.meta("key") is None


def test_a_blob_is_deleted_only_when_unused_and_unread(tmp_path):
    with ledger.writing(tmp_path) as state:
        shared, own = state.blobs.put(b"shared"), state.blobs.put(b"own")
        state.set_layers("a", {"x": shared, "y": own})
        state.set_layers("b", {"x": shared})
        with ledger.visiting(tmp_path) as reader, reader.snapshot():
            state.set_layers("a", {})
            cleanup.delete_released(state)
            assert reader.blobs.get(own) == b"own"
        cleanup.delete_released(state)
        assert [path.name for path in state.blobs] == [shared]


def test_a_backup_is_whole_and_overwrites_nothing(tmp_path):
    with ledger.writing(tmp_path / "state") as state:
        state.set_layers("a", {"x": state.blobs.put(b"content")})
        backup.copy_state(tmp_path / "state", tmp_path / "copy")
    with ledger.writing(tmp_path / "copy") as copy:
        assert copy.read_layer("a", "x") == b"content"
    with closing(sqlite3.connect(tmp_path / "copy" / ledger.LEDGER)) as raw:
        assert raw.execute("PRAGMA journal_mode").fetchone() == ("wal",)
    with pytest.raises(StateError, match="not empty"):
        backup.copy_state(tmp_path / "state", tmp_path / "copy")


def test_a_reader_never_sees_two_revisions_in_one_folder(tmp_path):
    folder, done, mixed = tmp_path / "day", threading.Event(), []
    durable.write_folder(folder, {"a": b"0", "b": b"0"})

    def look():
        while not done.is_set():
            handle = os.open(folder, os.O_RDONLY)
            try:
                files = [os.fdopen(os.open(n, os.O_RDONLY, dir_fd=handle), "rb") for n in "ab"]
                mixed.append(len({file.read() for file in files}) > 1)
            except FileNotFoundError:
                pass  # the folder that we held has been replaced
            os.close(handle)

    reader = threading.Thread(target=look)
    reader.start()
    for revision in range(1, 60):
        durable.write_folder(folder, dict.fromkeys("ab", b"%d" % revision))
    done.set()
    reader.join()
    assert set(mixed) == {False}


def test_a_folder_is_replaced_where_folders_cannot_be_swapped(tmp_path, monkeypatch):
    monkeypatch.setattr(durable, "exchange", lambda *_: False)
    durable.write_folder(tmp_path / "day", {"a": b"1", "old": b"1"})
    durable.write_folder(tmp_path / "day", {"a": b"2", "b": b"2"})
    assert {p.name: p.read_bytes() for p in tmp_path.glob("*/*")} == {"a": b"2", "b": b"2"}


def test_a_failed_write_keeps_the_old_content_and_no_litter(tmp_path, monkeypatch):
    durable.write_file(tmp_path / "file", b"old")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        durable.write_file(tmp_path / "file", b"new")
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {"file": b"old"}


@pytest.mark.parametrize("hindrance", [None, "small", "private", "another disk"])
def test_a_large_file_is_shared_read_only_and_otherwise_copied(tmp_path, monkeypatch, hindrance):
    def refuse(*_):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    content, original = bytes(10 if hindrance == "small" else 1 << 20), tmp_path / "blob"
    durable.write_file(original, content)
    original.chmod(0o640 if hindrance == "private" else 0o644)
    if hindrance == "another disk":
        monkeypatch.setattr(os, "link", refuse)
    for _ in range(2):
        durable.write_folder(tmp_path / "day", {"a": content}, {"a": original})
    published = tmp_path / "day/a"
    shared, writable = published.samefile(original), bool(published.stat().st_mode & 0o222)
    assert (shared, writable) == (not hindrance, bool(hindrance))
    original.unlink()
    assert published.read_bytes() == content


def test_a_held_blob_is_on_the_disk_and_is_checked_after_its_first_reading(tmp_path):
    blobs = Blobs(tmp_path)
    blob = blobs.put_all({"layer": b"whole"}, hold=True)["layer"]
    assert blobs.path(blob).read_bytes() == b"whole"
    blobs.path(blob).write_bytes(b"wrong")
    assert blobs.get(blob) == b"whole"
    with pytest.raises(StateError, match="damaged"):
        blobs.get(blob)


def test_a_streamed_array_is_whole_or_absent_and_is_held_for_one_reading(tmp_path, monkeypatch):
    blobs, array = Blobs(tmp_path), np.arange(900_000, dtype=np.int32).reshape(-1, 9)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    blobs.folder.mkdir()
    with monkeypatch.context() as patch, pytest.raises(OSError, match="space"):
        patch.setattr(os, "fsync", full)
        blobs.put_array(array)
    assert not list(blobs)

    blob = blobs.put_array(array)
    written = blobs.path(blob).stat().st_ino
    assert blobs.put_array(array) == blob == blobs.put(codec.encode_array(array))
    assert [path.stat().st_ino for path in blobs] == [written]
    blobs.hold_arrays({blob: array})
    assert blobs.array(blob) is array
    assert (read := blobs.array(blob)) is not array
    assert np.array_equal(read, array)
