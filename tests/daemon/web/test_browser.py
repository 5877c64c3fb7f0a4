"""The page, in headless Chromium."""

import json
import os
import re
import signal
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service

from support import scenes
from support.outside import eventually, program
from support.stations import SCARWATCH

pytestmark = pytest.mark.system
_FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--window-size=1400,1000",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)  # fmt: skip


class Page:
    def __init__(self, driver):
        self.driver = driver

    def find(self, selector):
        return eventually(lambda: self.driver.find_elements("css selector", selector))[0]

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.driver.execute_script(script, selector)

    def shows(self, selector, text):
        return eventually(lambda: any(text in found for found in self.texts(selector)))

    def assert_clean(self, origin):
        assert self.driver.get_log("browser") == []
        events = [
            json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")
        ]
        urls = [
            e["params"]["request"]["url"]
            for e in events
            if e["method"] == "Network.requestWillBeSent"
        ]
        assert f"{origin}api/status" in urls
        assert [url for url in urls if not url.startswith((origin, "data:", "chrome"))] == []


@pytest.fixture
def page(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in (*_FLAGS, *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, Service(program("chromedriver"))) as driver:
        yield Page(driver)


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


def test_a_duty_officer_uses_the_demo(demo, page, tmp_path):
    page.driver.get(demo)
    assert page.shows("#day-title", "20 September 2019")
    assert page.shows("#health", "Working")
    assert page.find("#simulated").is_displayed()

    page.find("#slider").send_keys(Keys.HOME, *[Keys.RIGHT] * 40)
    day = sorted(path.name for path in (tmp_path / "demo/products/daily").iterdir())[40]
    eventually(lambda: f"day={day}" in page.driver.current_url)
    page.find(f'img.leaflet-tile-loaded[src*="{day}/image"]')
    assert page.texts("#fires td:nth-child(2)")[0] in ("new", "growing")

    page.find("#fires th:nth-child(3) button").send_keys(Keys.ENTER)
    areas = [int(text.replace(",", "")) for text in page.texts("#fires td:nth-child(3)")]
    assert areas == sorted(areas, reverse=True)
    largest = page.texts("#fires td button")[0]
    page.find("#fires td button").send_keys(Keys.ENTER)
    assert page.shows("#fire h2", largest)
    assert page.find("#fire svg polyline")

    link = eventually(lambda: "fire=" in page.driver.current_url and page.driver.current_url)
    page.driver.get("about:blank")
    page.driver.get(link)
    assert page.shows("#fire h2", largest)
    assert page.driver.current_url == link

    page.find('#downloads a[href$="hotspots.csv"]').click()
    original = (tmp_path / "demo/products/daily" / day / "hotspots.csv").read_bytes()
    download = tmp_path / f"{day}_hotspots.csv"
    eventually(lambda: download.exists() and download.read_bytes() == original)
    page.find("#play").click()
    eventually(lambda: f"day={day}" not in page.driver.current_url)
    page.find("#play").click()
    assert page.find(".pass.late[title*='2019-07-09']")

    metrics = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 360
    page.assert_clean(demo)


def test_an_empty_station_says_what_to_do_and_names_stay_text(page, new_station, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    station = new_station(regions=scenes.polygons(tmp_path / "r.geojson", {markup: (0, 0, 48, 40)}))
    origin = f"http://127.0.0.1:{station.port}/"
    with station.serving():
        (station.drop / f"{markup}.tif").write_text("not a mosaic")
        eventually(lambda: station.metric("files_rejected"))
        page.driver.get(origin)
        assert page.shows("#empty:not([hidden])", str(station.drop))
        assert page.shows("#burning", "Unknown")
        assert page.shows("#rejected b", markup)
        station.arrive(2)
        station.published(2)
        page.driver.refresh()
        assert page.shows("#fires td", markup)
        ActionChains(page.driver).click(page.find("path.fire")).perform()
        assert page.shows("#fire", markup)
        page.assert_clean(origin)
        page.driver.get("about:blank")
