"""Headless Chromium, which can reach nothing but loopback."""

import json
import os
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service

from .outside import eventually, program

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
    "--window-size=1400,1000",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
_COUNT = """
const canvas = document.querySelector(arguments[0]), [red, green, blue] = arguments[1];
if (!canvas) return 0;
const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
copy.drawImage(canvas, 0, 0);
const dots = copy.getImageData(0, 0, canvas.width, canvas.height).data;
let count = 0;
for (let i = 0; i < dots.length; i += 4) {
  count += dots[i] === red && dots[i + 1] === green && dots[i + 2] === blue;
}
return count;
"""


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

    def dots(self, pane, colour):
        """How many dots of a colour are on one of the map's canvases."""
        return self.driver.execute_script(_COUNT, f".leaflet-{pane}-pane canvas", colour)

    def click_map(self):
        ActionChains(self.driver).move_to_element(self.find("#map")).click().perform()

    def become_phone(self):
        metrics = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def assert_clean(self, origin, *others):
        assert self.driver.get_log("browser") == []
        log = self.driver.get_log("performance")
        events = [json.loads(entry["message"])["message"] for entry in log]
        sent = [event for event in events if event["method"] == "Network.requestWillBeSent"]
        urls = [event["params"]["request"]["url"] for event in sent]
        assert f"{origin}api/status" in urls
        assert [
            url for url in urls if not url.startswith((origin, *others, "data:", "chrome"))
        ] == []


@contextmanager
def browser(downloads):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in (*_FLAGS, *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, Service(program("chromedriver"))) as driver:
        yield Page(driver)
