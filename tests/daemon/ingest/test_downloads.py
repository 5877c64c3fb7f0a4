import gzip
import json
import threading
import time

import pytest

from scarwatch.daemon.errors import ConfigError
from scarwatch.daemon.ingest.downloads import request
from scarwatch.daemon.ingest.downloads.downloader import Downloader
from scarwatch.daemon.ingest.downloads.standing import standings
from support import scenes
from support.firms import HEADER, KEY, firms_server
from support.outside import eventually
from support.stations import Clock

STEP, _, WEST, _, _, NORTH = scenes.GRID.coefficients
GRID = (
    f"[grid]\ncrs = {json.dumps(scenes.GRID.crs)}\nresolution = {STEP}\n"
    f"bounds = {[WEST, NORTH - 40 * STEP, WEST + 48 * STEP, NORTH]}\n"
)


def section(url, more="every_minutes = 15"):
    key = 'key = { env = "MAP_KEY" }\n' * ("{key}" in url)
    return f'[[download]]\nurl = "{url}"\n{key}{more}\n'


@pytest.fixture
def firms(monkeypatch):
    monkeypatch.setenv("MAP_KEY", KEY)
    with firms_server(Clock("2019-06-02T21:00")) as server:
        yield server


def once(station, firms, since=None):
    """One try, as after a start. Gives the standing, and the number of rows in each file."""
    done, config = threading.Event(), station.settings()
    downloader = Downloader(done.set)
    downloader.start(config, firms.clock, since)
    assert done.wait(60)
    downloader.stop()
    rows = {path.stem[-5:]: path.read_bytes().count(b"\n") - 1 for path in downloader.files()}
    return standings(config, firms.clock())[0], rows


def test_downtime_is_caught_up_in_requests_that_firms_allows(new_station, firms):
    station, firms.rows = new_station(settings=section(firms.url)), [(1, 5, 5), (4, 6, 6)]
    assert once(station, firms)[1] == {"06-01": 0, "06-02": 1}
    firms.clock.set("2019-06-11T21:00")
    firms.fault = lambda asked: asked.path.endswith("-07") and asked.answer("Busy", 503)
    standing, rows = once(station, firms)
    assert "from 2019-06-07 on are still owed" in standing.error
    assert (rows["06-05"], "06-07" in rows, "06-11" in rows) == (1, False, True)
    firms.fault = None
    standing, rows = once(station, firms)
    assert (standing.error, len(rows)) == (None, 11)
    asked = [path.partition(",60/")[2] for path in firms.asked]
    assert asked == ["2", "5/2019-06-02", "3/2019-06-07", "2", "3/2019-06-07", "2"]


def test_a_restored_station_catches_up_from_its_last_data(new_station, firms):
    station = new_station(settings=section(firms.url))
    assert min(once(station, firms, since=firms.clock() - 4 * 86400)[1]) == "05-29"


def trickle(asked):
    asked.wfile.write(b"HTTP/1.1 200 OK\r\n")
    while True:  # until the client hangs up
        asked.wfile.write(b"X: y\r\n")
        time.sleep(0.05)


FAULTS = {
    'sent "Invalid MAP_KEY." in place': lambda a: a.answer("Invalid MAP_KEY."),
    'sent "Log in" in place': lambda a: a.answer("<html><title>Log in</title></html>"),
    "sent nothing in place": lambda a: a.answer(""),
    'HTTP 404, "No /api/area/csv/{key}/': lambda a: a.answer(f"No {a.path}", 404),
    "redirects are not followed": lambda a: a.answer("", 302, Location="/elsewhere"),
    "cut short after 0 rows": lambda a: a.answer(f"{HEADER}55,-116,3"),
    "RemoteProtocolError": lambda a: a.answer(HEADER, Content_Length=999),
    "is over 1 MB": lambda a: a.answer(gzip.compress(bytes(9 << 20)), Content_Encoding="gzip"),
    "no whole answer came within 2 s": trickle,
}


@pytest.mark.parametrize("said", FAULTS)
def test_a_bad_answer_is_an_error_that_keeps_the_key_and_the_old_rows(
    new_station, firms, monkeypatch, said
):
    monkeypatch.setattr(request, "MOST_TABLE_BYTES", 1 << 20)
    station, firms.rows = new_station(settings=section(firms.url)), [(1, 5, 5)]
    before = once(station, firms)[1]
    station.configure(section(firms.url, f"timeout_seconds = {2 if '2 s' in said else 50}"))
    firms.fault = FAULTS[said]
    standing, rows = once(station, firms)
    assert said in standing.error
    assert (rows, standing.silent) == (before, False)
    assert standings(station.settings(), firms.clock() + 3700)[0].silent
    kept = [path for path in station.state.rglob("*") if path.is_file()]
    assert not any(KEY in f"{path}{path.read_text()}" for path in kept)


def test_a_request_to_wait_outlasts_a_restart(new_station, firms):
    station = new_station(settings=section(firms.url))
    firms.fault = lambda asked: asked.answer("Slow down", 429, Retry_After=600)
    for moment, requests in (("21:00", 1), ("21:05", 1), ("21:11", 2)):
        firms.clock.set(f"2019-06-02T{moment}")
        assert "HTTP 429" in once(station, firms)[0].error
        assert len(firms.asked) == requests


def test_an_empty_answer_puts_no_fire_out_and_a_missing_key_is_named(
    new_station, firms, monkeypatch
):
    station, firms.rows = new_station(settings=section(firms.url)), [(1, 5, 5)]
    once(station, firms)
    firms.rows = []
    assert once(station, firms)[1]["06-02"] == 1
    monkeypatch.delenv("MAP_KEY")
    assert "MAP_KEY is not set" in once(station, firms)[0].error


def test_any_providers_table_is_kept_unless_it_is_an_error(new_station, firms):
    station = new_station(settings=section(f"{firms.root}/latest.csv"))
    for text, failed in (
        (f"{HEADER}a row\n", False),
        ('{"error": "quota"}', True),
        ("<html>", True),
    ):
        firms.fault = lambda asked, text=text: asked.answer(text)
        standing, rows = once(station, firms)
        assert (bool(standing.error), list(rows.values())) == (failed, [1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (section("ftp://example.org/a.csv"), "starts with https"),
        (section("http://example.org/{key}"), "in the clear"),
        (section("https://example.org/{date}.csv"), "only {key}"),
        (section("https://me:secret@example.org/a"), "may not hold a password"),
        (section("https://example.org/a", "every_minutes = 0.1"), "burden the provider"),
        (section("https://example.org/a", 'key = { env = "A" }'), "go together"),
        (section("https://example.org/api/area/csv/{key}/MODIS_NRT/world/30"), "1 to 5"),
    ],
    ids=range(7),
)
def test_a_download_that_cannot_work_is_refused_when_it_is_configured(new_station, text, message):
    with pytest.raises(ConfigError, match=message):
        new_station(settings=text).settings()


def test_the_service_maps_what_it_downloads_while_another_source_hangs(new_station, firms):
    hanging = firms.url.replace("VIIRS_NOAA20", "MODIS")
    often = "every_minutes = 0.005"
    station = new_station(settings=GRID + section(hanging) + section(firms.url, often))
    released = threading.Event()
    firms.fault = lambda asked: "MODIS" in asked.path and released.wait(120) and asked.answer("No")
    firms.rows = [(1, 5, 5), (1, 6, 6)]
    with station.serving(firms.clock):
        assert station.published(1)["hotspots"] == 2
        firms.rows = [(1, 6, 6)]
        assert station.published(1, revision=2)["hotspots"] == 1
        released.set()
        eventually(lambda: "in place of a table" in station.command("status").out)
        assert KEY not in station.get("/metrics").text + station.command("status", "--json").out
    assert (station.summary(0)["hotspots"], list(station.drop.iterdir())) == (0, [])
