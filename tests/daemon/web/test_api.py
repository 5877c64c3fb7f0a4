import http.client
import io
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from PIL import Image

from scarwatch.daemon.simulation.files import boreal_grid
from scarwatch.daemon.web import app, tiles
from support import scenes
from support.outside import eventually
from support.stations import SCARWATCH


def test_the_api_and_downloads_give_what_was_published(station):
    station.feed(1, 2, 3)
    with station.serving():
        assert [day["hotspots"] for day in station.get("/api/days").json()] == [0, 8, 8]
        day = station.get("/api/days/2019-06-04").json()
        assert day["summary"] == station.summary(3)
        assert [entry[0] for entry in day["fires"][0]["history"]] == ["2019-06-03", "2019-06-04"]
        for name in day["files"]:
            served = station.get(f"/products/daily/2019-06-04/{name}").content
            assert served == (station.daily(3) / name).read_bytes()


def test_nothing_outside_the_products_is_served_and_nothing_can_be_written(station):
    station.feed(0)
    (station.daily(0) / "link.txt").symlink_to(station.config)
    with station.serving():
        for method, path, status in (
            ("GET", "/products/../station.toml", 404),
            ("GET", "/products/%2e%2e/state/ledger.sqlite", 404),
            ("GET", "/products/daily/2019-06-01/link.txt", 404),
            ("GET", "/static/../app.py", 404),
            ("GET", "/leaflet/../__init__.py", 404),
            ("GET", "/api/days/'--", 404),
            ("POST", "/api/status", 405),
        ):
            connection = http.client.HTTPConnection("127.0.0.1", station.port)
            connection.request(method, path)
            assert connection.getresponse().status == status, path
            connection.close()


def test_tiles_show_single_pixels_and_keep_a_small_fire_when_zoomed_out(station):
    shape = (600, 1100)
    stack = scenes.bands((np.s_[301, 1033:1035], scenes.FLAME), shape=shape)
    station.process(scenes.write(station.inbox / "m_20190601.tif", stack, boreal_grid(shape)))
    with station.serving():

        def drawn(path):
            tile = Image.open(io.BytesIO(station.get(f"/tiles/2019-06-01/{path}.png").content))
            return np.argwhere(np.array(tile)[..., 3]).tolist()

        assert station.get("/api/site").json()["levels"] == 2
        assert drawn("hotspots/0/4/1") == [[301 - 256, 9], [301 - 256, 10]]
        assert [301 // 4, 1033 // 4 - 256] in drawn("hotspots/2/1/0")
        assert len(drawn("image/0/4/2")) == (600 - 512) * (1100 - 1024)
        assert drawn("image/9/0/0") == drawn("image/0/99/0") == []


def test_a_crowd_on_the_page_starves_neither_the_metrics_nor_the_pipeline(station, monkeypatch):
    station.feed(0)
    release, waiting = threading.Event(), []

    def stuck(*_):
        waiting.append(1)
        release.wait(120)
        return b""

    monkeypatch.setattr(tiles, "tile", stuck)
    with station.serving(), ThreadPoolExecutor(24) as crowd:
        try:
            asked = [
                crowd.submit(station.get, "/tiles/2019-06-01/image/0/0/0.png") for _ in range(24)
            ]
            eventually(lambda: len(waiting) == sum(f.done() for f in asked) == app.PAGE_REQUESTS)
            station.arrive(2)
            eventually(lambda: station.metric("hotspots") == 8)
        finally:
            release.set()
        assert {request.result().status_code for request in asked} == {200, 503}


def test_a_port_in_use_is_explained(new_station, station):
    other = new_station("other")
    other.port = station.port
    other.configure()
    with station.serving():
        done = subprocess.run(
            [SCARWATCH, "run", "-c", other.config], capture_output=True, text=True, check=False
        )
    assert done.returncode == 1
    assert "change `http.listen`" in done.stderr
