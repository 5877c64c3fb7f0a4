"""The page, in headless Chromium."""

import functools
import http.server
import re
import signal
import subprocess
import threading

import pytest
from PIL import Image
from promises import stored
from selenium.webdriver import Keys

from scarwatch.state import ledger
from support import scenes
from support.browser import browser
from support.outside import eventually
from support.pages import FIJI, VENTURA, page_of, patch, table
from support.stations import SCARWATCH

pytestmark = pytest.mark.system
NEWEST, OLDER, OLDEST, FRONT = (232, 32, 12), (255, 162, 31), (255, 242, 166), (143, 0, 48)


@pytest.fixture
def page(tmp_path):
    with browser(tmp_path) as opened:
        yield opened


@pytest.fixture
def demo(tmp_path):
    command = [SCARWATCH, "demo", tmp_path / "demo"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield next(
                found[0] for line in process.stdout if (found := re.search(r"http://\S+", line))
            )
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(90) == 0


@pytest.fixture
def tile_server(tmp_path):
    Image.new("RGB", (256, 256), "tan").save(tmp_path / "tile.png")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/tile.png"
        server.shutdown()


def test_a_duty_officer_uses_the_demo(demo, page, tmp_path):
    page.driver.get(demo)
    assert page.shows("#day-title", "20 September 2019")
    assert page.shows("#health", "Working")
    assert page.find("#simulated").is_displayed()

    page.find("#slider").send_keys(Keys.HOME, *[Keys.RIGHT] * 40)
    day = sorted(path.name for path in (tmp_path / "demo/products/daily").iterdir())[40]
    eventually(lambda: f"day={day}" in page.driver.current_url)
    page.find(f'img.leaflet-tile-loaded[src*="{day}/image"]')
    assert page.texts('img[src*="base/ground"], img[src*="base/shores"]') == []
    assert page.texts("#fires td:nth-child(2) span")[0] in ("new", "growing")

    page.find("#fires th:nth-child(3) button").send_keys(Keys.ENTER)
    cells = page.texts("#fires td:nth-child(3)")
    areas = [int(text.partition("+")[0].replace(",", "")) for text in cells]
    assert areas == sorted(areas, reverse=True)
    largest = page.texts("#fires .id")[0]
    page.find("#fires td button").send_keys(Keys.ENTER)
    assert page.shows("#fire", largest)
    assert page.find("#fire svg polyline")

    link = eventually(lambda: "fire=" in page.driver.current_url and page.driver.current_url)
    page.driver.get("about:blank")
    page.driver.get(link)
    assert page.shows("#fire", largest)
    assert page.driver.current_url == link

    page.find('#downloads a[href$="hotspots.csv"]').click()
    original = (tmp_path / "demo/products/daily" / day / "hotspots.csv").read_bytes()
    download = tmp_path / f"{day}_hotspots.csv"
    eventually(lambda: download.exists() and download.read_bytes() == original)
    page.find("#play").click()
    eventually(lambda: page.find("#slider").get_attribute("aria-valuetext") > day)
    page.find("#play").click()
    assert f"day={day}" not in page.driver.current_url
    assert page.find(".pass.late[title*='2019-07-09']")
    page.assert_clean(demo)


def test_a_fire_is_found_read_played_and_followed(page, new_station, tmp_path, tile_server):
    station = new_station(settings=VENTURA)
    rows = [
        patch(-119.13, 34.45, "2017-12-04 2100", 5),
        patch(-119.15, 34.45, "2017-12-06 0900", 5),
        patch(-119.17, 34.45, "2017-12-06 2100", 5, frp=85.5),
        patch(-118.8, 34.7, "2017-12-06 2100", 1, frp=1, confidence="l"),
    ]
    station.process(table(tmp_path / "a.csv", *rows))
    tiles = {"tile_url": tile_server + "?{z}/{x}/{y}", "tile_credit": "<b>Ours</b>"}
    with page_of(station, **tiles) as url:
        page.driver.get(f"{url}#at=34.45,-119.17,12")
        assert page.shows("#last-data", "Observed 2017-12-06 21:00 UTC")
        assert page.shows("#burning .big", "1 fire + 1 doubtful")
        page.find(f'img.leaflet-tile-loaded[src^="{tile_server}"]')
        assert page.shows(".leaflet-control-attribution", "<b>Ours</b>")
        eventually(lambda: all(page.dots("hotspots", age) for age in (NEWEST, OLDER, OLDEST)))
        assert page.dots("marks", FRONT)
        page.click_map()
        assert page.shows(".facts", "2017-12-06 21:00 UTC")
        assert page.texts(".facts dd")[1:4] == ["NOAA-20 VIIRS", "85.5 MW", "high"]

        fire, doubtful = page.texts("#fires .id")
        page.find('#ratings input[value="doubtful"]').click()
        assert page.texts("#fires .id") == [fire]
        page.find('#ratings input[value="doubtful"]').click()
        for sought, found in (("ÓJAI", [fire]), (doubtful[5:], [doubtful]), ("Ventura", [])):
            page.find("#search").send_keys(Keys.CONTROL, "a", Keys.NULL, sought)
            assert page.texts("#fires .id") == found
        page.find("#places button").click()
        eventually(lambda: "at=34.2" in page.driver.current_url)
        page.find("#search").send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE)

        page.driver.get(f"{url}#fire={fire}")  # as an alert links to it
        assert page.shows("#fire .near", "Ojai")
        eventually(lambda: "at=34.45" in page.driver.current_url)
        page.driver.execute_script(
            "window.seen = []; new MutationObserver(() => seen.push(ages.firstChild.textContent))"
            ".observe(ages, {childList: true})"
        )
        page.find("#grow").click()
        eventually(lambda: len(page.driver.execute_script("return seen")) > 3)
        played = re.findall(r"\d+ Dec \S+", " ".join(page.driver.execute_script("return seen")))
        assert played[:3] == ["4 Dec 21:00", "6 Dec 09:00", "6 Dec 21:00"]

        station.process(table(tmp_path / "b.csv", patch(-119.19, 34.45, "2017-12-07 0930", 5)))
        assert page.shows("#day-title", "7 December")
        assert page.shows("#fire", "7 Dec 09:30 UTC")

        page.become_phone()
        assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 360
        tops = [page.find(f"#{name}").rect["y"] for name in ("burning", "fires", "map", "health")]
        assert tops == sorted(tops) and tops[1] < 400
        page.assert_clean(url, tile_server)
        page.driver.get("about:blank")


def test_50000_hotspots_across_180_are_drawn_without_elements(page, new_station, tmp_path):
    station = new_station(settings=FIJI)
    moments = [f"2024-09-01 {minute // 60:02}{minute % 60:02}" for minute in range(0, 576, 2)]
    rows = [
        patch(179.5 + n % 18 * 0.06, -17.3 + n // 18 * 0.06, moment, 14)
        for n, moment in enumerate(moments)
    ]
    station.process(table(tmp_path / "a.csv", *rows))
    with page_of(station) as url:
        page.driver.get(f"{url}#at=-17.0,-179.9,9")
        assert page.shows("#statement", "56,448 hotspots")
        eventually(lambda: page.dots("hotspots", NEWEST) > 50_000)
        assert len(page.texts("body *")) < 1000
        page.click_map()
        assert page.shows(".facts", "Position")
        latitude, longitude = re.fullmatch(r"(.*)°S (.*)°W", page.texts(".facts dd")[-1]).groups()
        assert (float(latitude), float(longitude)) == pytest.approx((17, 179.9), abs=0.02)
        page.assert_clean(url)
        page.driver.get("about:blank")


def test_an_empty_station_says_what_to_do_and_names_stay_text(page, new_station, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    longitude, latitude = scenes.GRID.to_lonlat(18, 12)
    (tmp_path / "towns.csv").write_text(f"name,latitude,longitude\n{markup},{latitude},{longitude}")
    regions = scenes.polygons(tmp_path / "r.geojson", {markup: (0, 0, 48, 40)})
    station = new_station(regions=regions, places=tmp_path / "towns.csv")
    origin = f"http://127.0.0.1:{station.port}/"
    with station.serving():
        (station.drop / f"{markup}.tif").write_text("not a mosaic")
        eventually(lambda: station.metric("files_rejected"))
        page.driver.get(origin)
        assert page.shows("#empty:not([hidden])", str(station.drop))
        assert page.shows("#burning", "Unknown")
        assert page.shows("#rejected b", markup)
        station.arrive(2)
        assert page.shows("#fires td button", markup)
        assert page.shows("#fires td small", markup)
        page.find("#fires td button").click()
        assert page.shows("#fire .near", markup)
        page.click_map()
        assert page.shows(".leaflet-popup button", markup)
        page.assert_clean(origin)
        page.driver.get("about:blank")


def test_days_stored_before_fires_had_ratings_still_show(page, cli, tmp_path):
    station = stored.upgraded(tmp_path / "old", cli, stored.unpack(tmp_path / "kept"))
    with ledger.writing(station.state), page_of(station) as url:
        page.driver.get(f"{url}#fire={stored.MERGED_FIRE}")
        assert page.shows("#fire", f"{stored.OLDER_FIRE} · 7,573 ha")
        assert page.shows("#ratings", "likely 5")
        eventually(lambda: page.dots("hotspots", OLDEST))
        page.assert_clean(url)
        page.driver.get("about:blank")
