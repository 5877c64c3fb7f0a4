"""Alerts from files, through the whole pipeline."""

import json

import numpy as np
from promises import stored

from support import scenes
from support.agencies import agency
from support.outside import eventually
from support.scenes import FLAME, mosaic, spreading
from support.stations import Clock

DUTY = agency("duty", "duty", "alerts = true")


def told(station):
    paths = sorted(station.folder.glob("duty/alert/*/alert.json"))
    alerts = [json.loads(path.read_text()) for path in paths]
    return [
        (
            alert["date"],
            fire["news"],
            [n["name"] for n in fire["newly_near"] if n["kind"] != "town"],
        )
        for alert in alerts
        for fire in alert["fires"]
    ]


def test_a_fire_and_its_approach_are_told_once_through_a_rewind_a_rebuild_and_a_replay(
    new_station, tmp_path
):
    (assets := tmp_path / "assets.csv").write_text(
        "name,longitude,latitude\nMill,{},{}\n".format(*scenes.lonlat(10, 16))
    )
    station = new_station(settings=f"[fires]\nasset_km = 3.5\n{DUTY}", assets=assets)
    with station.serving(Clock("2019-06-03T20:00")) as service:
        station.arrive(2)
        delay = eventually(lambda: station.metric('alert_delay_seconds{agency="duty"}'))
        acquired = station.query("SELECT acquired FROM passes")[0][0]
        assert service.clock() - acquired - 180 < delay <= service.clock() - acquired + 1
    station.feed(3, flags=["--deliver"])
    expected = [("2019-06-03", "new", []), ("2019-06-04", "near", ["Mill"])]
    assert told(station) == expected

    station.process(mosaic(station.inbox, 1, spreading(1, (np.s_[8:12, 7:9], FLAME))), "--deliver")
    assert station.fires(3)[0]["first_seen"] == "2019-06-02"
    station.command("rebuild", 2019, station.inbox, station.drop, "--deliver")
    station.process(station.drop, "--deliver")
    assert told(station) == expected


def test_fires_stored_by_format_1_are_no_news(tmp_path, cli):
    station = stored.upgraded(tmp_path / "station", cli, kept := stored.unpack(tmp_path / "kept"))
    station.configure(DUTY, **stored.SITE)
    station.process(min((kept / "later").iterdir()), "--deliver")
    burning = [fire for fire in station.fires(stored.LATER_DAYS[0]) if fire["hotspots"]]
    assert {fire["rating"] for fire in burning} & {"likely", "confirmed"}
    assert max(fire["first_seen"] for fire in burning) <= str(scenes.day(stored.STORED_DAYS[-1]))
    assert told(station) == []
