"""The live layers, with GDAL as their client."""

import io
import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from scarwatch.daemon.geo.grid import transformer
from scarwatch.daemon.products import palette
from scarwatch.daemon.simulation.files import boreal_grid
from scarwatch.daemon.web.mercator import Tile
from scarwatch.state import expected, ledger
from support import scenes
from support.grids import GRIDS
from support.pages import FIJI, VENTURA, page_of, patch, table

_EDGE = 20037508.342789244
_XYZ = """<GDAL_WMS><Service name="TMS"><ServerUrl>{url}/${{z}}/${{x}}/${{y}}.png</ServerUrl>
</Service><DataWindow><UpperLeftX>-{e}</UpperLeftX><UpperLeftY>{e}</UpperLeftY>
<LowerRightX>{e}</LowerRightX><LowerRightY>-{e}</LowerRightY><TileLevel>{zoom}</TileLevel>
<TileCountX>1</TileCountX><TileCountY>1</TileCountY><YOrigin>top</YOrigin></DataWindow>
<Projection>EPSG:3857</Projection><BlockSizeX>256</BlockSizeX><BlockSizeY>256</BlockSizeY>
<BandsCount>4</BandsCount></GDAL_WMS>"""
# In a process of its own: GDAL keeps Python's lock while it waits for the server.
_CLIENT = """
import json, sys, pyogrio, rasterio
rasters, vectors = json.loads(sys.argv[1])
samples = [[v.tolist() for v in rasterio.open(source).sample(at)] for source, at in rasters]
print(json.dumps([samples, [len(pyogrio.raw.read(source, layer=0)[2]) for source in vectors]]))
"""


def dot(station, layer, zoom, longitude, latitude):
    x, y = Tile(zoom, 0, 0).to_dots(np.array([[longitude, latitude]]))[0].astype(int)
    answer = station.get(f"/xyz/{layer}/{zoom}/{x // 256}/{y // 256}.png")
    return Image.open(io.BytesIO(answer.content)).convert("RGBA").getpixel((x % 256, y % 256))


def test_gdal_finds_the_fire_where_it_is(station):
    cloud = np.s_[30:, :10]
    stack = scenes.bands((scenes.SPOT, scenes.FLAME), (cloud, scenes.CLOUD))
    station.process(scenes.mosaic(station.inbox, 0), scenes.mosaic(station.inbox, 1, stack))
    # Fire, clear beside it, cloud, clear beside it, and off the grid.
    pixels = np.array([(22.5, 11.5), (23.6, 11.5), (9.7, 30.3), (10.3, 30.3), (-0.3, 35)]).T
    places = transformer("EPSG:4326", "EPSG:3857").transform(*scenes.GRID.to_lonlat(*pixels))
    at = np.transpose(places).tolist()
    with page_of(station) as url:
        rasters = [
            (_XYZ.format(url=f"{url}xyz/latest/{layer}", e=_EDGE, zoom=11), at)
            for layer in ("hotspots", "sky", "image")
        ]
        latest = f"{url}products/daily/latest"
        on_grid = np.transpose(scenes.GRID.to_crs(*pixels[:, :3])).tolist()
        rasters.append((f"/vsicurl/{latest}/hotspots.tif", on_grid))
        vectors = [f"{latest}/hotspots.geojson", f"/vsicurl/{latest}/fires.gpkg"]
        command = [sys.executable, "-c", _CLIENT, json.dumps([rasters, vectors])]
        (hot, sky, image, classes), counts = json.loads(subprocess.check_output(command))
    assert hot[0] == [*palette.HOTSPOT_COLOUR, 255]
    assert [[sample[3] > 0 for sample in layer] for layer in (hot, sky, image)] == [
        [True, False, False, False, False],
        [False, False, True, False, False],
        [True, True, True, True, False],
    ]
    assert classes == [[1], [0], [2]]
    assert counts == [9, 1]


def test_latest_follows_the_newest_day_and_is_never_stale(new_station, tmp_path):
    station = new_station()
    station.configure(VENTURA, name="A & <B>")
    station.process(table(tmp_path / "a.csv", patch(-119.1, 34.45, "2017-12-05 2100")))
    with page_of(station) as url:
        first = station.get("/products/daily/latest/summary.json")
        assert (first.json()["date"], first.headers["Cache-Control"]) == ("2017-12-05", "no-cache")
        assert dot(station, "latest/hotspots", 4, -119.1, 34.45)[3] == 255
        assert dot(station, "latest/hotspots", 12, -119.3, 34.5)[3] == 0
        station.process(table(tmp_path / "b.csv", patch(-119.3, 34.5, "2017-12-06 0915")))
        assert station.get("/api/days/latest").json()["summary"]["date"] == "2017-12-06"
        assert dot(station, "latest/hotspots", 12, -119.3, 34.5)[3] == 255
        assert station.get("/api/status").json()["last_observed"] == "2017-12-06T09:15:00Z"
        kept = {
            path: station.get(f"/xyz/{path}").headers["Cache-Control"] != "no-cache"
            for path in (
                "2017-12-06/fires/0/0/0.png?revision=1",
                "2017-12-06/fires/0/0/0.png?revision=2",
                "latest/fires/0/0/0.png?revision=1",
            )
        }
        assert list(kept.values()) == [True, False, False]
        for path in ("latest/fires/1/2/0", "latest/fires/99999/0/0", "2001-01-01/sky/0/0/0"):
            assert station.get(f"/xyz/{path}.png").status_code == 404
        assert station.get("/products/season/latest/map.png").status_code == 404
        link = ElementTree.fromstring(station.get("/live.kml").content)
        assert link.findtext(".//{*}name") == "A & <B>"
        assert link.findtext(".//{*}href") == f"{url}products/daily/latest/fires.kmz"
    with page_of(station, public_url="https://example.org/fires"):
        assert "https://example.org/fires/products/daily/" in station.get("/live.kml").text


def test_a_station_across_180_is_whole_on_the_page_and_in_the_tiles(new_station, tmp_path):
    station = new_station(settings=FIJI)
    station.process(table(tmp_path / "a.csv", patch(180, -16.85, "2024-09-01 0130", 6)))
    with page_of(station):
        site = station.get("/api/map").json()
        assert site["extent"] == [177, -19, 182, -15]
        (edge,) = site["edge"]
        assert (min(x for x, _ in edge), max(x for x, _ in edge)) == (177, 182)
        assert 181 < next(town[1] for town in site["towns"] if town[0] == "Tubou") < 182
        for longitude in (179.998, -179.998):
            assert dot(station, "latest/hotspots", 11, longitude, -16.852)[3] == 255
            assert dot(station, "base/ground", 11, longitude, -16.85)[:3] == palette.LAND_COLOUR
            assert dot(station, "base/shores", 11, longitude * 1.00001, -16.85)[3] == 0
        assert dot(station, "base/ground", 7, 179.5, -17.5)[:3] == palette.WATER_COLOUR
        assert dot(station, "base/borders", 6, -110, 49)[3] > 0


@pytest.mark.parametrize("name", ["coast", "across 180", "arctic", "full disc"])
def test_a_tile_is_placed_on_any_grid_to_a_fraction_of_a_dot(name):
    grid, steps = GRIDS[name], np.arange(256) + 0.5
    place = np.column_stack(grid.to_lonlat(np.array([grid.width * 0.6]), np.array([60.0])))
    for zoom in (0, 4, 9):
        tile = Tile(zoom, *(Tile(zoom, 0, 0).to_dots(place)[0] // 256).astype(int).tolist())
        exact = np.array(grid.from_lonlat(*tile.to_lonlat(*np.meshgrid(steps, steps))))
        step = np.nanmedian(np.hypot(*np.diff(exact)))
        assert np.allclose(tile.on_grid(grid), exact, rtol=0, atol=step / 4, equal_nan=True)


def test_a_large_grid_is_read_from_its_overviews(station):
    shape = (600, 1100)
    grid, stack = boreal_grid(shape), scenes.bands((np.s_[:, 1000:], scenes.CLOUD), shape=shape)
    station.process(scenes.write(station.inbox / "m_20190601.tif", stack, grid))
    with page_of(station):
        for zoom in (3, 5, 8):
            for column, cloudy in ((950, False), (1050, True)):
                place = map(float, grid.to_lonlat(column, 300))
                assert (dot(station, "latest/sky", zoom, *place)[3] > 0) == cloudy


def test_the_calendar_stays_small_with_288_passes_a_day(station):
    station.feed(0)
    with ledger.writing(station.state) as state, state.transaction():
        for number in range(288):
            status = "missed" if number == 100 else "received"
            entry = expected.Expected(str(number), scenes.day(0), "GOES", 0, 1, number, status)
            expected.record(state, entry)
    with page_of(station):
        answer = station.get("/api/calendar")
    assert [day["counts"] for day in answer.json()] == [{"received": 287, "missed": 1}]
    assert len(answer.content) < 300
