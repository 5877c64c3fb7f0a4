"""What map.png costs as the grid grows, and a move of the page's map as hotspots multiply.

Run from tests/ as `python -m benchmarks.maps`. The data is made up.
"""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from scarwatch.daemon.cli import main as scarwatch
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.products.maps import MapContent, draw_map
from scarwatch.daemon.records.evidence import CLOUD, FIRE
from scarwatch.daemon.simulation.files import boreal_grid
from support.browser import browser
from support.pages import FIJI, page_of, patch, table
from support.stations import TestStation

# A resize makes every layer draw anew, as the end of a drag or a zoom does.
_MOVE = """
const done = arguments[0], map = document.getElementById("map"), frame = requestAnimationFrame;
map.style.height = `${map.offsetHeight === 500 ? 520 : 500}px`;
dispatchEvent(new Event("resize"));
let [longest, last, start] = [0, performance.now(), performance.now()];
const watch = () => {
  const now = performance.now();
  [longest, last] = [Math.max(longest, now - last), now];
  now - start < 700 ? frame(watch) : done(longest);
};
frame(watch);
"""


def map_seconds(shrink):
    """The first drawing and a later one, of all Canada in pixels of `shrink` km."""
    whole, rng = boreal_grid((4800, 5700)), np.random.default_rng(0)
    _, _, west, _, _, north = whole.coefficients
    step = 1000.0 * shrink
    grid = Grid(whole.crs, (step, 0, west, 0, -step, north), 5700 // shrink, 4800 // shrink)
    classes = np.zeros(grid.shape, np.uint8)
    classes[: grid.height // 3] = CLOUD
    classes.flat[rng.integers(classes.size, size=2000)] = FIRE
    picture = rng.integers(90, 100, (3, *grid.shape), np.uint8)
    scars = (classes == FIRE) * np.uint16(200)
    content = MapContent("Fires", "", grid, [], picture, classes, scars, None)
    seconds = []
    for _ in range(4):
        start = time.process_time()
        draw_map(content)
        seconds.append(time.process_time() - start)
    return seconds[0], min(seconds[1:])


def longest_frame_ms(side, folder):
    station = TestStation(folder, None, FIJI)
    rows = [
        patch(179 + n % 10 * 0.2, -18 + n // 10 * 0.2, "2024-09-01 0130", side) for n in range(50)
    ]
    try:
        scarwatch(["process", str(table(folder / "a.csv", *rows)), "-c", str(station.config)])
    except SystemExit as ended:
        assert not ended.code
    with page_of(station) as url, browser(folder) as page:
        page.driver.get(f"{url}#at=-17.6,179.9,9")
        page.shows("#statement", f"{50 * side**2:,} hotspots")
        return statistics.median(page.driver.execute_async_script(_MOVE) for _ in range(7))


def main():
    small, large = map_seconds(5), map_seconds(1)
    for name, (first, later) in (("1.1", small), ("27", large)):
        print(f"map.png of {name} million pixels: {first:.2f} s at first, then {later:.3f} s")
    print(f"25 times the pixels cost {large[1] / small[1]:.1f} times as much")
    with tempfile.TemporaryDirectory() as folder:
        few, many = (longest_frame_ms(side, Path(folder, str(side))) for side in (3, 32))
    print(f"Longest frame of a move: {few:.0f} ms with 450 hotspots, {many:.0f} ms with 51,200")
    print(f"114 times the hotspots cost {many / few:.1f} times as much")


if __name__ == "__main__":
    main()
