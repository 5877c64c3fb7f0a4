"""The built-in geography, against places that any atlas shows."""

import json

import numpy as np
import pyproj
import pytest

from scarwatch.daemon.errors import ConfigError
from scarwatch.daemon.geo import outlines
from scarwatch.daemon.geo import towns as gazetteer
from scarwatch.daemon.geo.extent import Extent, extent_of
from scarwatch.daemon.geo.towns import towns, towns_to_draw
from scarwatch.daemon.geo.water import is_water, paint_water
from support.grids import GRIDS, grid

PLACES = {
    "the Pacific": (-130, 40, True),
    "Lake Superior": (-87.5, 47.6, True),
    "Manitoulin Island, in a lake": (-82.4, 45.78, False),
    "the Sahara": (10, 25, False),
    "Antarctica": (60, -80, False),
    "the North Pole": (0, 90, True),
    "Chukotka, west of 180°": (179.99, 67, False),
    "Chukotka, on 180°": (180, 67, False),
    "Chukotka, east of 180°": (-179.99, 67, False),
    "Chukotka, counted eastward": (181, 67, False),
}


def test_water_is_where_it_is():
    longitude, latitude, wet = map(np.array, zip(*PLACES.values(), strict=True))
    assert dict(zip(PLACES, is_water(longitude, latitude), strict=True)) == dict(
        zip(PLACES, wet, strict=True)
    )
    assert is_water(np.zeros(0), np.zeros(0)).shape == (0,)
    assert not is_water(np.array([np.nan]), np.array([np.nan])).any()


def test_a_coast_parts_land_from_sea_and_the_cut_at_180_does_not():
    # The coast at Santa Barbara runs east and west, at 34.40°N.
    wet = is_water(np.array([-119.75, -119.75, 10, 179.99]), np.array([34.42, 34.38, 25, 67]))
    assert wet.tolist() == [False, True, False, False]


@pytest.mark.parametrize("name", GRIDS)
def test_the_mask_agrees_with_the_points_on_any_grid(name):
    chosen = GRIDS[name]
    pixels = np.random.default_rng(0).integers(chosen.width * chosen.height, size=60)
    longitude, latitude = chosen.centres(pixels)
    mask = paint_water(chosen)
    assert 0.02 < mask.mean() < 0.98
    assert (mask.flat[pixels] == is_water(longitude, latitude)).mean() > 0.94
    seen = np.isfinite(longitude)
    assert extent_of(chosen).holds(longitude[seen], latitude[seen]).all()


def test_an_extent_across_180_is_narrow():
    assert extent_of(GRIDS["across 180"]) == pytest.approx((177, -19, 182, -15))
    assert Extent(-179.5, 0, -179, 1).padded(111.2) == pytest.approx((179.5, -1, 182, 2), abs=0.01)


def test_borders_are_placed_on_the_grid_and_never_streak_across_it():
    prairie = grid("EPSG:4326", -112, 48, -108, 50, 0.01)
    (border,) = outlines.lines_on("countries", extent_of(prairie), prairie)
    assert border[:, 1] == pytest.approx(100, abs=1.5)  # 49°N
    world = grid("+proj=eqc +lon_0=-100", -2e7, -1e7, 2e7, 1e7, 1e5)
    drawn = outlines.lines_on("countries", extent_of(world), world)
    assert max(np.abs(np.diff(line, axis=0)).max() for line in drawn) < 5


def test_towns_come_largest_first_from_beyond_the_grid_and_across_180():
    ventura = towns(grid("EPSG:4326", -119.5, 34.3, -119, 34.6, 0.01))
    assert ventura.names[0] == "Los Angeles"
    assert "San Francisco" not in ventura.names
    ojai = ventura.names.index("Ojai")
    apart = pyproj.Geod(ellps="WGS84").inv(
        ventura.longitude[ojai], ventura.latitude[ojai], -119.245, 34.448
    )
    assert apart[2] < 1000
    assert {"Suva", "Tubou"} <= set(towns(GRIDS["across 180"]).names)
    assert towns(grid("EPSG:4326", -140, -45, -139, -44, 0.1)).names == ()


@pytest.mark.parametrize("indent", [None, 2])
def test_the_gazetteer_is_read_in_pieces_without_loss(tmp_path, monkeypatch, indent):
    whole = {str(n): {"name": f'}}, "{n}": {{', "others": ["é"] * (n % 7)} for n in range(300)}
    (tmp_path / "g.json").write_text(json.dumps(whole, indent=indent))
    monkeypatch.setattr(gazetteer, "_PIECE", 97)
    pieces = [json.loads(piece) for piece in gazetteer._pieces(tmp_path / "g.json")]
    assert len(pieces) > 50
    assert [item for piece in pieces for item in piece.items()] == list(whole.items())


def test_the_operators_places_replace_the_gazetteer(tmp_path):
    path = tmp_path / "places.csv"
    rows = ["Name;Latitude;Longitude;Population", "Camp;34,5;-119,2;", "Été;34,4;-119;12 500"]
    path.write_bytes("\r\n".join([*rows, ";34;-119;7", "Ford;34;-119;800.0"]).encode("cp1252"))
    own = towns(GRIDS["coast"], path)
    assert (own.names, own.population.tolist()) == (("Été", "Ford", "Camp"), [12500, 800, 0])
    assert (own.longitude[2], own.latitude[2], own.credit) == (-119.2, 34.5, "")
    assert "left out 1 with no name" in own.notes[-1]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "`station.places`"),
        ("x1,lat,lon\na,34,-119", "`name`"),
        ("name,lat,lon\n,34,-119", "none of"),
    ],
)
def test_unusable_places_are_explained_and_fail_no_map(tmp_path, content, said):
    path = tmp_path / "places.csv"
    if content:
        path.write_text(content)
    with pytest.raises(ConfigError, match=f"places.csv.*{said}"):
        towns(GRIDS["coast"], path)
    assert "Ojai" in towns_to_draw(GRIDS["coast"], path).names
