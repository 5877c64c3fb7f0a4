import numpy as np
import pytest

from scarwatch.daemon import pipeline
from scarwatch.daemon.errors import ConfigError
from scarwatch.daemon.ingest.register import Register
from scarwatch.daemon.monitoring.passes import check_passes
from scarwatch.daemon.monitoring.schedule import read_schedule
from scarwatch.daemon.monitoring.status import station_status
from scarwatch.daemon.station import open_station
from scarwatch.state import expected
from support import scenes
from support.outside import eventually
from support.stations import Clock

DAILY = '[passes]\ndeadline = "18:00"\ngrace_minutes = 60\n'


def at(station, moment, *files):
    """Start, take the files, check the passes and stop: every step here is also a restart."""
    clock = Clock(moment)
    with open_station(station.settings(), clock=clock) as opened:
        pipeline.process(Register(opened), list(files))
        fault = check_passes(opened)
        record = [
            (f"{e.day:%m-%d} {e.satellite}".strip(), e.status)
            for e in expected.since(opened.ledger)
        ]
    return record, station_status(station.settings(), clock()).passes.recently_missed, fault


def schedule(path, *passes):
    rows = "".join(
        f'<pass satellite="{name}" start-time="2019-06-{start}:00" '
        f'end-time="2019-06-{start[:-1]}9:00"/>'
        for name, start in passes
    )
    path.write_text(f"<acquisition-schedule><properties/>{rows}</acquisition-schedule>")


def test_a_daily_deadline_gives_received_missed_late_and_partial(new_station):
    station = new_station(settings=DAILY, timezone="UTC")
    assert at(station, "2019-05-31T18:30")[0] == []  # nothing is owed from before it began
    at(station, "2019-06-01T18:50", scenes.mosaic(station.inbox, 0))
    assert at(station, "2019-06-02T18:59")[:2] == (
        [("06-01", "received"), ("06-02", "expected")],
        0,
    )
    assert at(station, "2019-06-02T19:01")[1] == at(station, "2019-06-02T23:00")[1] == 1
    sliver = scenes.bands((np.s_[:, 10:], [np.nan] * 5))
    files = scenes.mosaic(station.inbox, 1), scenes.mosaic(station.inbox, 2, sliver)
    record, missed, _ = at(station, "2019-06-03T20:00", *files)
    assert (record[1:], missed) == ([("06-02", "late"), ("06-03", "partial")], 0)
    assert [status for _, status in at(station, "2019-06-06T12:00")[0][3:]] == [
        "missed",
        "missed",
        "expected",
    ]


def test_the_off_season_is_quiet(new_station):
    station = new_station(settings=DAILY, timezone="UTC")
    at(station, "2019-10-31T12:00")
    assert at(station, "2020-03-31T23:00")[:2] == ([("10-31", "missed")], 0)
    assert at(station, "2020-04-01T23:00")[1] == 1


def test_a_table_does_not_hide_a_dead_antenna(new_station):
    station = new_station(settings=DAILY, timezone="UTC")
    at(station, "2019-06-01T12:00", scenes.mosaic(station.inbox, 0))
    assert at(station, "2019-06-02T22:00", scenes.firms(station.inbox / "f.csv", (1, 5, 5)))[1] == 1


def test_a_schedule_is_matched_by_satellite_and_time_and_may_be_replaced(new_station):
    station = new_station(
        settings='[passes]\nschedule = "s.xml"\ngrace_minutes = 30', timezone="UTC"
    )
    path = station.folder / "s.xml"
    schedule(
        path,
        ("NOAA 19", "01-10:00"),
        ("NOAA 19", "01-19:00"),
        ("Metop-B", "01-19:00"),
        ("NOAA 18", "02-19:00"),
        ("aqua", "02-20:00"),
    )
    at(station, "2019-06-01T12:00")
    schedule(path, ("NOAA 18", "02-19:01"))
    scene = scenes.write(station.inbox / "noaa19_20190601T1902.tif", scenes.bands())
    record, missed, _ = at(station, "2019-06-01T19:30", scene)
    assert record == [
        ("06-01 Metop-B", "expected"),
        ("06-01 NOAA-19", "received"),
        ("06-02 NOAA-18", "expected"),
    ]
    path.write_text("<acquisition-sched")
    _, missed, fault = at(station, "2019-06-01T19:45")
    assert (missed, "not a usable schedule" in fault) == (1, True)
    schedule(path, ("NOAA 18", "02-19:01"))
    assert "Renew it" in at(station, "2019-06-05T00:00")[2]


def test_a_schedule_cannot_pull_in_another_file(tmp_path):
    (tmp_path / "other.txt").write_text("text")
    entity = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    (tmp_path / "s.xml").write_text(f"{entity}<acquisition-schedule>&e;</acquisition-schedule>")
    with pytest.raises(ConfigError, match="not a usable schedule"):
        read_schedule(tmp_path / "s.xml")


def test_a_broken_schedule_raises_a_fault_but_does_not_stop_the_maps(new_station):
    station = new_station(settings='[passes]\nschedule = "absent.xml"')
    with station.serving(Clock("2019-06-05T12:00")):
        station.arrive(0)
        station.published(0)
        eventually(lambda: station.metric('setup_fault{part="schedule"}'))
        assert "Service     pid" in station.command("status").out
    assert "Service     not running" in station.command("status").out


def test_metrics_survive_a_restart_and_leave_out_what_is_unknown(station):
    with station.serving():
        assert station.metric("hotspots") is station.metric("last_input_timestamp_seconds") is None
        station.arrive(2)
        eventually(lambda: station.metric("hotspots") == 8)
        received = station.metric("last_input_timestamp_seconds")
    with station.serving():
        assert station.metric("last_input_timestamp_seconds") == received
        station.arrive(3, scenes.bands((np.s_[:, :], scenes.CLOUD)))
        eventually(lambda: station.metric('coverage_ratio{view="cloud"}') == 1)
        assert station.metric("hotspots") is None
        station.arrive(4, scenes.bands((np.s_[:20], scenes.FLAME)))
        eventually(lambda: station.metric("hotspots_implausible") == 1)
