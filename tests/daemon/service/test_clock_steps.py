"""The real process, with libfaketime stepping the clock under it and under its scheduler."""

import time
from pathlib import Path

import pytest

from support.outside import eventually, program
from support.stations import AGENCY, Clock

SETTINGS = f'[season]\nstart = "06-01"\nend = "06-12"\n[passes]\ndeadline = "18:00"\n{AGENCY}'


@pytest.mark.system
def test_steps_of_the_system_clock_lose_and_repeat_nothing(new_station, tmp_path):
    prefix = Path(program("faketime")).resolve().parents[1]
    library = next(prefix.glob("lib*/**/faketime/libfaketimeMT.so.1"))
    station, offset = new_station(settings=SETTINGS, timezone="UTC"), tmp_path / "offset"

    def write_offset(moment):
        (tmp_path / "next").write_text(f"{Clock(moment)() - time.time():+.0f}")
        (tmp_path / "next").replace(offset)

    def steps_noticed():
        return sum(line["event"] == "the clock was stepped" for line in station.log())

    def step_to(moment):
        before = steps_noticed()
        write_offset(moment)
        eventually(lambda: steps_noticed() > before)

    write_offset("2019-06-11T12:00")
    with station.running(
        LD_PRELOAD=str(library),
        FAKETIME_TIMESTAMP_FILE=str(offset),
        FAKETIME_CACHE_DURATION="1",
        FAKETIME_DONT_FAKE_MONOTONIC="1",
        FAKETIME_FORCE_MONOTONIC_FIX="0",
    ):
        for number in range(11):
            station.arrive(number)
        station.published(10)
        step_to("2019-05-01T00:00")
        step_to("2019-06-12T23:00")
        eventually(lambda: station.metric("passes_missed") == 1)
        station.arrive(11)
        eventually(lambda: station.metric("passes_missed") == 0)
        step_to("2019-06-14T00:00")
        eventually((station.folder / "agency/season/2019/manifest.json").exists)
        step_to("2019-06-12T23:30")
        step_to("2019-06-15T00:00")
    assert station.query("SELECT count(*), max(revision), max(attempts) FROM outbox") == [
        (13, 1, 1)
    ]
    assert station.query("SELECT status FROM expected ORDER BY day") == [("received",), ("late",)]
