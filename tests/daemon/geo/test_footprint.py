import numpy as np
import pytest
import shapely

from scarwatch.daemon.geo.footprint import bounding_box, footprint
from support.grids import GRIDS, grid

MORE = {
    "sinusoidal world": grid("+proj=sinu +R=6371007", -2.01e7, -1e7, 2.01e7, 1e7, 1e5),
    "Mercator world": grid("EPSG:3857", -20037508, -1e7, 20037508, 1e7, 20037508 / 100),
    "a strip round the world": grid("EPSG:4326", -180, 50, 180, 70, 0.5),
    "the limb": grid("+proj=geos +h=35786023 +lon_0=0", 3e6, 2e6, 6e6, 5e6, 2e4),
}


@pytest.mark.parametrize("name", GRIDS | MORE)
def test_a_footprint_holds_the_grid_and_nothing_else(name):
    chosen = (GRIDS | MORE)[name]
    shape = footprint(chosen)
    assert shape.is_valid
    assert shapely.box(-180, -90, 180, 90).covers(shape)
    assert all(part.exterior.is_ccw for part in shapely.get_parts(shape))
    rng = np.random.default_rng(0)
    west, south, east, north = shape.bounds
    anywhere = rng.uniform((-180, -90), (180, 90), (2000, 2))
    nearby = rng.uniform((west - 1, south - 1), (east + 1, north + 1), (2000, 2))
    for points in (anywhere, nearby[(np.abs(nearby) < (180, 90)).all(axis=1)]):
        on_grid = chosen.pixels_at(*points.T) >= 0
        assert (shapely.contains_xy(shape, points) == on_grid).mean() > 0.99
    assert on_grid.any()


@pytest.mark.parametrize(
    ("name", "box"),
    [
        ("across 180", [177, -19, -178, -15]),
        ("world", [-180, -90, 180, 90]),
        ("world from 0 to 360", [-180, -90, 180, 90]),
        ("arctic", [-180, 52.2, 180, 90]),
        ("full disc", [141.7, -81.3, -55.7, 81.3]),
    ],
)
def test_the_bounding_box_is_that_of_rfc_7946(name, box):
    assert bounding_box(footprint(GRIDS[name])) == pytest.approx(box, abs=0.1)
