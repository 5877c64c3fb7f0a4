import json

import pytest

from scarwatch.daemon.delivery.cut import RegionCut
from scarwatch.daemon.products.geopackage import read_geopackage
from scarwatch.daemon.records.fires import Burn, Perimeter
from scarwatch.daemon.station import open_station
from support import scenes
from support.stations import TestStation
from support.tracking import TABLE_GRID


@pytest.fixture(scope="module")
def tables_only(cli, tmp_path_factory):
    """A fire of 4 by 8 pixels over two days, a doubtful pixel, and a static source."""
    folder = tmp_path_factory.mktemp("tables")
    regions = scenes.polygons(folder / "r.geojson", {"W": (0, 0, 20, 40), "E": (20, 0, 48, 40)})
    station = TestStation(folder / "station", cli, TABLE_GRID, regions=regions)
    rows = [(column // 12, row, column) for row in range(10, 14) for column in range(8, 16)]
    rows += [(0, 30, 30), (0, 30, 5, 2), (1, 30, 5)]
    station.process(scenes.firms(station.inbox / "f.csv", *rows))
    station.command("season", 2019)
    return station


def test_a_season_of_tables_is_mapped_from_its_perimeters_and_says_so(tables_only):
    folder, (large, small, static) = tables_only.products / "season/2019", tables_only.fires(1)
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["method"], static["rating"]) == ("perimeters", "static")
    assert "drawn from hotspot tables" in summary["statement"]
    assert summary["statement"] in (folder / "report.html").read_text()
    by_region = {row["region"]: row["burned_area_ha"] for row in summary["regions"]}
    assert (by_region["W"], by_region["E"]) == (large["area_ha"], small["area_ha"])
    assert summary["burned_area_ha"] == pytest.approx(large["area_ha"] + small["area_ha"])

    burned, dates = scenes.read(folder / "burned.tif"), scenes.read(folder / "burn_date.tif")
    assert (burned[10:14, 8:16] == 1).all() and (burned == 1).sum() == 33
    assert (burned[30, 5], dates[11, 9], dates[11, 14]) == (255, 152, 153)
    burns = read_geopackage((folder / "burns.gpkg").read_bytes(), Burn)
    assert [(b.properties.fire, b.properties.rating) for b in burns] == [
        (fire["id"], fire["rating"]) for fire in (large, small)
    ]


def test_the_season_has_each_perimeter_of_each_day_that_changed_it(tables_only):
    content = (tables_only.products / "season/2019/perimeters.gpkg").read_bytes()
    found, large = read_geopackage(content, Perimeter), tables_only.fires(1)[0]
    first, second = (f for f in found if f.properties.id == large["id"])
    assert (len(found), second.properties.date) == (3, "2019-06-02")
    assert first.shape.area < 0.6 * second.shape.area


def test_a_regions_cut_has_its_own_area_fronts_and_static_sources(tables_only):
    def files(name):
        return {path.name: path.read_bytes() for path in (tables_only.products / name).iterdir()}

    with open_station(tables_only.settings()) as station:
        west, east = (RegionCut(station.site, name) for name in "WE")
    season = json.loads(east.season(files("season/2019"))[0]["summary.json"])
    assert season["burned_area_ha"] == tables_only.fires(1)[1]["area_ha"]
    for cut, counts in ((west, [2, 1]), (east, [0, 0])):
        day = cut.day(files("daily/2019-06-02"))[0]
        names = "fronts.geojson", "static_sources.geojson"
        assert [len(json.loads(day[name])["features"]) for name in names] == counts


def test_validate_scores_fires_by_their_shapes_and_calls_an_empty_map_empty(
    tables_only, cli, tmp_path
):
    boxes = {"burn": (8, 10, 16, 14), "missed": (40, 2, 42, 4), "elsewhere": (90, 2, 92, 4)}
    survey = "--perimeters", scenes.polygons(tmp_path / "survey.geojson", boxes)
    day, (large, small, _) = tables_only.daily(1), tables_only.fires(1)
    scores = json.loads(cli("validate", day / "fires.geojson", *survey, "--json").out)
    assert scores["mapped_area_ha"] == pytest.approx(large["area_ha"] + small["area_ha"], rel=0.002)
    assert scores["omission"] == pytest.approx(
        1 - large["area_ha"] / scores["survey_area_ha"], 0.02
    )
    assert (scores["perimeters"], scores["perimeters_off_the_map"]) == (2, 1)
    assert scores["not_in_survey"]["burns"] == 1

    (nothing := tmp_path / "fires.geojson").write_text('{"type":"FeatureCollection","features":[]}')
    for empty in (day / "scars.tif", nothing):
        assert "is empty" in cli("validate", empty, *survey, code=1).err
