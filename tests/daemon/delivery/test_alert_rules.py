"""What is news to an agency, on made-up fires that are committed without the tracker."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from scarwatch.daemon.delivery.courier import couriers_for
from scarwatch.daemon.geo.polygons import to_lonlat
from scarwatch.daemon.products import archive
from scarwatch.daemon.products.revisions import record_revision
from scarwatch.daemon.records.fires import Feature, Fire, Merge, Near
from scarwatch.daemon.station import open_station
from scarwatch.state import outbox, products
from support import scenes
from support.agencies import FROM_ENV, SECRET, agency
from support.outside import free_port
from support.servers import http_server, smtp_server

ALERTS = "alerts = true"
HEADLINE = {"simulated": False}


def fire(name, left, right=None, on=0, seen=None, near=(), **more):
    """It spans those columns, was announced on day `on`, and was last seen on day `seen`."""
    first, last = str(scenes.day(on)), str(scenes.day(on if seen is None else seen))
    facts = {"kind": "asset", "distance_km": 2.14, "bearing": "NE", "closer": True, "since": first}
    more = {"place": "14 km NW of Ojai", "frp": 85.2, "last_time": f"{last}T21:04:00Z"} | more
    items = [Near(name=item, **facts) for item in near]
    box = shapely.box(left, 10, right or left + 1, 11)
    shape = to_lonlat(np.array([box]), scenes.GRID)[0]
    return Feature(Fire(name, first, last, announced_on=first, near=items, **more), shape)


@pytest.fixture
def site(station):
    """`commit` gives the news that it queued for each agency."""
    site = SimpleNamespace(settings=agency("a", "out", ALERTS), keys={}, now=2e9, made=station)

    def opened(deliver=True):
        station.configure(site.settings, **site.keys)
        return open_station(station.settings(), clock=lambda: site.now, deliver=deliver)

    def commit(number, *fires, deliver=True):
        with opened(deliver) as open_, (state := open_.ledger).transaction():
            open_.keep_grid(scenes.GRID)
            name, before = str(scenes.day(number)), len(outbox.every(state))
            revision = getattr(products.find(state, "daily", name), "revision", 0) + 1
            facts = "", str(revision), 0, site.now, True, HEADLINE
            record_revision(open_, products.Product("daily", name, revision, *facts), {}, fires)
            return [
                " ".join([row.agency, f["news"], f["id"], *(n["name"] for n in f["newly_near"])])
                for row in outbox.every(state)[before:]
                if row.kind == "alert"
                for f in json.loads(outbox.message(state, row))["fires"]
            ]

    def deliver():
        with opened() as open_:
            for courier in couriers_for(open_.config, open_.clock):
                courier.deliver_due(open_.ledger)
            return outbox.every(open_.ledger)

    site.commit, site.deliver, site.opened = commit, deliver, opened
    return site


def test_a_fire_is_told_once_however_it_is_renamed_moved_withdrawn_or_merged(site):
    assert site.commit(0, fire("A", 5), fire("B", 20)) == ["a new A", "a new B"]
    assert site.commit(0, fire("A2", 4, 8), fire("B", 22)) == []
    assert site.commit(0) == []
    assert site.commit(1, fire("A3", 5, on=1), fire("B", 20, on=1)) == []
    assert site.commit(30, fire("A3", 4, 25, on=1, seen=30)) == []


def test_a_fire_beside_a_known_one_is_news_even_if_it_takes_its_id(site):
    site.commit(0, fire("A", 5))
    assert site.commit(0, fire("A", 8), fire("A-2", 5)) == ["a new A"]


def test_doubt_is_not_told_until_it_ends_and_a_rekindling_is(site):
    assert site.commit(0, fire("A", 5, rating="doubtful"), fire("S", 20, rating="static")) == []
    assert site.commit(0, fire("A", 5, rating="confirmed")) == ["a new A"]
    for expected in (["a rekindled A"], []):
        assert site.commit(9, fire("A", 5, on=9, rekindled=True)) == expected


def test_each_asset_is_told_once_for_each_fire(site):
    site.commit(0, fire("A", 5, near=["Mill"]), fire("B", 20))
    both = [fire("A", 5, seen=1, near=["Mill", "Dam"]), fire("B", 20, seen=1, near=["Mill"])]
    assert site.commit(1, *both) == ["a near A Dam", "a near B Mill"]
    assert site.commit(1, fire("A", 5, seen=1)) == []
    assert site.commit(2, fire("B", 5, 21, seen=2, near=["Dam", "Mill"])) == []


def test_an_old_fire_that_takes_in_a_younger_ones_announcement_repeats_nothing(site):
    site.commit(0, fire("A", 5, near=["Mill"]))
    heir = fire("A", 5, 21, seen=21, near=["Mill"], merged=[Merge("B", str(scenes.day(21)))])
    heir.properties.announced_on = str(scenes.day(20))
    assert site.commit(21, heir) == []


def test_a_late_file_is_told_when_its_rewind_ends_and_only_if_recent(site):
    site.commit(9)
    late = fire("old", 5, on=2), fire("recent", 20, on=8)
    assert site.commit(8, *late) == []
    assert site.commit(9, *late) == ["a new recent"]


def test_what_came_before_an_agency_is_no_news_but_what_was_not_sent_is(site):
    assert site.commit(0, fire("A", 5, near=["Mill"]), deliver=False) == []
    site.settings += agency("later", "later", ALERTS)
    fires = fire("A", 5, seen=1, near=["Mill"]), fire("B", 20, on=1)
    assert site.commit(1, *fires) == ["a new A Mill", "a new B", "later new B"]


def test_a_region_hears_of_a_fire_when_it_gets_there(site, tmp_path):
    boxes = {"West": (0, 0, 30, 40), "East": (30, 0, 48, 40)}
    site.keys["regions"] = scenes.polygons(tmp_path / "r.geojson", boxes)
    site.settings = "".join(agency(name, name, ALERTS, f'region = "{name}"') for name in boxes)
    assert site.commit(0, fire("A", 25)) == ["West new A"]
    assert site.commit(4, fire("A", 25, 32, seen=4)) == ["East new A"]


def test_an_archives_alerts_are_withheld_but_a_fire_that_still_burns_is_told(site):
    with site.opened() as station:
        archive.note_start(station)
    for number in range(9):
        site.commit(number, fire("burning", 5, seen=number), fire("over", 20))
    with site.opened() as station:
        archive.release(station, arriving=False)
    site.deliver()
    (sent,) = site.made.folder.glob("out/alert/*/alert.json")
    assert [entry["id"] for entry in json.loads(sent.read_text())["fires"]] == ["burning"]


def test_alerts_outlast_a_failure_and_later_revisions_and_go_by_every_way(site):
    hook, chat, mail = free_port(), free_port(), free_port()
    site.keys["timezone"] = "America/Edmonton"
    site.settings += agency("hook", f"http://127.0.0.1:{hook}", ALERTS)
    site.settings += agency("mail", "mailto:a@x.org", ALERTS)
    site.settings += agency("chat", f"json://127.0.0.1:{chat}/{{secret}}", ALERTS)
    site.settings += f'secret = {FROM_ENV}\n[smtp]\nhost = "127.0.0.1"\nport = {mail}\n'
    site.commit(0, fire("A", 5, near=["Mill <b>\r\nBcc: x"]), fire("B", 20))
    with http_server(chat) as chats:
        chats.status = 500
        errors = {row.agency: row.error for row in site.deliver()}
        assert "500" in errors["chat"]
        assert SECRET not in errors["chat"]
        site.commit(0, fire("B", 20, near=["Dam"]))
        site.now, chats.status, chats.requests = site.now + 10, 200, []
        with http_server(hook) as hooks, smtp_server(mail, tls=False) as inbox:
            assert [row.status for row in site.deliver()] == ["delivered"] * 8

    titles = {
        "New fire 14 km NW of Ojai, and 1 more",
        "Fire 14 km NW of Ojai is now 2.1 km from Dam",
    }
    assert {letter.message["Subject"] for letter in inbox} == titles
    assert {json.loads(r.body)["summary"]["statement"] for r in hooks.requests} == titles
    assert {json.loads(r.body)["title"] for r in chats.requests} == titles
    assert chats.requests[0].path == f"/{SECRET}"
    text = (site.made.folder / "out/alert/2019-06-01-001/alert.txt").read_text()
    assert "Seen 2019-06-01 15:04 MDT\nLikely, 85 MW" in text
    assert "Near: Mill <b>  Bcc: x 2.1 km NE\n" in text
    assert text.splitlines() in [one.message.get_content().splitlines() for one in inbox]
    assert [path.name for path in (site.made.folder / "out").iterdir()] == ["alert"]


@pytest.mark.parametrize("room", [100, 160])
def test_an_sms_has_the_gist_and_a_whole_link_or_none(site, monkeypatch, room):
    monkeypatch.setattr("apprise.plugins.custom_json.NotifyJSON.body_maxlen", room)
    site.settings = 'public_url = "https://example.org/fires/"\n'
    site.settings += agency("sms", f"json://127.0.0.1:{(port := free_port())}", ALERTS)
    site.commit(0, fire("A", 5, latitude=34.5, longitude=-119.3))
    with http_server(port) as server:
        site.deliver()
    gist = "New fire 14 km NW of Ojai. Likely, 85 MW, seen 2019-06-01 21:04 UTC. 34.500,-119.300"
    link = " https://example.org/fires/#day=2019-06-01&fire=A"
    assert json.loads(server.requests[0].body)["message"] == gist + link * (room == 160)
