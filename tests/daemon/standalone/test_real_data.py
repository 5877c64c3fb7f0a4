"""Real files with known answers. Each test skips where the data is absent."""

import csv
import json

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from rasterio import features, warp

from benchmarks.palisades import sampled_hotspots
from benchmarks.seasons import dice
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.geo.polygons import read_polygons
from support import scenes
from support.outside import data

KINCADE = "goes17-kincade-2019/*5band.tif"
THOMAS_GRID = (
    '[grid]\ncrs = "EPSG:3310"\nbounds = [20000, -435000, 110000, -360000]\nresolution = 375'
)


@pytest.fixture
def detect(cli, tmp_path):
    def run(pattern, *options):
        cli("detect", *data(pattern), "--out", tmp_path / "out", *options)
        return json.loads((tmp_path / "out/summary.json").read_text())

    return run


def test_cfda_finds_the_kincade_fire(detect, tmp_path):
    assert detect(KINCADE)["funnel"] == [1581, 55, 55, 19, 19, 19, 19]
    with (tmp_path / "out/hotspots.csv").open() as file:
        places = np.array(
            [[float(r["latitude"]), float(r["longitude"])] for r in csv.DictReader(file)]
        )
    assert (places.min(axis=0) < (38.66, -122.73)).all()
    assert (places.max(axis=0) > (38.66, -122.73)).all()
    assert np.ptp(places, axis=0).max() < 0.25
    noaa = scenes.read(data("goes17-kincade-2019/*mask.tif")[0])
    ours = scenes.read(tmp_path / "out/hotspots.tif") == 1
    assert np.isin(noaa[ours], [*range(10, 16), *range(30, 36)]).sum() == 17


def test_igbp_finds_seven_pixels_of_it(detect):
    assert detect(KINCADE, "--algorithm", "igbp")["hotspots"] == 7


def test_it_lies_on_burnable_land(detect):
    assert detect(KINCADE, "--landcover", *data("landcover*/*.tif"))["hotspots"] == 19


def test_dividing_by_the_suns_height_loses_it(detect, station):
    station.configure('[input]\nsun_correction = "apply"')
    summary = detect(KINCADE, "-c", station.config)
    assert (summary["hotspots"], summary["passes"][0]["sun_correction"]) == (0, "applied")


def rows_of(folder):
    with (folder / "out/hotspots.csv").open() as file:
        return list(csv.DictReader(file))


def noaa_power():
    """The longitude, latitude and power in MW of the pixels to which NOAA gives one."""
    (product,) = data("goes17-kincade-2019/original/*FDC*")
    with rasterio.open(f"netcdf:{product}:Power") as dataset:
        power = dataset.read(1, masked=True).filled(0).ravel()
        pixels = np.flatnonzero(power > 0)
        return *Grid.of(dataset).centres(pixels), power[pixels]


@pytest.mark.parametrize("pattern", [KINCADE, "goes17-kincade-2019/original/*Rad*"])
def test_the_robust_detector_agrees_with_noaa_on_kincade(detect, tmp_path, pattern):
    summary, rows = detect(pattern, "--algorithm", "robust"), rows_of(tmp_path)
    places = np.array([[float(row[key]) for row in rows] for key in ("longitude", "latitude")])
    with rasterio.open(data("goes17-kincade-2019/*mask.tif")[0]) as dataset:
        grid, noaa = Grid.of(dataset), np.isin(dataset.read(1), [*range(10, 16), *range(30, 36)])
    pixels = grid.pixels_at(*places)
    assert noaa.ravel()[pixels].sum() >= max(26, len(rows) - 3)
    *where, theirs = noaa_power()
    theirs = theirs[(rated := grid.pixels_at(*where)) >= 0].sum()
    ours = np.array([float(row["frp"]) for row in rows])
    assert 0.6 <= ours[np.isin(pixels, rated)].sum() / theirs <= ours.sum() / theirs <= 1.4
    assert summary["robust_funnel"][-1] == len(rows)
    agreed = [row["cfda"] for row in rows]
    if pattern == KINCADE:
        assert summary["funnel"] == [1581, 55, 55, 19, 19, 19, 19]
        assert agreed.count("yes") == 17
    else:
        assert (summary["funnel"], set(agreed)) == ([], {""})


@pytest.mark.parametrize(
    "pattern", ["goes17-glint-*/original/*", "viirs-vgac-*/*_VJ1*", "viirs-vgac-*/*_VNPP*"]
)
def test_the_robust_detector_finds_no_fire_in_raw_glint_or_in_quiet_swaths(detect, pattern):
    funnel = detect(pattern, "--algorithm", "robust")["robust_funnel"]
    assert (funnel[0] > 0, funnel[-1]) == (True, 0)


def test_viirs_over_belarus(detect):
    funnel = detect("viirs-belarus-2023/*")["funnel"]
    assert (funnel[0], funnel[-1]) == (1656, 30)


@pytest.mark.parametrize(
    "folder",
    [
        "cf-default",
        "cf-angles",
        "cf-midnight",
        "cf-packed-int16",
        "cf-sunz-corrected",
        "geotiff-enhance-false",
    ],
)
def test_satpys_files(detect, station, tmp_path, folder):
    summary = detect(f"satpy-written/{folder}/*")
    assert summary["passes"][0]["file_says_sun_corrected"] is {
        "cf-sunz-corrected": True,
        "geotiff-enhance-false": None,
    }.get(folder, False)
    station.process(*data(f"satpy-written/{folder}/*"))
    for product in (tmp_path / "out", station.products / "daily/2023-07-15"):
        classes = scenes.read(product / "hotspots.tif")
        assert (classes == 1).sum() == (classes[20:23, 30:33] == 1).sum() == 9
        assert (classes[:, 56:] == 255).all()


def test_a_metop_pass_with_no_3b_is_not_observed(detect):
    summary = detect("satpy-written/cf-metop-day-3a-only/*")
    assert summary["not_observed_fraction"] == 1
    assert "nothing is known" in summary["statement"]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("satpy-written/geotiff-default/*", "enhance=False"),
        ("satpy-written/geotiff-float32-enhanced/*", "enhance=False"),
        ("goes17-kincade-2019/original/*FDC*", "no channel was found"),
        ("modis-ndvi-palisades-2025/*.nc", "no variable"),
    ],
)
def test_the_right_refusals(cli, tmp_path, pattern, message):
    assert message in cli("detect", *data(pattern), "--out", tmp_path, code=1).err


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("hotspot*/MODIS*", 3433),
        ("hotspot*/hms*", 4939),
        ("hotspot*/AFIMG*", 18),
        ("firms*/*", 40577),
    ],
)
def test_every_row_of_the_tables_is_read(cli, pattern, rows):
    assert f"rows       {rows}\n" in cli("inspect", *data(pattern)).out


@pytest.mark.parametrize(
    ("method", "low", "high"), [("published", 0.7845, 0.7855), ("robust", 0.88, 1)]
)
def test_hands_on_the_palisades_with_sampled_hotspots(cli, tmp_path, method, low, high):
    post, pre = data("modis-ndvi-palisades-2025/ndvi_p*.tif")
    (perimeter,) = data("modis-ndvi-palisades-2025/*.geojson")
    inside, hotspots, grid = sampled_hotspots(pre, perimeter)
    assert inside.sum() == 1815
    fires = scenes.write(tmp_path / "hot.tif", hotspots.astype("u1"), grid)
    cli(
        "hands",
        "--pre",
        pre,
        "--post",
        post,
        "--hotspots",
        fires,
        "--out",
        tmp_path,
        "--method",
        method,
    )
    score = dice(scenes.read(tmp_path / "burned.tif") == 1, inside)
    assert low <= score <= high
    said = cli("validate", tmp_path / "burned.tif", "--perimeters", perimeter, "--json").out
    assert json.loads(said)["dice"] == pytest.approx(score, abs=0.001)


@pytest.mark.parametrize(
    "archive",
    [False, pytest.param(True, marks=pytest.mark.system)],
    ids=["7-day", "with two years"],
)
def test_the_thomas_fire_is_one_fire_with_the_surveyed_shape(new_station, cli, archive):
    station = new_station(settings=THOMAS_GRID)
    station.process(
        *data("thomas-2017/viirs*.csv"), *data("thomas-2017/fire_nrt_V1*.csv") * archive
    )
    (perimeter,) = data("thomas-2017/*.shp")
    survey, ids = read_polygons(perimeter).shapes[0], set()
    for folder in sorted(station.products.glob("daily/2017-12-*"))[-12:]:
        fires = json.loads((folder / "fires.geojson").read_text())["features"]
        fires = [f for f in fires if f["properties"]["last_seen"] >= "2017-12-04"]  # the alarm date
        fires = [f for f in fires if shapely.geometry.shape(f["geometry"]).intersects(survey)]
        static = [f["properties"] for f in fires if f["properties"]["rating"] == "static"]
        fires = [f for f in fires if f["properties"] not in static]
        ids |= (
            {max(fires, key=lambda f: f["properties"]["area_ha"])["properties"]["id"]}
            if fires
            else set()
        )
    assert len(fires) == len(ids) == 1
    # Two years of tables teach a source near Fillmore, which the fire burned over.
    assert [round(source["longitude"], 1) for source in static] == [-119.0] * archive
    assert fires[0]["properties"]["first_seen"] == "2017-12-05"
    ours = shapely.geometry.shape(fires[0]["geometry"])
    print("IoU", iou := ours.intersection(survey).area / ours.union(survey).area)
    assert iou >= 0.72

    scene = scenes.read(folder / "hotspots.tif")
    with rasterio.open(folder / "hotspots.tif") as dataset:
        grid = Grid.of(dataset)
    drawn = features.rasterize(
        [warp.transform_geom("EPSG:4326", grid.crs, ours)], scene.shape, transform=grid.transform
    )
    mapped = scenes.write(station.folder / "fire.tif", drawn.astype("u1"), grid)
    scores = json.loads(
        cli("validate", mapped, "--perimeters", perimeter, "--year", 2017, "--json").out
    )
    assert scores["survey_area_ha"] * 2.4710538 == pytest.approx(281_791, rel=0.01)
    assert scores["iou"] == pytest.approx(iou, abs=0.01)


def test_overlapping_downloads_count_once(detect, new_station):
    options = "--date", "2017-12-12", "-c", new_station(settings=THOMAS_GRID).config
    week = detect("thomas-2017/viirs_7day_2017-12-16.csv", *options)
    both = detect("thomas-2017/viirs*.csv", *data("thomas-2017/fire_nrt_V1*.csv"), *options)
    assert week["hotspots"] == both["hotspots"] > 100


@pytest.mark.system
def test_canadas_2019_replays_as_a_season(new_station):
    bounds = "bounds = [-2500000, -900000, 3200000, 3900000]"
    station = new_station(
        settings=f'[grid]\ncrs = "EPSG:3978"\n{bounds}\nresolution = 10000',
        regions=data("natural-earth/admin1*")[0],
    )
    station.process(*data("firms-canada/*.csv"))
    days = [json.loads(path.read_text()) for path in station.products.glob("daily/*/summary.json")]
    static = sum(day["left_out"]["static_sources"] for day in days)
    assert sum(day["hotspots"] for day in days) + static == 40_577
    season = json.loads((station.products / "season/2019/summary.json").read_text())
    assert season["method"] == "perimeters"
    assert season["burned_area_ha"] > 1_000_000
    assert max(season["regions"], key=lambda row: row["hotspots"])["region"] == "Alberta"


def test_the_stac_item_fits_the_schemas(station):
    import hashlib

    import jsonschema
    from referencing import Registry, Resource

    schemas = {path: json.loads(path.read_text()) for path in data("schemas/*/*.json")}
    registry = Registry().with_resources(
        (f"{schema['$id'].rpartition('/')[0]}/{path.name}", Resource.from_contents(schema))
        for path, schema in schemas.items()
    )
    item_schema = next(schema for path, schema in schemas.items() if path.name == "item.json")
    station.feed(2)
    station.process(scenes.write(station.inbox / "m_20190604T2030.tif", scenes.bands()))
    for number in (2, 3):
        item = json.loads((station.daily(number) / "stac.json").read_text())
        jsonschema.Draft7Validator(item_schema, registry=registry).validate(item)
        for name, asset in item["assets"].items():
            digest = hashlib.sha256((station.daily(number) / name).read_bytes()).hexdigest()
            assert asset["file:checksum"] == f"1220{digest}"


@pytest.mark.parametrize(("latitude", "km2"), [(63, 1.06), (43, 0.95)])
def test_a_lambert_pixels_true_area(latitude, km2):
    x, y = pyproj.Transformer.from_crs(4326, 3978, always_xy=True).transform(-95, latitude)
    grid = Grid(scenes.GRID.crs, (1000, 0, x, 0, -1000, y), 1, 1)
    assert grid.areas_ha(np.array([0]))[0] / 100 == pytest.approx(km2, abs=0.006)
