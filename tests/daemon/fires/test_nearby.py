import json

import numpy as np
import pytest
import shapely

from scarwatch.daemon.errors import ConfigError
from scarwatch.daemon.station.landmarks import read_assets
from support.tracking import Tracked, patch, spot

FIRE = patch(-1, -1, 1, 1, 0.25, frp=10)  # its edge is about 1.05 km from the centre


def with_assets(tmp_path, shapes, **options):
    """A run with these named shapes, given in km, as its assets."""
    place = Tracked(**options).lonlat
    moved = shapely.transform(list(shapes.values()), place, interleaved=False)
    features = [
        {
            "type": "Feature",
            "properties": {"Name": name},
            "geometry": shapely.geometry.mapping(shape),
        }
        for name, shape in zip(shapes, moved, strict=True)
    ]
    path = tmp_path / "assets.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return Tracked(station={"assets": path}, **options)


def assets(fire):
    return {
        n.name: (n.distance_km, n.bearing, n.closer, n.since[-2:])
        for n in fire.near
        if n.kind == "asset"
    }


def test_a_fire_is_placed_from_a_town_and_lists_those_in_reach():
    (fire,) = Tracked(centre=(-119.243, 34.52)).day(spot(frp=80))
    assert fire.place == "8 km N of Ojai"
    ojai = next(near for near in fire.near if near.name == "Ojai")
    assert (ojai.kind, ojai.bearing, ojai.distance_km) == ("town", "S", pytest.approx(7.8, abs=0.2))


def test_a_fire_far_from_any_town_has_no_place():
    (fire,) = Tracked(centre=(-130, -40)).day(spot())
    assert (fire.place, fire.near) == ("", [])


@pytest.mark.parametrize("centre", [(-119.4, 34.6), (179.97, 68.0)])
def test_gaps_run_from_the_edge_to_points_lines_and_polygons(tmp_path, centre):
    shapes = {
        "mast": shapely.Point(5.95, 0),
        "line": shapely.LineString([(-40, -3.95), (-0.5, -3.95)]),
        "camp": shapely.box(-9, -1, -7.95, 1),
        "hut": shapely.Point(0.2, 0.2),
        "dam": shapely.Point(11.95, 0),
    }
    run = with_assets(tmp_path, shapes, centre=centre)
    (fire,) = run.day(*FIRE)
    assert list(assets(fire).items()) == [
        ("hut", (0, "", False, "01")),
        ("line", (2.9, "S", False, "01")),
        ("mast", (4.9, "E", False, "01")),
        ("camp", (6.9, "W", False, "01")),
    ]
    found = assets(run.day(*patch(1, -1, 3, 1, 0.25, frp=10))[0])
    assert (found["mast"], found["dam"]) == ((2.9, "E", True, "01"), (8.9, "E", True, "02"))
    assert not found["camp"][2]
    assert assets(run.day(spot())[0])["mast"] == (2.9, "E", False, "01")


def test_of_a_hundred_thousand_assets_the_nearest_are_listed_and_all_in_reach_counted(tmp_path):
    xy = np.random.default_rng(0).uniform(-50, 50, (100_000, 2))
    rows = (
        f"{n};{y:.6f};{x:.6f}".replace(".", ",")
        for n, (x, y) in enumerate(np.transpose(Tracked().lonlat(*xy.T)))
    )
    (path := tmp_path / "a.csv").write_text("\r\n".join(["Name;Lat;Lon", *rows]), "utf-16")
    run = Tracked(station={"assets": path}, asset_km=5)
    (fire,) = run.day(spot(frp=80))
    gaps = shapely.distance(run.perimeter(), shapely.points(xy))
    assert fire.near_count == pytest.approx((gaps <= 5).sum(), abs=2)
    assert len(fire.near) == 50
    assert max(gaps[int(near.name)] for near in fire.near) < np.sort(gaps)[49] + 0.02


def test_fires_come_in_the_order_of_what_they_are_near(tmp_path):
    run = with_assets(tmp_path, {"school": shapely.Point(-30, 32)})
    small, large = run.day(*patch(0, 20, 3, 23, frp=50), spot(-30, 30, frp=40))
    assert small.area_ha < large.area_ha


def test_assets_without_names_are_numbered_and_a_bad_file_names_its_key(tmp_path):
    (path := tmp_path / "a.csv").write_text("name,latitude,longitude\nMill,50,-120\n,51,-120\n")
    found = read_assets(path)
    assert found.names == ["Mill", "asset 2"]
    assert found.notes == ["a.csv: assets with no `name` (1) go by their number."]
    path.write_text("name,latitude,longitude\nMill,north,-120\n")
    with pytest.raises(ConfigError, match=r"station.assets.*a\.csv, line 2"):
        read_assets(path)
