"""map.png."""

import io
from itertools import combinations

import numpy as np
import pytest
import shapely
from PIL import Image

from scarwatch.daemon.geo.polygons import to_lonlat
from scarwatch.daemon.products import map_base, map_panel, palette
from scarwatch.daemon.products.map_labels import Labels
from scarwatch.daemon.products.map_window import Window
from scarwatch.daemon.products.maps import MapContent, draw_map
from scarwatch.daemon.products.png import encode_png
from scarwatch.daemon.records.evidence import FIRE, NOT_OBSERVED
from scarwatch.daemon.records.fires import Feature, Fire
from support.grids import GRIDS, grid

CALIFORNIA = grid("EPSG:3310", -400e3, -650e3, 600e3, 100e3, 500)


def content(on, fires=(), rating="confirmed", sky=0, **more):
    """Each fire is two pixels by two, at a column and a row."""
    classes, features = np.full(on.shape, sky, np.uint8), []
    for number, (column, row) in enumerate(fires):
        classes[row : row + 2, column : column + 2] = FIRE
        (shape,) = to_lonlat(np.array([shapely.box(column, row, column + 2, row + 2)]), on)
        fire = Fire(f"2020-{number}", "2020-08-01", "2020-08-01", area_ha=100, rating=rating)
        features.append(Feature(fire, shape))
    return MapContent("Fires", "A caption.", on, [], None, classes, None, None, features, **more)


def count(shown, colour):
    dots = np.array(Image.open(io.BytesIO(draw_map(shown))))
    return int((dots == colour).all(axis=2).sum())


def test_real_water_is_drawn_but_never_over_a_simulated_world():
    assert count(content(GRIDS["coast"]), palette.WATER_COLOUR) > 100_000
    assert count(content(GRIDS["coast"], simulated=True), palette.WATER_COLOUR) == 0


def test_ground_that_was_not_seen_is_hatched_unless_there_are_only_tables():
    unseen = {"on": GRIDS["coast"], "sky": NOT_OBSERVED}
    assert count(content(**unseen), palette.LAND_COLOUR) < 100
    assert count(content(**unseen, has_imagery=False), palette.LAND_COLOUR) > 100_000


def test_a_fire_that_is_a_dot_gets_an_inset_unless_it_is_doubtful():
    def yellow(rating):
        return count(content(CALIFORNIA, [(900, 700)], rating), palette.HOTSPOT_COLOUR)

    legend = count(content(CALIFORNIA), palette.HOTSPOT_COLOUR)
    assert 4 <= yellow("doubtful") - legend <= 25
    assert yellow("confirmed") - legend > 100


def test_labels_do_not_collide_in_a_crowd(monkeypatch):
    made = []
    monkeypatch.setattr(map_panel, "Labels", lambda on: made.append(Labels(on)) or made[-1])
    crowd = np.random.default_rng(0).integers((1050, 1000), (1200, 1150), (12, 2)).tolist()
    draw_map(content(CALIFORNIA, crowd))  # around Los Angeles
    boxes = [shapely.box(*box) for box in made[0].boxes]
    assert len(made) == 4
    assert sum(box.area == 24 * 24 for box in boxes) == 9
    assert len(boxes) > 30
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))


def test_the_bytes_do_not_depend_on_what_was_drawn_before():
    shown = content(GRIDS["coast"], [(100, 40)])
    draw_map(content(GRIDS["coast"], [(101, 41), (20, 20)], sky=NOT_OBSERVED))
    warm = draw_map(shown)
    map_base.base_map.cache_clear()
    assert draw_map(shown) == warm


def test_a_picture_is_encoded_without_loss():
    dots = np.random.default_rng(0).integers(0, 256, (7, 5, 3), np.uint8)
    encoded = encode_png(Image.fromarray(dots), 150)
    Image.open(io.BytesIO(encoded)).verify()
    read = Image.open(io.BytesIO(encoded))
    assert np.array_equal(read, dots)
    assert read.info["dpi"] == pytest.approx((150, 150), abs=0.1)


ODD = {
    "one row": grid("EPSG:32611", 230e3, 3770e3, 1230e3, 3770.5e3, 500),
    "one column": grid("EPSG:32611", 230e3, 3000e3, 230.5e3, 4000e3, 500),
    "a field": grid("EPSG:32611", 230e3, 3770e3, 230.1e3, 3770.1e3, 10),
    "centre in space": grid("+proj=geos +h=35786023", 3e6, 3e6, 6e6, 6e6, 2e4),
}


@pytest.mark.parametrize("name", [*ODD, "across 180", "arctic", "full disc"])
def test_any_grid_is_drawn_with_its_fire(name):
    chosen = (GRIDS | ODD)[name]
    at = (5, chosen.height - 7) if "space" in name else (chosen.width // 3, chosen.height // 3)
    shown = content(chosen, [at], simulated=name in ("arctic", "full disc"))
    window = Window.whole(chosen, (300, 300))
    picture = map_panel.draw_panel(shown, map_panel.Placed.of(shown), window, [])
    x, y = window.place(np.add(at, 0.5)).astype(int).tolist()
    assert picture.getpixel((x, y)) == palette.HOTSPOT_COLOUR
    assert Image.open(io.BytesIO(draw_map(shown))).width == 1100
