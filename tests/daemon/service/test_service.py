"""The running service, under the things that go wrong when nobody is watching."""

import json
import os
import shutil
import signal
import socket
import subprocess
import threading
import time

import pytest

from scarwatch.daemon.ingest.isolation import reader
from scarwatch.daemon.season import job
from support import scenes
from support.outside import eventually
from support.scenes import mosaic
from support.stations import AGENCY, Clock, hashes

JUNE = '[season]\nstart = "06-01"\nend = "06-12"\n'


def events(station, name):
    return [line for line in station.log() if line["event"] == name]


def test_files_that_arrive_in_any_way_are_each_processed_once(new_station):
    station = new_station(settings=AGENCY)
    staged = [mosaic(station.inbox, number) for number in range(6)]
    with station.running():
        content = staged[0].read_bytes()
        with (station.drop / staged[0].name).open("wb", buffering=0) as slow:
            for start in range(0, len(content), 10_000):
                slow.write(content[start : start + 10_000])
                time.sleep(0.4)  # well over the settling time
        shutil.copy(staged[1], station.drop / "upload.part").rename(station.drop / staged[1].name)
        staged[2].rename(station.drop / staged[2].name)
        (station.drop / "sub").mkdir()
        os.link(staged[3], station.drop / "sub" / staged[3].name)
        station.published(3)
        assert "already in use" in station.process(staged[5], code=1).err
    shutil.copy(staged[4], station.drop)
    dropped = hashes(station.drop)
    with station.running():
        eventually(lambda: len(list(station.folder.glob("agency/daily/*/manifest.json"))) == 5)
    assert len(events(station, "file accepted")) == len(events(station, "day committed")) == 5
    assert not events(station, "file rejected") + events(station, "file duplicate")
    assert len(events(station, "stopped")) == 2
    assert events(station, "no land cover is configured, so everything burns")
    assert hashes(station.drop) == dropped


def test_bad_files_are_explained_hold_up_nothing_and_are_tried_again(station):
    good = mosaic(station.inbox, 1).read_bytes()
    bad = {
        "mosaic_20190602.tif": (good[:9000], "truncated or corrupt"),
        "mosaic_20190603.tif": (b"", "is empty"),
        "holiday.jpg": (b"\xff\xd8\xff\xe0 a picture", "is not a GeoTIFF"),
        os.fsdecode(b"caf\xe9.tif"): (good, "not valid UTF-8"),
    }
    with station.running():
        for name, (content, _) in bad.items():
            (station.drop / name).write_bytes(content)
        station.arrive(3)
        station.published(3)
        eventually(lambda: station.metric("files_rejected") == 4)
        shown, logged = station.command("status").out, json.dumps(events(station, "file rejected"))
        assert all(reason in shown and reason in logged for _, reason in bad.values())
        (station.drop / "mosaic_20190602.tif").write_bytes(good)
        (station.drop / "holiday.jpg").unlink()
        station.published(1)
        eventually(lambda: station.metric("files_rejected") == 2)


@pytest.mark.parametrize("watch", ["scan_seconds = 0.2\nevents = false", "scan_seconds = 3600"])
def test_a_recreated_drop_folder_is_found_by_scans_alone_or_by_events(new_station, watch):
    station = new_station(settings=f"[watch]\nsettle_seconds = 0.1\n{watch}")
    with station.serving():
        first = station.arrive(0)
        station.published(0)
        first.rename(station.inbox / first.name)
        station.drop.rmdir()
        eventually(lambda: station.metric('setup_fault{part="drop_folder"}'))
        station.drop.mkdir()
        shutil.copy(station.inbox / first.name, station.drop)
        station.arrive(1)
        station.published(1)
        station.arrive(2)
        station.published(2)
    assert [station.summary(n)["revision"] for n in range(3)] == [1, 1, 1]


def test_a_set_of_channels_is_awaited_and_times_out_with_a_reason(new_station):
    station, clock = new_station(), Clock("2019-06-03T12:00")
    stack = scenes.bands((scenes.SPOT, scenes.FLAME))

    def send(day, *channels):
        for channel in channels:
            band = stack[["1", "2", "3b", "4", "5"].index(channel)]
            staged = scenes.write(station.inbox / f"{channel}_{day}_203000.tif", band)
            staged.rename(station.drop / staged.name)

    with station.serving(clock) as service:
        send(20190601, "4", "1", "3b", "2")
        send(20190602, "1", "2")
        eventually(lambda: len(station.status()["waiting_files"]) == 6)
        assert not station.products.exists()
        send(20190601, "5")
        assert station.published(0)["hotspots"] == 9
        station.configure("[input]\nset_timeout_seconds = 0.1")
        service.wake("reload")
        clock.set("2019-06-03T13:00")
        rejected = eventually(lambda: station.status()["rejected_files"])
    assert "no channel was found for T3, T4, T5" in rejected[0]["reason"]


def test_the_season_is_mapped_once_after_downtime_across_its_end(new_station):
    station = new_station(settings=JUNE + AGENCY)
    with station.serving(Clock("2019-06-11T12:00")):
        for number in range(11):
            station.arrive(number)
        station.published(10)
    assert not (station.products / "season").exists()
    station.arrive(11)
    for _ in range(2):
        with station.serving(Clock("2019-08-01T12:00")):
            eventually((station.folder / "agency/season/2019/manifest.json").exists)
            eventually(lambda: not station.status()["agencies"][0]["pending"])
    summary = json.loads((station.products / "season/2019/summary.json").read_text())
    assert (summary["revision"], summary["hotspots"]) == (1, 64)
    assert station.query("SELECT count(*) FROM outbox WHERE kind = 'season'") == [(1,)]


def test_a_day_that_comes_during_hands_and_steps_of_the_clock_lose_and_repeat_nothing(
    new_station, monkeypatch
):
    station, clock = new_station(settings=JUNE + AGENCY), Clock("2019-06-12T22:00")
    station.feed(*range(11))
    started, release, runs, real = threading.Event(), threading.Event(), [], job.make_season_map

    def held(*arguments):
        runs.append(started.set())
        assert release.wait(120)
        return real(*arguments)

    monkeypatch.setattr(job, "make_season_map", held)
    with station.serving(clock) as service:
        station.arrive(11)
        station.published(11)
        clock.set("2019-06-14T00:00")
        assert started.wait(120)  # woken by the scheduler alone
        station.arrive(12)
        assert station.get("/healthz").status_code == 200
        release.set()
        station.published(12)
        for moment in ("2019-06-05T00:00", "2019-06-20T00:00"):
            clock.set(moment)
            service.wake("season")
            service.wake("passes")
        station.arrive(13)
        eventually((station.folder / "agency/daily/2019-06-14/manifest.json").exists)
    assert len(runs) == 1
    assert station.query("SELECT count(*), max(revision), max(attempts) FROM outbox") == [(4, 1, 1)]


def test_a_file_held_back_by_a_slow_clock_is_taken_once_the_clock_is_right(station):
    clock = Clock("2019-05-01T00:00")
    with station.serving(clock):
        station.arrive(0)
        eventually(lambda: station.metric("files_rejected"))
        clock.set("2019-06-02T00:00")
        station.published(0)


def test_a_first_start_on_an_archive_sends_only_the_last_days(new_station):
    station = new_station(settings=AGENCY)
    for number in range(8):
        station.arrive(number)
    with station.serving(Clock("2019-06-09T12:00")):
        station.published(7)
        eventually(lambda: station.status()["agencies"][0]["delivered"] == 3)
    for number in range(8, 13):
        station.arrive(number)
    with station.serving(Clock("2019-06-14T12:00")):  # but downtime drops no day
        eventually(lambda: station.status()["agencies"][0]["delivered"] == 8)
    assert min(path.name for path in station.folder.glob("agency/daily/*")) == "2019-06-06"


def test_systemd_hears_ready_and_a_bad_reload_changes_nothing(new_station):
    station, address = new_station(), f"scarwatch-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0{address}")
        manager.settimeout(60)

        def hears(message):
            return eventually(lambda: manager.recv(999).decode().startswith(message))

        with station.running(NOTIFY_SOCKET=f"@{address}", WATCHDOG_USEC="3000000") as process:
            assert hears("READY=1")
            assert hears("WATCHDOG=1")
            station.configure("[scars]\nmehtod = 1")
            process.send_signal(signal.SIGHUP)
            eventually(lambda: station.metric('setup_fault{part="reload"}'))
            station.arrive(0)
            station.published(0)
            station.configure(AGENCY)
            process.send_signal(signal.SIGHUP)
            eventually(lambda: events(station, "configuration reloaded"))
            station.arrive(1)
            eventually((station.folder / "agency/daily/2019-06-02/manifest.json").exists)


def test_the_watchdog_starves_while_the_pipeline_hangs(new_station, monkeypatch):
    from scarwatch.daemon import pipeline
    from scarwatch.daemon.service import loop

    station = new_station(settings="[watch]\nscan_seconds = 0.1\nstuck_seconds = 1")
    said, release = [], threading.Event()
    monkeypatch.setenv("WATCHDOG_USEC", "60000")
    monkeypatch.setattr(loop, "notify_systemd", said.append)
    with station.serving():
        monkeypatch.setattr(pipeline, "catch_up", lambda *_, **__: release.wait(120))
        eventually(lambda: station.get("/healthz").status_code == 503)
        time.sleep(0.1)
        said.clear()
        time.sleep(0.3)
        starved, healthy = not said, station.metric("pipeline_healthy")
        release.set()
        eventually(lambda: "WATCHDOG=1" in said)
    assert starved
    assert healthy == 0


def test_a_file_that_hangs_its_reader_is_rejected_before_the_watchdog_starves(
    new_station, monkeypatch
):
    station = new_station(
        settings="[watch]\nscan_seconds = 0.1\nsettle_seconds = 0.1\nstuck_seconds = 1\n"
        "[input]\nread_timeout_seconds = 4"
    )
    real, hanging = reader.call, threading.Event()

    def call(what, seconds, *work):
        if "20190601" in str(what):
            hanging.set()
            work = time.sleep, 600
        return real(what, seconds, *work)

    monkeypatch.setattr(reader, "call", call)
    with station.serving() as service:
        station.arrive(0)
        assert hanging.wait(120)
        eventually(lambda: service.health.seconds_since_progress > 1)
        assert service.health.alive
        (rejected,) = eventually(lambda: station.status()["rejected_files"])
        station.configure()
        service.wake("reload")
        monkeypatch.undo()
        station.arrive(1)
        station.published(1)
    assert "took more than 4 s" in rejected["reason"]


def test_a_full_disk_loses_nothing(new_station, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=16m", "none", disk], check=False
    ).returncode:
        pytest.skip("mounting a small file system needs root")
    try:
        station, whole = (
            new_station("disk/station", AGENCY, drop=tmp_path / "in"),
            new_station("whole"),
        )
        station.drop, station.inbox = tmp_path / "in", tmp_path / "inbox"
        station.drop.mkdir()
        whole.feed(*range(6))
        with station.serving(Clock("2019-06-09T12:00")):
            for number, room in enumerate((None, 0, 40_000, 150_000, 260_000, 0)):
                if room is not None:
                    (disk / "filler").write_bytes(
                        bytes(max(shutil.disk_usage(disk).free - room - 300_000, 0))
                    )
                    with (disk / "filler").open("ab", buffering=0) as filler:
                        filler.write(bytes(max(shutil.disk_usage(disk).free - room, 0)))
                station.arrive(number)
                if room is not None:
                    eventually(lambda: station.metric("pipeline_healthy") == 0)
                    (disk / "filler").unlink()
                station.published(number)
                eventually(lambda: station.status()["agencies"][0]["pending"] == 0)
            assert station.status()["agencies"][0]["delivered"] == 6
        assert station.meaning() == whole.meaning()
        station.command("verify")
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)
