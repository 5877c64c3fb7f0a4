import csv
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from PIL import Image

from scarwatch.algorithms.colouring import halved
from scarwatch.daemon.geo.grid import Grid, transformer
from scarwatch.daemon.geo.polygons import to_lonlat
from scarwatch.daemon.geo.rasters import file_hash
from scarwatch.daemon.products.cog import cog
from scarwatch.daemon.products.palette import HOTSPOT_COLOUR
from scarwatch.daemon.simulation.files import boreal_grid
from support import scenes
from support.scenes import bands, mosaic

FILES = {
    "hotspots.tif", "hotspots.csv", "hotspots.geojson", "scars.tif", "image.tif", "map.png",
    "summary.json", "fires.geojson", "fires.gpkg", "fires.kmz", "stac.json", "bulletin.html",
    "bulletin.txt", "landcover.csv", "fronts.geojson", "static_sources.geojson",
}  # fmt: skip
KML = "{http://www.opengis.net/kml/2.2}"


def kml(folder):
    return ElementTree.fromstring(zipfile.ZipFile(folder / "fires.kmz").read("doc.kml"))


def test_a_day_without_fire_gets_all_its_files_and_names_its_inputs(station):
    station.process(path := mosaic(station.inbox, 0))
    assert {file.name for file in station.daily(0).iterdir()} == FILES
    summary = station.summary(0)
    assert summary["inputs"] == [{"name": path.name, "sha256": file_hash(path)}]
    assert summary["parameters"]["cfda"]["hot_t3"] == 315
    assert (summary["hotspots"], summary["funnel"], summary["scar_area_ha"]) == (0, [0] * 7, 0)


def test_a_cloudy_day_is_never_told_as_no_fire(station):
    station.process(mosaic(station.inbox, 0, bands((np.s_[:, :], scenes.CLOUD))))
    for name in ("summary.json", "bulletin.txt", "bulletin.html", "hotspots.geojson", "stac.json"):
        assert "nothing is known of fire" in (station.daily(0) / name).read_text()


def test_every_format_holds_the_same_fire(station):
    ring = bands((np.s_[5:20, 5:20], scenes.FLAME), (np.s_[9:16, 9:16], scenes.FOREST))
    station.process(mosaic(station.inbox, 0, ring))
    folder = station.daily(0)
    (fire,) = json.loads((folder / "fires.geojson").read_text())["features"]
    shape = shapely.geometry.shape(fire["geometry"])
    assert shape.exterior.is_ccw
    assert len(shape.interiors) == 1
    assert shapely.from_wkb(pyogrio.raw.read(folder / "fires.gpkg", layer="fires")[2][0]).equals(
        shape
    )
    (polygon,) = kml(folder).iter(f"{KML}Polygon")
    outer, inner = (
        [tuple(map(float, point.split(","))) for point in line.text.split()]
        for line in polygon.iter(f"{KML}coordinates")
    )
    assert shapely.Polygon(outer, [inner]).equals(shape)
    points = [(float(row["longitude"]), float(row["latitude"])) for row in station.rows(0)]
    assert len(points) == 15 * 15 - 7 * 7
    assert shapely.contains_xy(shape, points).all()
    assert (np.array(Image.open(folder / "map.png"))[80:-60] == HOTSPOT_COLOUR).all(
        axis=2
    ).mean() > 0.05


def test_users_names_stay_text(new_station, tmp_path):
    name = '=1+1<script>&"]]>'
    station = new_station(regions=scenes.polygons(tmp_path / "r.geojson", {name: (0, 0, 48, 40)}))
    station.feed(2)
    assert station.rows(2)[0]["region"] == f"'{name}"
    with (station.daily(2) / "regions.csv").open() as file:
        assert next(csv.DictReader(file))["region"] == f"'{name}"
    assert "<script>" not in (station.daily(2) / "bulletin.html").read_text()
    assert name in [value.text for value in kml(station.daily(2)).iter(f"{KML}value")]


@pytest.mark.parametrize(("suffix", "crs"), [(".gpkg", "EPSG:3857"), (".shp", "EPSG:3978")])
def test_regions_in_any_format_and_crs_split_the_counts(new_station, tmp_path, suffix, crs):
    boxes = shapely.segmentize(np.array([shapely.box(0, 0, 13, 40), shapely.box(13, 0, 48, 30)]), 1)
    move = transformer("EPSG:4326", crs).transform
    shapes = shapely.transform(to_lonlat(boxes, scenes.GRID), move, interleaved=False)
    path, names = tmp_path / f"r{suffix}", [np.array(["W", "E"], object)]
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), names, ["ZONE"], geometry_type="Polygon", crs=crs
    )
    station = new_station(regions=path)
    assert "one of: ZONE" in station.process(mosaic(station.inbox, 3), code=2).err
    station.configure(regions=path, region_field="zone")
    station.process(mosaic(station.inbox, 3, scenes.spreading(3, (np.s_[20:, :13], scenes.CLOUD))))
    rows = [
        (r["region"], r["hotspots"], r["observed_fraction"]) for r in station.summary(3)["regions"]
    ]
    assert rows == [("E", 4, 1), ("W", 4, 0.5), ("Outside the regions", 0, 1)]


def test_simulated_input_is_marked_in_every_product_made_from_it(station):
    station.process(scenes.write(mosaic(station.inbox, 1), bands(), tags={"SIMULATED": "true"}))
    station.feed(2)
    folder = station.daily(2)
    for name in FILES - {"map.png", "fires.kmz"}:
        assert b"simulated" in (folder / name).read_bytes().lower(), name
    assert station.summary(2)["simulated"] is True
    assert kml(folder).findtext(f".//{KML}name").startswith("SIMULATED")


def test_rasters_are_cloud_optimized_and_their_overviews_keep_a_single_fire(tmp_path):
    values = np.zeros((1100, 1301), np.uint8)
    values[777, 1299] = 1
    (tmp_path / "a.tif").write_bytes(
        cog(values, boreal_grid(values.shape), {}, precious=lambda v: v == 1)
    )
    with rasterio.open(tmp_path / "a.tif") as dataset:
        assert dataset.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (dataset.overviews(1), dataset.crs.to_epsg()) == ([2, 4], 3978)
        assert np.array_equal(dataset.read(1), values)
    with rasterio.open(tmp_path / "a.tif", overview_level=1) as smallest:
        assert np.argwhere(smallest.read(1)).tolist() == [[194, 324]]


@pytest.mark.parametrize("shape", [(1, 1), (512, 512), (513, 40), (700, 1030)])
@pytest.mark.parametrize("kind", ["uint8", "uint16", "float32", "picture"])
def test_tiles_read_back_and_lie_where_the_header_promises(tmp_path, shape, kind):
    slope = np.indices(shape).sum(axis=0) / 7
    if kind == "picture":
        values, tolerance = np.stack([slope, 250 - slope, slope / 2]).astype(np.uint8), 6
    else:
        values, tolerance = (slope * (slope > 60))[None].astype(kind), 0
    content = cog(values, boreal_grid(shape), {"NOTE": "a < b"})
    (tmp_path / "a.tif").write_bytes(content)
    with rasterio.open(tmp_path / "a.tif") as dataset:
        assert np.abs(dataset.read().astype(float) - values).max() <= tolerance
        assert dataset.tags()["NOTE"] == "a < b"
        places = [
            [
                int(dataset.get_tag_item(f"BLOCK_{item}_{x}_{y}", "TIFF", 1, level))
                for item in ("OFFSET", "SIZE")
            ]
            for level, step in reversed([(None, 1), *enumerate(dataset.overviews(1))])
            for y, x in np.ndindex(*(-(-side // (512 * step)) for side in shape))
        ]
    end = places[0][0] - 4
    for start, size in places:
        assert int.from_bytes(content[end:start], "little") == size
        end = start + size + 4
        assert content[end - 4 : end] == content[end - 8 : end - 4]
    assert end == len(content)


def test_a_pictures_overview_is_the_mean_to_its_odd_last_row_and_column():
    pixels = np.random.default_rng(0).integers(0, 256, (7, 9, 3), np.uint8)
    fours = np.pad(pixels, [(0, 1), (0, 1), (0, 0)], "edge").reshape(4, 2, 5, 2, 3)
    assert np.array_equal(halved(pixels), np.floor(fours.mean(axis=(1, 3)) + 0.5))


def test_a_shape_across_the_antimeridian_is_cut():
    grid = Grid(rasterio.CRS.from_epsg(4326).to_wkt(), (0.1, 0, 178, 0, -0.1, 66), 40, 20)
    (shape,) = to_lonlat(np.array([shapely.box(10, 0, 30, 10)]), grid)
    assert sorted(part.bounds for part in shape.geoms) == [(-180, 65, -179, 66), (179, 65, 180, 66)]
    assert grid.pixels_at([-179.95], [65.95]).tolist() == [20]
