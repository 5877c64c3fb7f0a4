from datetime import date
from typing import get_args

import numpy as np
import pyproj
import pytest

from scarwatch.daemon.cli.files import Algorithm
from scarwatch.daemon.config import load_config
from scarwatch.daemon.config.detection import Detector
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.standalone.fire_season import fire_season
from support import scenes


@pytest.fixture
def init(cli, tmp_path):
    def run(*arguments):
        said = cli("init", tmp_path / "s", *arguments).out
        config = load_config(tmp_path / "s/station.toml")
        return config, Grid.configured(config.grid), said

    return run


@pytest.mark.parametrize(
    "places",
    [[(179.42, -16.55), (-179.9, -16.78)], [(-0.2, 51), (0.3, 51.2)], [(10, 89.5), (-170, 89.6)]],
)
def test_a_small_table_gets_a_local_grid_anywhere(init, tmp_path, places):
    rows = [f"{lat},{lon},2023-10-15,0130" for lon, lat in places]
    (tmp_path / "t.csv").write_text("\n".join(["latitude,longitude,acq_date,acq_time", *rows]))
    config, grid, said = init("--from", tmp_path / "t.csv")
    assert (grid.pixel_km, grid.width * grid.height < 20_000) == ((1, 1), True)
    assert (grid.pixels_at(*np.transpose(places)) >= 0).all()
    assert f"Grid       {grid}" in said
    assert f"Season     {config.season.start} to {config.season.end}" in said


@pytest.mark.parametrize(
    ("latitude", "dates", "expected"),
    [
        (56, ["2023-07-15"], "04-01 10-31 09-11"),
        (-35, ["2019-12-30", "2020-01-04"], "10-01 04-30 04-01"),
        (-13, ["2023-06-10", "2023-09-05"], "05-01 12-31 12-01"),
        (10, [], "11-01 05-31 05-21"),
        (34, ["2017-12-05", "2018-01-10"], "04-01 01-31 01-21"),
        (34, ["2023-02-10", "2023-05-01"], "02-01 10-31 09-11"),
        (56, ["2019-01-02", *["2019-06-01"] * 20, "2019-12-30"], "01-01 12-31 09-11"),
    ],
)
def test_the_season_suits_the_place_and_holds_the_sample(latitude, dates, expected):
    days = list(map(date.fromisoformat, dates))
    season = fire_season(latitude, days)
    assert f"{season.start} {season.end} {season.post_fire}" == expected
    assert all(map(season.in_season, days))
    assert len(set(map(season.season_of, days))) <= 1


@pytest.mark.parametrize(
    ("name", "algorithm"), [("mosaic", "cfda"), ("noaa19", "cfda"), ("npp_viirs", "robust")]
)
def test_a_scene_gives_its_grid_a_short_crs_and_its_sensor_the_detector(
    init, tmp_path, name, algorithm
):
    wkt = pyproj.CRS("+proj=laea +lat_0=55.5 +lon_0=-116 +ellps=WGS84").to_wkt()
    own = Grid(wkt, (1000, 0, 0, 0, -1000, 0), *reversed(scenes.SHAPE))
    path = scenes.write(tmp_path / f"{name}_20190601.tif", scenes.bands(), own)
    config, grid, _ = init("--from", path)
    assert (grid.matches(own), config.detection.algorithm) == (True, algorithm)
    assert max(map(len, (tmp_path / "s/station.toml").read_text().splitlines())) < 100


@pytest.mark.parametrize(
    ("area", "boxes"),
    [
        ("-139,48,-114,60", ["-139,48,-114,60"]),
        ("176.5,-20,-178,-15", ["176.5,-20,180,-15", "-180,-20,-178,-15"]),
    ],
)
def test_an_area_gives_a_grid_over_all_of_it_and_firms_downloads(init, area, boxes):
    config, grid, said = init("--area", area, "--resolution", 750, "--firms")
    west, south, east, north = map(float, area.split(","))
    edge = np.linspace(west, east + 360 * (east < west), 50)
    assert (grid.pixels_at(np.tile(edge, 2), np.repeat([south, north], 50)) >= 0).all()
    assert (grid.pixel_km, config.detection.algorithm) == ((0.75, 0.75), "robust")
    urls = [download.url for download in config.download if "NOAA20" in download.url]
    assert [url.partition("/api/")[2] for url in urls] == [
        f"area/csv/{{key}}/VIIRS_NOAA20_NRT/{box}/2" for box in boxes
    ]
    assert len({download.name for download in config.download}) == 4 * len(boxes)
    assert "FIRMS_MAP_KEY" in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give --from"),
        (["--area", "48,-139,60,-114"], "is no area"),
        (["--area", "-114,48,-139,60"], "western edge first"),
        (["--area", "BC"], "WEST,SOUTH,EAST,NORTH"),
        (["--area", "0,0,nan,1"], "is no area"),
        (["--area", "0,0,1,1", "--resolution", "0.01"], "give metres"),
        (["--area", "0,0,40,40", "--resolution", "30"], "Change --resolution"),
    ],
)
def test_a_bad_area_writes_nothing(cli, tmp_path, arguments, message):
    assert message in cli("init", tmp_path / "s", *arguments, code=2).err
    assert not (tmp_path / "s").exists()


def test_detect_offers_every_detector():
    assert tuple(Algorithm) == get_args(Detector)
