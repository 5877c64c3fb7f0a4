"""Waits, reloads and the guard against archives, in a running service."""

import json

from support import scenes
from support.agencies import agency
from support.outside import eventually
from support.stations import Clock


def test_an_archive_copied_into_a_running_station_is_no_flood(new_station):
    station = new_station(settings="[delivery]\nbacklog_days = 1\n" + agency("a", "out"))
    for number in range(4):
        scenes.mosaic(station.inbox, number)
    with station.serving(Clock("2020-03-01T12:00")):
        station.inbox.rename(station.drop / "archive")
        eventually((station.folder / "out/daily/2019-06-04/manifest.json").exists)
    assert len(list(station.folder.glob("out/daily/*"))) == 1
    assert station.command("deliveries", "list", "--all").out.count("withheld") == 3


def test_a_held_revision_is_not_late_and_a_reload_needs_its_secrets(new_station):
    station = new_station(settings=agency("a", "out", "every_minutes = 60"))
    station.feed(2, flags=["--deliver"])
    clock = Clock("2019-06-09T12:00")
    with station.serving(clock) as service:
        station.arrive(2, scenes.spreading(2, (slice(30, 40), scenes.CLOUD)))
        # The first delivery lies in this clock's future, so it holds nothing back.
        eventually(lambda: station.status()["agencies"][0]["delivered"] == 2)
        station.arrive(2, scenes.spreading(2, (slice(34, 40), scenes.CLOUD)))
        eventually(lambda: station.query("SELECT 1 FROM outbox WHERE revision = 3 AND next_at"))
        assert station.metric('delivery_wait_seconds{agency="a"}') == 0
        station.configure(agency("b", "http://127.0.0.1:9", 'secret = { file = "absent" }'))
        service.wake("reload")
        assert "absent cannot be read" in eventually(lambda: service.health.reload_error)
        clock.set("2019-06-09T13:30")
        eventually(lambda: not station.query("SELECT 1 FROM outbox WHERE status = 'pending'"))
    manifest = station.folder / "out/daily/2019-06-03/manifest.json"
    assert json.loads(manifest.read_text())["revision"] == 3
